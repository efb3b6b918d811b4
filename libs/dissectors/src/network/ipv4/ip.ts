import {
  type Address,
  bitPattern,
  bytes,
  ChecksumStatus,
  checksumStatus,
  expert,
  Fragments,
  fields,
  flag,
  frameNumber,
  hexDigits,
  type Item,
  interest,
  internetChecksum,
  type Packet,
  pref,
  preferences,
  protocol,
  type Reader,
  readChecksum,
  SET,
  u8,
  u16,
} from '@dorsal/epan';
import {
  DSCP_LABELS,
  ECN_LABELS,
  fragmentFields,
  handOverDatagram,
  plainHeader,
  protocolName,
  trafficClassText,
  versionLabel,
} from '../common.ts';
import { GeoFields } from '../geoip.ts';
import { IP_PROTOCOLS, IpProtocol } from '../ip-protocols.ts';
import { addresses, optionFields, readHop, routedDestination, showOptions } from './options.ts';
import { typeOfService } from './type-of-service.ts';

const SHORTEST_HEADER = 20;
const PLAIN_START = 0x45;
const LENGTH_AT = 2;
const FRAGMENT_AT = 6;
const TTL_AT = 8;
const CHECKSUM_AT = 10;
const SOURCE_AT = 12;
const MORE_FRAGMENTS = 0x2000;
const FRAGMENT_OFFSET = 0x1fff;
const LOW_TTL = 5;
const LOCAL_CONTROL_BLOCK = 0xe00000;
/** By the last byte of a group in 224.0.0.0/24: the time to live that its protocol uses, where that is not 1. */
const GROUP_TTLS: Readonly<Record<number, number>> = { 18: 255, 102: 255, 251: 255 };
const LLMNR_GROUP = 252;

const f = fields('ip', {
  version: u8('Version', { label: versionLabel }),
  hdr_len: u8('Header Length', {
    label: (length) => `${bitPattern(length / 4, 0x0f, 8)} = Header Length: ${length} bytes (${length / 4})`,
  }),
  dsfield: u8('Differentiated Services Field', {
    base: 'hex',
    format: trafficClassText,
    bits: {
      'dsfield.dscp': u8('Differentiated Services Codepoint', { mask: 0xfc, labels: DSCP_LABELS }),
      'dsfield.ecn': u8('Explicit Congestion Notification', { mask: 0x03, labels: ECN_LABELS }),
    },
  }),
  tos: typeOfService,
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
  checksum_calculated: u16('Calculated Checksum', { base: 'hex', generated: true }),
  reassembled_in: frameNumber('Reassembled IPv4 in frame'),
  bogus_ip_length: expert('error', 'protocol', 'Bogus IP length'),
  bogus_ip_version: expert('error', 'protocol', 'Bogus IP version'),
  bogus_header_length: expert('error', 'protocol', 'Bogus IP header length'),
  'ttl.lncb': expert('note', 'sequence', 'Time To Live'),
  'ttl.too_small': expert('note', 'sequence', 'Time To Live'),
});

const checksum = fields('ip.checksum', {
  value: u16('Header Checksum', { name: 'ip.checksum', base: 'hex' }),
  status: checksumStatus('Header checksum status'),
  bad: expert('error', 'checksum', 'Bad checksum', { name: 'ip.checksum_bad.expert' }),
});

const fragments = fragmentFields('ip', 'IPv4', bytes('IPv4 Fragments', { name: 'ip.fragments' }));
const datagrams = new Fragments('ip', {
  source: 'Reassembled IPv4',
  fields: fragments,
  reassembledIn: f.reassembled_in,
  notesInInfo: true,
});

const geo = new GeoFields('ip');

const anyDetail = interest(f, checksum, geo.table);

const prefs = preferences('ip', {
  use_geoip: pref.toggle('Look addresses up in MaxMind databases', true),
  decode_tos_as_diffserv: pref.toggle('Read the second byte as RFC 2474 does, rather than as a type of service', true),
  defragment: pref.toggle('Reassemble fragmented datagrams', true),
  summary_in_tree: pref.toggle("Show the addresses in the protocol's line", true),
  check_checksum: pref.toggle('Verify header checksums', false),
  tso_support: pref.toggle('Take a total length of zero for segmentation offload', true),
});

/** Returns the header's length, or 0 if the version or that length rules out going on. */
function readStart(r: Reader, p: Packet): number {
  const version = r.u8At() >> 4;
  r.add(f.version, version, 0, 1);
  if (version !== 4) {
    r.expert(f.bogus_ip_version, r.last, 'Bogus IPv4 version');
    p.info?.set(`Bogus IPv4 version (${version}, must be 4)`);
    return 0;
  }
  const length = (r.u8() & 0x0f) * 4;
  const item = r.add(f.hdr_len, length, 0, 1);
  p.root?.setLength(Math.min(length, r.captured));
  if (length >= SHORTEST_HEADER) return length;
  const message = `Bogus IP header length (${length}, must be at least ${SHORTEST_HEADER})`;
  r.expert(f.bogus_header_length, item, message);
  p.info?.set(message);
  return 0;
}

/** Cuts the window to the datagram. Returns false if its length is impossible. */
function readLength(r: Reader, p: Packet, headerLength: number): boolean {
  if (r.u16At() === 0 && p.preference(prefs.tso_support)) {
    const item = r.skip(2).add(f.len, r.length, 2, 2)?.generated();
    item?.setValueLabel(
      `${r.length} bytes (reported as 0, presumed to be because of "TCP segmentation offload" (TSO))`,
    );
    return true;
  }
  const length = r.read(f.len);
  if (length < headerLength) {
    r.expert(
      f.bogus_ip_length,
      r.last?.setValueLabel(`${length} bytes (bogus, less than header length ${headerLength})`),
    );
    p.info?.set(`Bogus IP length (${length}, less than header length ${headerLength})`);
    return false;
  }
  if (length > r.length && !p.isQuoted) {
    r.expert(f.bogus_ip_length, r.last, `IPv4 total length exceeds packet length (${r.length} bytes)`);
  }
  r.limit(length);
  return true;
}

function showChecksum(r: Reader, p: Packet, headerLength: number): void {
  const expected = p.preference(prefs.check_checksum) ? internetChecksum(r, headerLength, CHECKSUM_AT) : undefined;
  if (expected === undefined) {
    r.show(checksum.value)?.append(
      p.preference(prefs.check_checksum) ? ' [not all data available]' : ' [validation disabled]',
    );
    r.add(checksum.status, ChecksumStatus.unverified, CHECKSUM_AT);
    return;
  }
  const item = readChecksum(r, checksum, expected);
  if (expected !== r.u16At(CHECKSUM_AT) % 0xffff) item?.append('(may be caused by "IP checksum offload"?)');
  r.add(f.checksum_calculated, expected, CHECKSUM_AT, 2);
}

function checkTtl(r: Reader, item: Item | undefined, ttl: number, type: number, dst: Address): void {
  const group = dst.a & 0xff;
  if (dst.a >>> 8 === LOCAL_CONTROL_BLOCK) {
    const usual = GROUP_TTLS[group] ?? 1;
    if (ttl === usual || group === LLMNR_GROUP || (type === IpProtocol.igmp && ttl === 1)) return;
    r.expert(
      f['ttl.lncb'],
      item,
      `"Time To Live" != ${usual} for a packet sent to the Local Network Control Block (see RFC 3171)`,
    );
  } else if (ttl < LOW_TTL && dst.a >>> 28 !== 0xe && type !== IpProtocol.pim && type !== IpProtocol.ospf) {
    r.expert(f['ttl.too_small'], item, `"Time To Live" only ${ttl}`);
  }
}

/** Under a source route, the header's destination is only the next hop. */
function readAddresses(r: Reader, p: Packet, options: Reader | undefined): void {
  p.src = addresses.readSource(r, p);
  const final = options && routedDestination(options);
  const hop = final ? readHop(r, p, 'cur') : addresses.readDestination(r, p);
  p.dst = final ?? hop;
  if (!p.root || !p.preference(prefs.summary_in_tree)) return;
  p.root.append(
    `, Src: ${p.names.long(p.src)}, Dst: ${p.names.long(p.dst)}${final ? `, Via: ${p.names.long(hop)}` : ''}`,
  );
}

/** Returns what the next protocol gets, if this packet gives it anything. */
function defragment(r: Reader, p: Packet, id: number, type: number, fragment: number): Reader | undefined {
  const offset = (fragment & FRAGMENT_OFFSET) * 8;
  if (p.preference(prefs.defragment) && !p.isQuoted && r.remaining > 0 && r.available === r.remaining) {
    const whole = datagrams.addToDatagram(r, p, { id, subId: type, offset, isLast: !(fragment & MORE_FRAGMENTS) });
    if (whole) return whole;
  } else if (offset === 0) {
    r.isFragment = true;
    return r;
  }
  p.info?.prepend(
    `Fragmented IP protocol (proto=${protocolName(type)} ${type}, off=${offset}, ID=${hexDigits(id, 4)})`,
  );
  p.call('data', r);
  return undefined;
}

/** Most runs want only the addresses of a whole datagram without options. Returns false if there is more to it. */
function passOn(r: Reader, p: Packet): boolean {
  if (r.captured < SHORTEST_HEADER || p.wantsAny(anyDetail) || r.u8At(0) !== PLAIN_START) return false;
  const length = r.u16At(LENGTH_AT);
  if (length <= SHORTEST_HEADER || r.u16At(FRAGMENT_AT) & (MORE_FRAGMENTS | FRAGMENT_OFFSET)) return false;
  readAddresses(r.limit(length).seek(SOURCE_AT), p, undefined);
  if (r.remaining > 0) handOverDatagram(r, p, r.u8At(TTL_AT + 1), plainHeader(r.u8At(TTL_AT)));
  return true;
}

function dissect(r: Reader, p: Packet): void {
  if (passOn(r, p)) return;
  const headerLength = readStart(r, p);
  if (headerLength === 0) return;
  r.read(p.preference(prefs.decode_tos_as_diffserv) ? f.dsfield : f.tos);
  if (!readLength(r, p, headerLength)) return;
  const id = r.read(f.id);
  const fragment = r.u16At();
  r.peek(f.flags);
  r.read(f.frag_offset);
  const ttl = r.read(f.ttl);
  const ttlItem = r.last;
  const type = r.read(f.proto);
  showChecksum(r, p, headerLength);
  const options =
    headerLength > SHORTEST_HEADER ? r.windowAt(SHORTEST_HEADER, headerLength - SHORTEST_HEADER) : undefined;
  readAddresses(r, p, options);
  if (p.preference(prefs.use_geoip)) geo.show(r, p, SOURCE_AT);
  checkTtl(r, ttlItem, ttl, type, p.dst);
  if (options) showOptions(options, p, ttl);
  r.seek(headerLength);
  const payload = fragment & (MORE_FRAGMENTS | FRAGMENT_OFFSET) ? defragment(r, p, id, type, fragment) : r;
  if (payload && payload.remaining > 0) handOverDatagram(payload, p, type, plainHeader(ttl));
}

/** Internet Protocol version 4, RFC 791. */
export const ip = protocol({
  name: 'ip',
  title: 'Internet Protocol Version 4',
  column: 'IPv4',
  fields: [f, addresses.table, geo.table, checksum, fragments, ...optionFields],
  preferences: prefs,
  joins: {
    ethertype: [0x0800],
    'ip.proto': [IpProtocol.ipv4],
    wtap_encap: [129],
    'null.type': [2],
    'llc.dsap': [0x06],
    'gre.proto': [0x0800, 0x883e],
    'ppp.protocol': [0x0021, 0x0800],
    'chdlc.protocol': [0x0800],
  },
  tables: ['ip.proto'],
  calls: ['ipv6', 'data'],
  ownRoot: true,
  dissect(r, p) {
    // Tunnels say "IP" and mean either version.
    if (r.captured > 0 && r.u8At() >> 4 === 6 && p.call('ipv6', r)) return;
    p.openRoot(r, r.captured);
    dissect(r, p);
  },
});
