/** What IPv4 and IPv6 share. */
import {
  type Address,
  bitPattern,
  bool,
  bytes,
  type Field,
  type FieldMaker,
  type FieldTable,
  type FragmentFields,
  fields,
  frameNumber,
  hex,
  type Interest,
  type Item,
  interest,
  type Packet,
  type Reader,
  string,
  u32,
} from '@dorsal/epan';
import { IP_PROTOCOLS } from './ip-protocols.ts';

/** What IP passes to the protocols of the `ip.proto` table. */
export interface IpHeader {
  /** The time to live, or the hop limit. */
  readonly ttl: number;
  /** Under IPv6: the item beneath which extension headers show. */
  readonly extensions: Item | undefined;
}

declare module '@dorsal/epan' {
  interface TableData {
    'ip.proto': IpHeader | undefined;
  }
}

const PLAIN_HEADERS: readonly IpHeader[] = Array.from({ length: 256 }, (_, ttl) => ({ ttl, extensions: undefined }));

export function plainHeader(ttl: number): IpHeader {
  return PLAIN_HEADERS[ttl];
}

const CODE_POINTS: Readonly<Record<number, readonly [short: string, long: string]>> = {
  0: ['CS0', 'Default'],
  1: ['LE', 'Lower Effort'],
  44: ['VOICE-ADMIT', 'Voice Admit'],
  46: ['EF PHB', 'Expedited Forwarding'],
  ...Object.fromEntries([1, 2, 3, 4, 5, 6, 7].map((rank) => [rank * 8, [`CS${rank}`, `Class Selector ${rank}`]])),
  ...Object.fromEntries(
    [1, 2, 3, 4].flatMap((rank) =>
      [1, 2, 3].map((drop) => [rank * 8 + drop * 2, [`AF${rank}${drop}`, `Assured Forwarding ${rank}${drop}`]]),
    ),
  ),
};
const ECN_SHORT = ['Not-ECT', 'ECT(1)', 'ECT(0)', 'CE'];

export const DSCP_LABELS: Readonly<Record<number, string>> = Object.fromEntries(
  Object.entries(CODE_POINTS).map(([value, [, long]]) => [value, long]),
);
export const ECN_LABELS: readonly string[] = [
  'Not ECN-Capable Transport',
  "ECN-Capable Transport codepoint '01'",
  "ECN-Capable Transport codepoint '10'",
  'Congestion Experienced',
];

export function trafficClassText(value: number): string {
  return `${hex(value, 2)} (DSCP: ${CODE_POINTS[value >> 2]?.[0] ?? 'Unknown'}, ECN: ${ECN_SHORT[value & 3]})`;
}

/** The source and destination fields of a version of IP, with their hidden companions. */
export class AddressFields {
  readonly table: Readonly<
    Record<'src' | 'dst' | 'addr', Field<Address>> & Record<'src_host' | 'dst_host' | 'host', Field<string>>
  >;
  private readonly anyCompanion: Interest;

  constructor(prefix: string, address: FieldMaker<Address>) {
    const host = { hidden: true, generated: true };
    this.table = fields(prefix, {
      src: address('Source Address'),
      dst: address('Destination Address'),
      addr: address('Source or Destination Address', { hidden: true }),
      src_host: string('Source Host', host),
      dst_host: string('Destination Host', host),
      host: string('Source or Destination Host', host),
    });
    this.anyCompanion = interest(this.table.addr, this.table.src_host, this.table.dst_host, this.table.host);
  }

  readSource(r: Reader, p: Packet): Address {
    return this.read(r, p, this.table.src, this.table.src_host);
  }

  readDestination(r: Reader, p: Packet): Address {
    return this.read(r, p, this.table.dst, this.table.dst_host);
  }

  private read(r: Reader, p: Packet, field: Field<Address>, hostField: Field<string>): Address {
    const start = r.pos;
    const address = field.size === 4 ? r.ipv4At(start) : r.ipv6At(start);
    r.pos += field.size;
    r.add(field, address, start, field.size);
    if (p.wantsAny(this.anyCompanion)) this.addCompanions(r, p, hostField, address, start);
    return address;
  }

  private addCompanions(r: Reader, p: Packet, hostField: Field<string>, address: Address, start: number): void {
    const { addr, host } = this.table;
    r.add(addr, address, start, addr.size);
    if (!p.wants(hostField) && !p.wants(host)) return;
    r.add(hostField, p.names.short(address), start, addr.size);
    r.add(host, p.names.short(address), start, addr.size);
  }
}

/** `version` is `IPv4` or `IPv6`. */
export function fragmentFields(prefix: string, version: string, list: Field): FragmentFields & FieldTable {
  return fields(prefix, {
    list,
    piece: frameNumber(`${version} Fragment`, { name: `${prefix}.fragment` }),
    count: u32('Fragment count', { name: `${prefix}.fragment.count` }),
    length: u32(`Reassembled ${version} length`, { name: `${prefix}.reassembled.length` }),
    data: bytes(`Reassembled ${version} data`, { name: `${prefix}.reassembled.data` }),
    overlap: bool('Fragment overlap', { name: `${prefix}.fragment.overlap` }),
    conflict: bool('Conflicting data in fragment overlap', { name: `${prefix}.fragment.overlap.conflict` }),
  });
}

export function protocolName(number: number): string {
  return IP_PROTOCOLS[number] ?? 'Unknown';
}

/** The last act of a protocol that declares the `ip.proto` table and `data`. */
export function handOverDatagram(r: Reader, p: Packet, type: number, header: IpHeader): void {
  // A tunnel's flow is not that of what it carries.
  p.flow = undefined;
  if (p.dispatchLast('ip.proto', type, r, header)) return;
  p.info?.set(`${protocolName(type)} (${type})`);
  p.call('data', r);
}

/** The field has no mask, so that its raw value is the whole byte. */
export function versionLabel(version: number): string {
  return `${bitPattern(version << 4, 0xf0, 8)} = Version: ${version}`;
}
