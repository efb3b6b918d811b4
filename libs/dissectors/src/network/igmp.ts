import {
  type Address,
  bytes,
  checksumStatus,
  expert,
  fields,
  flag,
  hex,
  internetChecksum,
  ipv4,
  type Packet,
  protocol,
  type Reader,
  readChecksum,
  u8,
  u16,
  u24,
  u32,
} from '@dorsal/epan';
import { decodeInterval } from './interval-code.ts';
import { IpProtocol } from './ip-protocols.ts';

const Type = {
  query: 0x11,
  reportV1: 0x12,
  reportV2: 0x16,
  leave: 0x17,
  traceResponse: 0x1e,
  trace: 0x1f,
  reportV3: 0x22,
} as const;
const TYPES: Readonly<Record<number, string>> = {
  17: 'Membership Query',
  18: 'Membership Report',
  19: 'DVMRP Protocol',
  20: 'PIM Routing Message',
  22: 'Membership Report',
  23: 'Leave Group',
  30: 'Traceroute Response',
  31: 'Traceroute Query or Request',
  34: 'Membership Report',
};
const RECORD_TYPES: Readonly<Record<number, string>> = {
  1: 'Mode Is Include',
  2: 'Mode Is Exclude',
  3: 'Change To Include Mode',
  4: 'Change To Exclude Mode',
  5: 'Allow New Sources',
  6: 'Block Old Sources',
};
const ROUTING_PROTOCOLS: Readonly<Record<number, string>> = {
  1: 'DVMRP',
  2: 'MOSPF',
  3: 'PIM',
  4: 'CBT',
  5: 'PIM using special routing table',
  6: 'PIM using a static route',
  7: 'DVMRP using a static route',
  8: 'PIM using MBGP (aka BGP4+) route',
  9: 'CBT using special routing table',
  10: 'CBT using a static route',
  11: 'PIM using state created by Assert processing',
};
const FORWARDING_CODES: Readonly<Record<number, string>> = {
  0: 'NO_ERROR',
  1: 'WRONG_IF',
  2: 'PRUNE_SENT',
  3: 'PRUNE_RCVD',
  4: 'SCOPED',
  5: 'NO_ROUTE',
  6: 'WRONG_LAST_HOP',
  7: 'NOT_FORWARDING',
  8: 'REACHED_RP',
  9: 'RPF_IF',
  10: 'NO_MULTICAST',
  11: 'INFO_HIDDEN',
  129: 'NO_SPACE',
  130: 'OLD_ROUTER',
  131: 'ADMIN_PROHIB',
};
const SHORTEST_V3_QUERY = 12;
const TRACE_HEADER = 24;
const TRACE_BLOCK = 32;

const f = fields('igmp', {
  version: u8('IGMP Version', { generated: true }),
  type: u8('Type', { base: 'hex', labels: TYPES }),
  reserved: bytes('Reserved'),
  max_resp: u8('Max Resp Time'),
  'max_resp.exp': u8('Exponent', { base: 'hex', mask: 0x70 }),
  'max_resp.mant': u8('Mantissa', { base: 'hex', mask: 0x0f }),
  maddr: ipv4('Multicast Address'),
  s: flag('S', 0x08, ['SUPPRESS router side processing', 'Do not suppress router side processing']),
  qrv: u8('QRV', { mask: 0x07 }),
  qqic: u8('QQIC'),
  num_src: u16('Num Src'),
  saddr: ipv4('Source Address'),
  num_grp_recs: u16('Num Group Records'),
  record_type: u8('Record Type', { labels: RECORD_TYPES }),
  aux_data_len: u8('Aux Data Len'),
  aux_data: bytes('Aux Data'),
  data: bytes('Data'),
});

const checksum = fields('igmp.checksum', {
  value: u16('Checksum', { name: 'igmp.checksum', base: 'hex' }),
  status: checksumStatus(),
  bad: expert('error', 'checksum', 'Bad checksum', { name: 'igmp.bad_checksum' }),
});

const trace = fields('igmp.mtrace', {
  max_hops: u8('# hops'),
  saddr: ipv4('Source Address'),
  raddr: ipv4('Receiver Address'),
  rspaddr: ipv4('Response Address'),
  resp_ttl: u8('Response TTL'),
  q_id: u24('Query ID'),
  q_arrival: u32('Query Arrival'),
  q_inaddr: ipv4('In itf addr'),
  q_outaddr: ipv4('Out itf addr'),
  q_prevrtr: ipv4('Previous rtr addr'),
  q_inpkt: u32('In pkts'),
  q_outpkt: u32('Out pkts'),
  q_total: u32('S,G pkt count'),
  q_rtg_proto: u8('Rtg Protocol', { labels: ROUTING_PROTOCOLS }),
  q_fwd_ttl: u8('FwdTTL'),
  q_mbz: u8('MBZ', { base: 'hex', mask: 0x80 }),
  q_s: u8('S', { base: 'hex', mask: 0x40 }),
  q_src_mask: u8('Src Mask', { base: 'hex', mask: 0x3f }),
  q_fwd_code: u8('Forwarding Code', { base: 'hex', labels: FORWARDING_CODES }),
});

function begin(r: Reader, p: Packet, version: number): void {
  r.add(f.version, version);
  const type = r.read(f.type);
  p.column?.set(`IGMPv${version}`);
  p.info?.set(TYPES[type]);
}

function showChecksum(r: Reader, length: number = r.length): void {
  readChecksum(r, checksum, r.isFragment ? undefined : internetChecksum(r, length, 2));
}

function showResponseTime(r: Reader, isCoded: boolean): void {
  const code = r.u8At();
  const tenths = isCoded ? decodeInterval(code, 8) : code;
  r.enter(r.add(f.max_resp, tenths, r.pos, 1)?.setValueLabel(`${(tenths / 10).toFixed(1)} sec (${hex(code, 2)})`));
  if (tenths === code) r.skip(1);
  else r.showBits(f['max_resp.exp'], f['max_resp.mant']);
  r.close();
}

function readSources(r: Reader, count: number): Address[] {
  return Array.from({ length: count }, () => r.read(f.saddr));
}

const queried = (group: Address): string => (group.a === 0 ? ', general' : `, specific for group ${group}`);
const plural = (sources: readonly Address[]): string => (sources.length > 1 ? 's' : '');

function readEarlyMessage(r: Reader, p: Packet, type: number): void {
  const isV1 = type === Type.reportV1 || (type === Type.query && r.u8At(1) === 0);
  begin(r, p, isV1 ? 1 : 2);
  if (isV1) r.show(f.reserved, 1);
  else showResponseTime(r, false);
  showChecksum(r, 8);
  const group = r.read(f.maddr);
  if (!isV1)
    p.info?.append(type === Type.query ? queried(group) : type === Type.leave ? ` ${group}` : ` group ${group}`);
}

function readQuery(r: Reader, p: Packet): void {
  begin(r, p, 3);
  showResponseTime(r, true);
  showChecksum(r);
  const group = r.read(f.maddr);
  p.info?.append(queried(group));
  r.showBits(f.s, f.qrv);
  r.show(f.qqic);
  const sources = readSources(r, r.read(f.num_src));
  if (sources.length > 0) p.info?.append(`, source${plural(sources)} {${sources.join(', ')}}`);
}

function recordSummary(type: number, group: Address, sources: readonly Address[]): string {
  const list = `{${sources.join(', ')}}`;
  const s = plural(sources);
  const isEmpty = sources.length === 0;
  if (type === 1 || type === 3)
    return isEmpty ? `Leave group ${group}` : `Join group ${group} for source${s && 's in'} ${list}`;
  if (type === 2 || type === 4)
    return isEmpty
      ? `Join group ${group} for any sources`
      : `Join group ${group}, for source${s} not${s && ' in'} ${list}`;
  if (type === 5)
    return `Group ${group}, ${isEmpty ? 'ALLOW_NEW_SOURCES but no source specified (?)' : `new source${s} ${list}`}`;
  if (type === 6)
    return `Group ${group}, ${isEmpty ? 'BLOCK_OLD_SOURCES but no source specified (?)' : `block source${s} ${list}`}`;
  return `Group ${group}, unknown record type (?)`;
}

function readReport(r: Reader, p: Packet): void {
  begin(r, p, 3);
  r.show(f.reserved, 1);
  showChecksum(r);
  r.show(f.reserved, 2);
  const records = r.read(f.num_grp_recs);
  if (records === 0) p.info?.append(' - General query');
  for (let index = 0; index < records; index++) {
    const record = r.group();
    const type = r.read(f.record_type);
    const words = r.read(f.aux_data_len);
    const count = r.read(f.num_src);
    const group = r.read(f.maddr);
    record?.setLabel(`Group Record : ${group}  ${RECORD_TYPES[type] ?? ''}`);
    const sources = readSources(r, count);
    p.info?.append(` / ${recordSummary(type, group, sources)}`);
    if (words > 0) r.show(f.aux_data, words * 4);
    r.close();
  }
}

function showTraceBlock(r: Reader): void {
  const [from, to, routing, code] = [r.ipv4At(4), r.ipv4At(8), r.u8At(28), r.u8At(31)];
  const how = `Proto: ${ROUTING_PROTOCOLS[routing] ?? 'Unknown'},  Forwarding Code: ${FORWARDING_CODES[code] ?? 'Unknown'}`;
  r.group(`Response data block: ${from} -> ${to},  ${how}`, TRACE_BLOCK);
  r.showAll(
    trace.q_arrival,
    trace.q_inaddr,
    trace.q_outaddr,
    trace.q_prevrtr,
    trace.q_inpkt,
    trace.q_outpkt,
    trace.q_total,
  );
  r.showAll(trace.q_rtg_proto, trace.q_fwd_ttl);
  r.showBits(trace.q_mbz, trace.q_s, trace.q_src_mask);
  r.show(trace.q_fwd_code);
  r.close();
}

function readTrace(r: Reader, p: Packet, type: number): void {
  const blocks = Math.floor((r.length - TRACE_HEADER) / TRACE_BLOCK);
  const kind = type === Type.traceResponse ? 'Response' : r.length === TRACE_HEADER ? 'Query' : 'Request';
  r.show(f.type)?.setValueLabel(`Traceroute ${kind} (${hex(type, 2)})`);
  p.info?.set(`Traceroute ${kind}${type === Type.traceResponse ? `, ${blocks} block${blocks === 1 ? '' : 's'}` : ''}`);
  r.show(trace.max_hops);
  showChecksum(r);
  r.showAll(f.maddr, trace.saddr, trace.raddr, trace.rspaddr, trace.resp_ttl, trace.q_id);
  while (r.remaining >= TRACE_BLOCK) showTraceBlock(r.take(TRACE_BLOCK));
}

/** Internet Group Management Protocol: RFC 1112, RFC 2236 and RFC 3376, with multicast traceroute. */
export const igmp = protocol({
  name: 'igmp',
  title: 'Internet Group Management Protocol',
  column: 'IGMP',
  fields: [f, checksum, trace],
  joins: { 'ip.proto': [IpProtocol.igmp] },
  dissect(r, p) {
    const type = r.u8At();
    // The reference lists the protocol once more for each version that it knows.
    if ([Type.query, Type.reportV1, Type.reportV2, Type.leave, Type.reportV3].some((each) => each === type))
      p.addLayer('igmp');
    if (type === Type.query && r.length >= SHORTEST_V3_QUERY) readQuery(r, p);
    else if (type === Type.reportV3) readReport(r, p);
    else if (type === Type.trace || type === Type.traceResponse) readTrace(r, p, type);
    else if (type === Type.query || type === Type.reportV1 || type === Type.reportV2 || type === Type.leave)
      readEarlyMessage(r, p, type);
    else {
      p.info?.set(TYPES[type] ?? `Unknown Type:${hex(type, 2)}`);
      r.showAll(f.type, f.data);
    }
    p.root?.setLength(r.pos);
  },
});
