import {
  bytes,
  ChecksumStatus,
  checksumStatus,
  count,
  counter,
  event,
  expert,
  fields,
  groupState,
  interest,
  internetChecksum,
  type Packet,
  planState,
  pref,
  preferences,
  protocol,
  pseudoHeaderSum,
  type Reader,
  readChecksum,
  relativeTime,
  u16,
  u32,
} from '@dorsal/epan';
import { IpProtocol } from '../network/ip-protocols.ts';
import {
  describePorts,
  type Hop,
  handOverPayload,
  hop,
  PayloadDemand,
  type PortRouting,
  type StreamData,
  streamData,
} from './ports.ts';

const HEADER = 8;
const CHECKSUM_AT = 6;
const FIRST_TRACEROUTE_PORT = 33434;
const TRACEROUTE_PORTS = 30;
const ROUTING: PortRouting = { table: 'udp.port', heuristics: 'udp' };

const f = fields('udp', {
  srcport: u16('Source Port', { port: 'udp' }),
  dstport: u16('Destination Port', { port: 'udp' }),
  port: u16('Source or Destination Port', { port: 'udp', hidden: true }),
  length: u16('Length'),
  checksum_calculated: u16('Calculated Checksum', { base: 'hex', generated: true }),
  stream: u32('Stream index', { generated: true }),
  time_relative: relativeTime('Time since first frame', { generated: true }),
  time_delta: relativeTime('Time since previous frame', { generated: true }),
  payload: bytes('Payload', { label: ({ length }) => `UDP payload (${count(length, 'byte')})` }),
  possible_traceroute: expert('chat', 'sequence', 'Possible traceroute'),
  'length.bad': expert('error', 'malformed', 'Bad length value'),
  'checksum.zero': expert('error', 'checksum', 'Illegal checksum value (0)'),
  hop: event<Hop>('Ends of a datagram'),
  stream_data: event<StreamData>('Payload of a stream'),
});

declare module '@dorsal/epan' {
  interface Events {
    'udp.hop': typeof f.hop;
    'udp.stream_data': typeof f.stream_data;
  }
}

const checksum = fields('udp.checksum', {
  value: u16('Checksum', { name: 'udp.checksum', base: 'hex' }),
  status: checksumStatus(),
  bad: expert('error', 'checksum', 'Bad checksum'),
});

const prefs = preferences('udp', {
  summary_in_tree: pref.toggle("Show the ports in the protocol's line", true),
  try_heuristic_first: pref.toggle('Try heuristics before ports', false),
  check_checksum: pref.toggle('Verify checksums', false),
  ignore_ipv6_zero_checksum: pref.toggle('Accept a zero checksum over IPv6', false),
  calculate_timestamps: pref.toggle('Show times within the stream', true),
});

const anyStreamField = interest(f.stream, f.time_relative, f.time_delta, f.hop, f.stream_data);
const anyDetail = interest(checksum, ...Object.values(f).filter(({ options }) => !options.port));
const payloadDemand = planState((p) => new PayloadDemand(p, ROUTING, p.preference(prefs.try_heuristic_first)));
const streamCount = counter('udp.stream');
const streams = groupState('udp', (_, p) => ({ index: streamCount.next(p), first: p.time, previous: p.time }), 128);

function readPort(r: Reader, field: typeof f.port): number {
  const port = r.read(field);
  const probe = port - FIRST_TRACEROUTE_PORT - 1;
  if (probe >= 0 && probe < TRACEROUTE_PORTS) {
    const message = `Possible traceroute: hop #${Math.floor(probe / 3) + 1}, attempt #${(probe % 3) + 1}`;
    r.expert(f.possible_traceroute, r.last, message);
  }
  return port;
}

/** Returns the datagram's length, or undefined if it is too short to be one. */
function readLength(r: Reader, p: Packet): number | undefined {
  const stated = r.read(f.length);
  const item = r.last;
  // A jumbogram leaves its length to IPv6.
  const length = stated === 0 && p.src.kind === 'ipv6' ? r.length : stated;
  if (length < HEADER) {
    item?.append(' (bogus, must be >= 8)');
    r.expert(f['length.bad'], item, `Bad length value ${length} < 8`);
    p.info?.append(` [BAD UDP LENGTH ${length} < 8]`);
    return undefined;
  }
  if (length > r.length && !r.isFragment && !p.isQuoted) {
    item?.append(` (bogus, payload length ${r.length})`);
    r.expert(f['length.bad'], item, `Bad length value ${length} > IP payload length`);
    p.info?.append(` [BAD UDP LENGTH ${length} > IP PAYLOAD LENGTH]`);
  }
  p.info?.appendNumber(' Len=', length - HEADER);
  return length;
}

function showAbsentChecksum(r: Reader, p: Packet): void {
  const item = r.show(checksum.value);
  const isAllowed = p.src.kind !== 'ipv6' || p.isQuoted || p.preference(prefs.ignore_ipv6_zero_checksum);
  r.enter(item);
  if (isAllowed) {
    item?.append(' [zero-value ignored]');
  } else {
    item?.setValueLabel('0 (Illegal)');
    r.expert(f['checksum.zero']);
    p.info?.append(' [ILLEGAL CHECKSUM (0)]');
  }
  r.add(checksum.status, isAllowed ? ChecksumStatus.notPresent : ChecksumStatus.illegal, CHECKSUM_AT, 2);
  r.close();
}

function showChecksum(r: Reader, p: Packet, length: number): void {
  if (r.u16At() === 0) {
    showAbsentChecksum(r, p);
    return;
  }
  const sum =
    p.preference(prefs.check_checksum) && !r.isFragment
      ? internetChecksum(r, length, CHECKSUM_AT, pseudoHeaderSum(p, IpProtocol.udp, length))
      : undefined;
  const expected = sum === 0 ? 0xffff : sum;
  const item = readChecksum(r, checksum, expected);
  if (expected === undefined) return;
  if (expected !== r.u16At(CHECKSUM_AT)) {
    item?.append(' (maybe caused by "UDP checksum offload"?)');
    p.info?.append(' [UDP CHECKSUM INCORRECT]');
  }
  r.enter(item);
  r.add(f.checksum_calculated, expected, CHECKSUM_AT, 2);
  r.close();
}

function showStream(r: Reader, p: Packet): void {
  const stream = streams.of(p);
  r.add(f.stream, stream.index, HEADER);
  if (p.wants(f.hop)) p.emit(f.hop, hop(p, stream.index));
  if (p.wants(f.stream_data)) p.emit(f.stream_data, streamData(p, stream.index, r.bytesAt(r.pos, r.available)));
  if (p.isQuoted || !p.preference(prefs.calculate_timestamps)) return;
  r.enter(r.note('Timestamps', 0)?.generated());
  r.add(f.time_relative, p.time.minus(stream.first));
  r.add(f.time_delta, p.time.minus(stream.previous));
  r.close();
  stream.previous = p.time;
}

/** User Datagram Protocol, RFC 768. */
export const udp = protocol({
  name: 'udp',
  title: 'User Datagram Protocol',
  column: 'UDP',
  fields: [f, checksum],
  preferences: prefs,
  joins: { 'ip.proto': [IpProtocol.udp] },
  tables: [ROUTING.table],
  guesses: [ROUTING.heuristics],
  calls: ['data'],
  dissect(r, p) {
    p.root?.setLength(Math.min(HEADER, r.captured));
    const srcPort = readPort(r, f.srcport);
    const dstPort = readPort(r, f.dstport);
    p.setPorts('udp', srcPort, dstPort);
    if (p.info) describePorts(p.info, p);
    if (p.root && p.preference(prefs.summary_in_tree)) {
      p.root.append(`, Src Port: ${p.names.longPort('udp', srcPort)}, Dst Port: ${p.names.longPort('udp', dstPort)}`);
    }
    r.add(f.port, srcPort, 0, 2);
    r.add(f.port, dstPort, 2, 2);
    const handsOver = payloadDemand.of(p).includes(p);
    if (!handsOver && !p.wantsAny(anyDetail)) return;
    const length = readLength(r, p);
    if (length === undefined) return;
    showChecksum(r, p, length);
    r.limit(length);
    if (handsOver || p.keepsStateFor(anyStreamField)) p.enterFlow('udp', srcPort, dstPort);
    if (p.keepsStateFor(anyStreamField)) showStream(r, p);
    if (r.remaining === 0) return;
    if (r.available > 0) r.showAt(f.payload, HEADER);
    // What a quoted datagram carries shows at the top of the tree.
    if (p.isQuoted) p.tree.top = p.tree.root;
    if (handsOver) handOverPayload(r, p, ROUTING, p.preference(prefs.try_heuristic_first));
  },
});
