import {
  count,
  Fault,
  type Field,
  interest,
  listFields,
  messageFields,
  NO_SOURCE,
  type Packet,
  protocol,
  type Reader,
} from '@dorsal/epan';
import { IpProtocol } from '../../network/ip-protocols.ts';
import { handOverPayload, hop, isPayloadWanted, type PortRouting, portsText, streamData } from '../ports.ts';
import { acceleratorFields } from './accelerator-options.ts';
import { type Analysis, analyse, Finding } from './analysis.ts';
import { type Exchange, enterConnection, NO_SCALING } from './connection.ts';
import { checksumFields, connectionFields, ecnFields, f, flagFields, streamFields } from './fields.ts';
import { showChecksum, showFlags, showNumbers, showUrgentPointer, showWindow, usesRelativeNumbers } from './header.ts';
import { optionFields } from './option-fields.ts';
import { anyOption, learnFromOptions, type OptionContext, showOptions } from './options.ts';
import { prefs } from './preferences.ts';
import { Reassembly, reassemblyFields } from './reassembly.ts';
import { At, Flag, Segment } from './segment.ts';
import { analysisFields, anyAnalysis, anyFlight, showAnalysis } from './show-analysis.ts';

const ROUTING: PortRouting = { table: 'tcp.port', heuristics: 'tcp' };
const AGAIN_OR_LATE = Finding.outOfOrder | Finding.retransmission | Finding.spuriousRetransmission;
const anyState = interest(streamFields, connectionFields, ecnFields, analysisFields, optionFields, acceleratorFields);
const TABLES = [
  f,
  streamFields,
  flagFields,
  ecnFields,
  connectionFields,
  checksumFields,
  optionFields,
  acceleratorFields,
  analysisFields,
  reassemblyFields,
  messageFields,
];
/** What is known once the connection has been found. Most runs that want nothing more can stop there. */
const BASICS: readonly Field[] = [f.srcport, f.dstport, f.port, streamFields.stream, streamFields.hop];
const anyDetail = interest(...listFields(TABLES).filter((field) => !BASICS.includes(field)));
const anyOfHeader = interest(...anyDetail.fields.filter((field) => !anyAnalysis.fields.includes(field)));
const anyTime = interest(streamFields.time_relative, streamFields.time_delta);

function readPorts(r: Reader, p: Packet): void {
  const srcPort = r.read(f.srcport);
  const dstPort = r.read(f.dstport);
  r.add(f.port, srcPort, 0, 2);
  r.add(f.port, dstPort, 2, 2);
  p.setPorts('tcp', srcPort, dstPort);
  p.info?.set(portsText(p));
  if (p.root && p.preference(prefs.summary_in_tree)) {
    p.root.append(`, Src Port: ${p.names.longPort('tcp', srcPort)}, Dst Port: ${p.names.longPort('tcp', dstPort)}`);
  }
}

function readSegment(r: Reader): Segment {
  const segment = new Segment();
  const word = r.u16At(At.flags);
  segment.seq = r.i32At(At.seq);
  segment.ack = r.i32At(At.ack);
  segment.flags = word & 0xfff;
  segment.headerLength = (word >> 12) * 4;
  segment.window = r.u16At(At.window);
  segment.length = Math.max(0, r.length - segment.headerLength);
  return segment;
}

/** Brings the connection up to date with the segment. */
function track(r: Reader, p: Packet, segment: Segment): Exchange {
  const exchange = enterConnection(p, segment);
  const { connection, sender, peer } = exchange;
  if (!p.isQuoted) {
    sender.base ??= segment.has(Flag.syn) ? segment.seq : (segment.seq - 1) | 0;
    if (segment.has(Flag.ack)) peer.base ??= (segment.ack - 1) | 0;
  }
  const final = p.hindsight(connection);
  r.add(streamFields.stream, connection.index);
  r.tree.add(streamFields.completeness, final.completeness, NO_SOURCE, 0, 0);
  if (!p.isQuoted) connection.advance(p, segment);
  return exchange;
}

/** Scaling needs the option in both SYNs. */
function negotiateScale({ segment, sender, peer }: Exchange, scale: number | undefined): void {
  if (!segment.has(Flag.syn)) return;
  sender.scale = scale ?? NO_SCALING;
  if (segment.has(Flag.ack) && (scale === undefined || peer.scale === NO_SCALING))
    sender.scale = peer.scale = NO_SCALING;
}

function showTimes(r: Reader, p: Packet, { connection }: Exchange): void {
  if (!p.wantsAny(anyTime) || !p.preference(prefs.calculate_timestamps)) return;
  r.enter(r.note('Timestamps', 0)?.generated());
  r.add(streamFields.time_relative, p.time.minus(connection.firstTime));
  r.add(streamFields.time_delta, p.time.minus(connection.previousTime));
  r.close();
  connection.previousTime = p.time;
}

function deliver(r: Reader, p: Packet, { connection }: Exchange): void {
  const { src, dst, srcPort, dstPort } = p;
  handOverPayload(r, p, ROUTING, p.preference(prefs.try_heuristic_first), connection.serverPort);
  // A tunnel or a proxy may have changed these, and the segment can hold another message.
  if (p.srcPort === srcPort && p.src === src) return;
  Object.assign(p, { src, dst, srcPort, dstPort, transport: 'tcp' });
}

/** The stream's times are still shown after options that the capture cut short. */
function showWhatFits(r: Reader, p: Packet, context: OptionContext, isCut: boolean): void {
  const { parent, depth } = r.tree;
  try {
    showOptions(r, p, context);
  } catch (thrown) {
    if (!isCut || !(thrown instanceof Fault)) throw thrown;
    Object.assign(r.tree, { parent, depth });
  }
}

function ignore(): void {}

function handOver(r: Reader, p: Packet, exchange: Exchange, findings: number, isIntact: boolean): void {
  const { segment } = exchange;
  const skipped = Finding.keepAlive | (p.preference(prefs.no_subdissector_on_error) ? AGAIN_OR_LATE : 0);
  const receiver = findings & skipped ? ignore : deliver;
  if (!isIntact || !p.preference(prefs.desegment_tcp_streams)) {
    r.isFragment = true;
    if (r.available > 0) receiver(r, p, exchange);
    return;
  }
  if (segment.length === 0 && !segment.has(Flag.fin)) return;
  const reorders = p.preference(prefs.reassemble_out_of_order) && !(findings & Finding.keepAlive);
  const reassembly = new Reassembly(r, p, exchange, reorders ? deliver : receiver);
  if (segment.length > 0 && reorders) reassembly.runInOrder();
  else if (segment.length > 0)
    reassembly.run((findings & Finding.retransmission) !== 0 && p.preference(prefs.no_subdissector_on_error));
  if (segment.has(Flag.fin)) reassembly.close();
}

function analyseIfNeeded(p: Packet, exchange: Exchange, handsOver: boolean): Analysis | undefined {
  if (p.isQuoted || !(handsOver || p.wantsAny(anyAnalysis)) || !p.preference(prefs.analyze_sequence_numbers))
    return undefined;
  return analyse(p, exchange, p.wantsAny(anyFlight) && p.preference(prefs.track_bytes_in_flight));
}

/** Returns false if the checksum was verified and is wrong. */
function showHeader(r: Reader, p: Packet, segment: Segment, exchange: Exchange | undefined): boolean {
  showNumbers(r, p, segment, exchange);
  r.add(f.hdr_len, segment.headerLength, At.flags, 1);
  showFlags(r, p, segment, exchange);
  showWindow(r, p, segment, exchange);
  const isSound = showChecksum(r, p);
  showUrgentPointer(r, p, segment);
  p.info?.append(` Len=${segment.length}`);
  return isSound;
}

function dissect(r: Reader, p: Packet): void {
  readPorts(r, p);
  // An ICMP error need quote no more than this.
  if (p.isQuoted && r.length < At.options) {
    r.add(streamFields.seq, r.u32At(At.seq), At.seq, 4);
    return;
  }
  const segment = readSegment(r);
  const { headerLength } = segment;
  const handsOver = isPayloadWanted(p, ROUTING);
  const feedsOthers = handsOver || p.dispatcher.table('tcp.option').live;
  const exchange = feedsOthers || p.wantsAny(anyState) ? track(r, p, segment) : undefined;
  if (headerLength < At.options) {
    const item = r.add(f.hdr_len, headerLength, At.flags, 1);
    const message = `bogus TCP header length (${headerLength}, must be at least 20)`;
    r.expert(f.bogus_header_length, item, `B${message.slice(1)}`);
    p.info?.append(`, ${message}`);
    return;
  }
  const isCut = headerLength > r.captured;
  if (exchange && !isCut && p.wants(streamFields.hop)) p.emit(streamFields.hop, hop(p, exchange.connection.index));
  if (!feedsOthers && !p.wantsAny(anyDetail)) return;
  p.root?.setLength(Math.min(headerLength, r.captured));
  const analysis = exchange && analyseIfNeeded(p, exchange, handsOver);
  const needsHeader = p.info !== undefined || isCut || p.wantsAny(anyOfHeader) || p.preference(prefs.check_checksum);
  const isSound = !needsHeader || showHeader(r, p, segment, exchange);
  const isIntact = isSound && r.captured === r.length && !r.isFragment && !p.isQuoted;
  if (exchange && !p.isQuoted && !isCut) negotiateScale(exchange, learnFromOptions(r, exchange));
  if (headerLength > At.options && (p.info || p.wantsAny(anyOption) || p.dispatcher.table('tcp.option').live)) {
    const ackBase = usesRelativeNumbers(p) ? (exchange?.peer.base ?? 0) : undefined;
    showWhatFits(r.windowAt(At.options, headerLength - At.options), p, { segment, ackBase }, isCut);
  }
  if (exchange) showTimes(r, p, exchange);
  r.check(0, headerLength);
  r.seek(headerLength);
  if (exchange && analysis && (p.info || p.wantsAny(anyAnalysis)))
    showAnalysis(r, p, analysis, p.hindsight(exchange.connection));
  if (exchange && p.wants(streamFields.stream_data) && !p.isQuoted) {
    const { seq, ack, flags, length } = segment;
    const numbers = { seq: seq >>> 0, ack: ack >>> 0, flags, length };
    p.emit(streamFields.stream_data, streamData(p, exchange.connection.index, r.bytesAt(r.pos, r.available), numbers));
  }
  if (segment.has(Flag.rst)) {
    if (r.available > 0) r.show(f.reset_cause);
    return;
  }
  if (r.available > 0) r.showAt(f.payload, headerLength)?.setLabel(`TCP payload (${count(r.remaining, 'byte')})`);
  if (exchange && handsOver) handOver(r, p, exchange, analysis?.findings ?? 0, isIntact);
}

/** Transmission Control Protocol, RFC 9293. */
export const tcp = protocol({
  name: 'tcp',
  title: 'Transmission Control Protocol',
  column: 'TCP',
  fields: TABLES,
  preferences: prefs,
  joins: { 'ip.proto': [IpProtocol.tcp] },
  tables: [ROUTING.table, 'tcp.option'],
  guesses: [ROUTING.heuristics],
  calls: ['data'],
  dissect,
});
