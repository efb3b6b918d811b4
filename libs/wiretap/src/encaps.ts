import { ENCAP_ROWS } from './encap-table.ts';

/** The link layers that code names, numbered as `frame.encap_type` shows them. */
export const Encap = {
  perPacket: -1,
  unknown: 0,
  ether: 1,
  tr: 2,
  ppp: 4,
  fddi: 5,
  fddiSwapped: 6,
  rawip: 7,
  arcnet: 8,
  lapb: 12,
  atmPdus: 13,
  null: 15,
  ipOverFc: 18,
  pppWithDirection: 19,
  ieee80211: 20,
  ieee80211Radio: 22,
  radiotap: 23,
  sll: 25,
  frelayWithDirection: 27,
  chdlc: 28,
  sdlc: 36,
  chdlcWithDirection: 40,
  mtp2: 42,
  user0: 45,
  rawIcmpNettl: 64,
  rawIcmpv6Nettl: 65,
  rawipNettl: 70,
  etherNettl: 71,
  trNettl: 72,
  fddiNettl: 73,
  x25Nettl: 79,
  rawTelnetNettl: 94,
  erf: 98,
  bluetoothH4Linux: 99,
  bluetoothHci: 102,
  fc2sof: 122,
  ieee80211Netmon: 126,
  rawip4: 129,
  rawip6: 130,
  ipOverIb: 137,
  infiniband: 150,
  upperPdu: 155,
  bluetoothLinuxMonitor: 159,
  loop: 174,
  sll2: 210,
} as const;

export interface EncapInfo {
  readonly id: number;
  readonly name: string;
  readonly title: string;
}

/** A link type that the table lacks is kept as this plus its number, so that its packets can still be copied. */
const UNLISTED = 0x1000;

const ROWS_BY_ID = new Map(ENCAP_ROWS.map((row) => [row[0], row]));

export function describeEncap(id: number): EncapInfo {
  if (id === Encap.perPacket) return { id, name: 'per-packet', title: 'Per packet' };
  const [, name = 'unknown', title = id < UNLISTED ? 'Unknown' : `Link type ${id - UNLISTED}`] =
    ROWS_BY_ID.get(id) ?? [];
  return { id, name, title };
}

export function allEncaps(): EncapInfo[] {
  return ENCAP_ROWS.map(([id, name, title]) => ({ id, name, title })).sort((one, other) =>
    one.name < other.name ? -1 : 1,
  );
}

export function encapNamed(name: string): number | undefined {
  return ENCAP_ROWS.find((row) => row[1] === name.toLowerCase())?.[0];
}

export function encapOfLinkType(linkType: number): number {
  return ENCAP_ROWS.find((row) => row.includes(linkType, 3))?.[0] ?? UNLISTED + linkType;
}

export function linkTypeOf(encap: number): number | undefined {
  return encap >= UNLISTED ? encap - UNLISTED : ROWS_BY_ID.get(encap)?.[3];
}

const LARGE_PACKETS: Readonly<Record<number, number>> = {
  95: 1 << 27,
  115: 1 << 27,
  146: 1 << 27,
  152: 1 << 27,
  182: 1 << 27,
  204: 1 << 23,
};
export const LARGEST_SNAPSHOT = 262_144;

/** The most bytes that a record can hold: only USB, D-Bus and the like go beyond a snapshot. */
export function largestPacket(encap: number): number {
  return LARGE_PACKETS[encap] ?? LARGEST_SNAPSHOT;
}
