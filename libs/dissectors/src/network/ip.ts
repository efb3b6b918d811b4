import {
  type Address,
  bool,
  bytes,
  checksumStatus,
  expert,
  type Field,
  Fragmenter,
  fields,
  flag,
  frameNumber,
  hexDigits,
  interest,
  ipv4,
  type Packet,
  pref,
  preferences,
  protocol,
  type Reader,
  SET,
  string,
  u8,
  u16,
  u32,
} from '@dorsal/epan';
import { IP_PROTOCOLS } from './ip-protocols.ts';

const SHORTEST_HEADER = 20;
const MORE_FRAGMENTS = 0x2000;
const FRAGMENT_OFFSET = 0x1fff;

const f = fields('ip', {
  version: u8('Version', { mask: 0xf0 }),
  hdr_len: u8('Header Length'),
  dsfield: u8('Differentiated Services Field', {
    base: 'hex',
    format: (value) => `0x${hexDigits(value, 2)} (DSCP: CS${value >> 5}, ECN: Not-ECT)`,
    bits: {
      'dsfield.dscp': u8('Differentiated Services Codepoint', { mask: 0xfc, labels: { 0: 'Default' } }),
      'dsfield.ecn': u8('Explicit Congestion Notification', { mask: 0x03, labels: { 0: 'Not ECN-Capable Transport' } }),
    },
  }),
  len: u16('Total Length'),
  id: u16('Identification', { base: 'hex_dec' }),
  flags: u8('Flags', {
    base: 'hex',
    mask: 0xe0,
    summary: 'set',
    bits: {
      'flags.rb': flag('Reserved bit', 0x80, SET),
      'flags.df': flag("Don't fragment", 0x40, SET),
      'flags.mf': flag('More fragments', 0x20, SET),
    },
  }),
  frag_offset: u16('Fragment Offset', { mask: FRAGMENT_OFFSET, format: (units) => `${units * 8}` }),
  ttl: u8('Time to Live'),
  proto: u8('Protocol', { labels: IP_PROTOCOLS }),
  checksum: u16('Header Checksum', { base: 'hex' }),
  'checksum.status': checksumStatus('Header checksum status'),
  src: ipv4('Source Address'),
  dst: ipv4('Destination Address'),
  addr: ipv4('Source or Destination Address', { hidden: true }),
  src_host: string('Source Host', { hidden: true, generated: true }),
  dst_host: string('Destination Host', { hidden: true, generated: true }),
  host: string('Source or Destination Host', { hidden: true, generated: true }),
  reassembled_in: frameNumber('Reassembled IPv4 in frame'),
  bogus_ip_length: expert('error', 'protocol', 'Bogus IP length'),
});
const anyHost = interest(f.src_host, f.dst_host, f.host);

const fragmentFields = fields('ip', {
  list: bytes('IPv4 Fragments', { name: 'ip.fragments' }),
  piece: frameNumber('IPv4 Fragment', { name: 'ip.fragment' }),
  count: u32('Fragment count', { name: 'ip.fragment.count' }),
  length: u32('Reassembled IPv4 length', { name: 'ip.reassembled.length' }),
  data: bytes('Reassembled IPv4 data', { name: 'ip.reassembled.data' }),
  overlap: bool('Fragment overlap', { name: 'ip.fragment.overlap' }),
  conflict: bool('Conflicting data in fragment overlap', { name: 'ip.fragment.overlap.conflict' }),
});
const fragmenter = new Fragmenter({
  source: 'Reassembled IPv4',
  fields: fragmentFields,
  reassembledIn: f.reassembled_in,
});

const prefs = preferences('ip', {
  defragment: pref.toggle('Reassemble fragmented datagrams', true),
});

function readAddress(r: Reader, p: Packet, field: Field<Address>, hostField: Field<string>): Address {
  const start = r.pos;
  const address = r.read(field);
  r.add(f.addr, address, start, 4);
  if (p.wantsAny(anyHost)) {
    r.add(hostField, p.names.short(address), start, 4);
    r.add(f.host, p.names.short(address), start, 4);
  }
  return address;
}

/** Returns what the next protocol gets, if this packet gives it anything. */
function defragment(r: Reader, p: Packet, id: number, type: number, fragment: number): Reader | undefined {
  const offset = (fragment & FRAGMENT_OFFSET) * 8;
  if (p.preference(prefs.defragment) && !p.isQuoted && r.remaining > 0 && r.available === r.remaining) {
    const whole = fragmenter.add(r, p, { id, subId: type, offset, isLast: !(fragment & MORE_FRAGMENTS) });
    if (whole) return whole;
  } else if (offset === 0) {
    r.isFragment = true;
    return r;
  }
  p.info?.set(
    `Fragmented IP protocol (proto=${IP_PROTOCOLS[type] ?? 'Unknown'} ${type}, off=${offset}, ID=${hexDigits(id, 4)})`,
  );
  p.call('data', r);
  return undefined;
}

/** Internet Protocol version 4, RFC 791. */
export const ip = protocol({
  name: 'ip',
  title: 'Internet Protocol Version 4',
  column: 'IPv4',
  fields: [f, fragmentFields],
  preferences: prefs,
  joins: { ethertype: [0x0800], 'ip.proto': [4], wtap_encap: [129] },
  tables: ['ip.proto'],
  calls: ['data'],
  dissect(r, p) {
    r.peek(f.version);
    const headerLength = (r.u8() & 0x0f) * 4;
    p.root?.setLength(headerLength);
    r.add(f.hdr_len, headerLength, 0, 1)?.setLabel(
      `.... ${(headerLength / 4).toString(2).padStart(4, '0')} = Header Length: ${headerLength} bytes (${headerLength / 4})`,
    );
    if (headerLength < SHORTEST_HEADER) return;
    r.read(f.dsfield);
    const length = r.read(f.len) || r.length;
    if (length > r.length && !p.isQuoted) {
      r.expert(f.bogus_ip_length, r.last, `IPv4 total length exceeds packet length (${r.length} bytes)`);
    }
    r.limit(length);
    const id = r.read(f.id);
    const fragment = r.u16At();
    r.peek(f.flags);
    r.read(f.frag_offset);
    r.read(f.ttl);
    const type = r.read(f.proto);
    r.show(f.checksum)?.append(' [validation disabled]');
    r.add(f['checksum.status'], 2, 10);
    p.src = readAddress(r, p, f.src, f.src_host);
    p.dst = readAddress(r, p, f.dst, f.dst_host);
    p.root?.append(`, Src: ${p.names.long(p.src)}, Dst: ${p.names.long(p.dst)}`);
    r.seek(headerLength);
    const payload = fragment & (MORE_FRAGMENTS | FRAGMENT_OFFSET) ? defragment(r, p, id, type, fragment) : r;
    if (!payload || p.dispatch('ip.proto', type, payload)) return;
    p.info?.set(`${IP_PROTOCOLS[type] ?? 'Unknown'} (${type})`);
    p.call('data', payload);
  },
});
