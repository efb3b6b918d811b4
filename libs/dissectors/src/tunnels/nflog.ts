import { absoluteTime, bytes, fields, i32, protocol, type Reader, stringz, Time, u8, u16, u32 } from '@dorsal/epan';
import { ETHERTYPES } from '../link/ethertypes.ts';
import { type Kinds, showKind } from '../shared/steps.ts';

const Attribute = { packetHeader: 1, payload: 9 } as const;
const TYPE = 0x7fff;
const HEADER = 4;
const CALLEES: Readonly<Record<number, string>> = { 2: 'ip', 10: 'ipv6' };
const FAMILIES = {
  0: 'Unspecified',
  1: 'IPv4/IPv6',
  2: 'IPv4',
  3: 'ARP',
  5: 'Netdev',
  7: 'Bridge',
  10: 'IPv6',
  12: 'DECNET',
};

const nameOf = (type: number): string | undefined => ATTRIBUTES[type] && `NFULA_${ATTRIBUTES[type][0]}`;

const f = fields('nflog', {
  family: u8('Family', { labels: FAMILIES }),
  version: u8('Version'),
  res_id: u16('Resource id'),
  tlv: bytes('TLV'),
  tlv_length: u16('Length', { little: true }),
  tlv_type: u16('Type', { mask: TYPE, little: true, labels: nameOf }),
  protocol: u16('HW protocol', { base: 'hex', labels: ETHERTYPES }),
  hook: u8('Netfilter hook', {
    labels: ['Pre-routing', 'Local in', 'Forward', 'Local out', 'Post-routing', 'Number of hooks'],
  }),
  ifindex_indev: u32('IFINDEX_INDEV'),
  ifindex_outdev: u32('IFINDEX_OUTDEV'),
  ifindex_physindev: u32('IFINDEX_PHYSINDEV'),
  ifindex_physoutdev: u32('IFINDEX_PHYSOUTDEV'),
  prefix: stringz('Prefix'),
  uid: i32('UID'),
  gid: i32('GID'),
  timestamp: absoluteTime('Timestamp'),
  tlv_value: bytes('Value'),
});

function showTimestamp(r: Reader): void {
  r.add(f.timestamp, Time.of(Number(r.u64()), Number(r.u64() % 1_000_000n) * 1000), HEADER, 16);
}

const ATTRIBUTES: Kinds = [
  ['UNSPEC'],
  ['PACKET_HDR', f.protocol, f.hook],
  ['MARK'],
  ['TIMESTAMP', showTimestamp],
  ['IFINDEX_INDEV', f.ifindex_indev],
  ['IFINDEX_OUTDEV', f.ifindex_outdev],
  ['IFINDEX_PHYSINDEV', f.ifindex_physindev],
  ['IFINDEX_PHYSOUTDEV', f.ifindex_physoutdev],
  ['HWADDR'],
  ['PAYLOAD', () => {}],
  ['PREFIX', f.prefix],
  ['UID', f.uid],
  ['SEQ'],
  ['SEQ_GLOBAL'],
  ['GID', f.gid],
  ['HWTYPE'],
  ['HWHEADER'],
  ['HWLEN'],
];

/** Packets logged by Linux's Netfilter, LINKTYPE_NFLOG. */
export const nflog = protocol({
  name: 'nflog',
  title: 'Linux Netfilter NFLOG',
  column: 'NFLOG',
  fields: f,
  joins: { wtap_encap: [141] },
  tables: ['ethertype'],
  calls: ['ip', 'ipv6', 'data'],
  dissect(r, p) {
    const family = r.read(f.family);
    r.showAll(f.version, f.res_id);
    let payload: Reader | undefined;
    let etherType = 0;
    for (; r.remaining >= HEADER; r.align(4)) {
      const attribute = r.take(r.u16At(r.pos, true));
      const type = attribute.u16At(2, true) & TYPE;
      attribute
        .open(f.tlv, attribute.captured)
        ?.setLabel(`TLV Type: ${nameOf(type) ?? 'Unknown'} (${type}), Length: ${attribute.length}`);
      attribute.showAll(f.tlv_length, f.tlv_type);
      if (type === Attribute.packetHeader) etherType = attribute.u16At();
      if (type === Attribute.payload) payload = attribute.windowAt(HEADER);
      showKind(attribute, p, ATTRIBUTES[type], f.tlv_value);
      attribute.close();
    }
    if (payload && !(etherType && p.dispatch('ethertype', etherType, payload)))
      p.call(CALLEES[family] ?? 'data', payload);
  },
});
