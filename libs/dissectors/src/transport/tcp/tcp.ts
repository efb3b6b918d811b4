import { count, NO_SOURCE, type Packet, protocol, type Reader } from '@dorsal/epan';
import { IpProtocol } from '../../network/ip-protocols.ts';
import { describePorts, handOverPayload, hop, isBoundAway, streamData } from '../ports.ts';
import { type Analysis, analyse, Finding } from './analysis.ts';
import { type Exchange, enterConnection, NO_SCALING } from './connection.ts';
import { f, streamFields } from './fields.ts';
import { describeHeader, showHeader, usesRelativeNumbers } from './header.ts';
import { type Needs, needsOfRun, ROUTING, TABLES } from './needs.ts';
import { describeUsualOptions, learnFromOptions, type OptionContext, showOptions } from './options.ts';
import { prefs } from './preferences.ts';
import { Reassembly } from './reassembly.ts';
import { At, Flag, Segment } from './segment.ts';
import { showAnalysis } from './show-analysis.ts';

const AGAIN_OR_LATE = Finding.outOfOrder | Finding.retransmission | Finding.spuriousRetransmission;

function readPorts(r: Reader, p: Packet): void {
  const srcPort = r.read(f.srcport);
  const dstPort = r.read(f.dstport);
  r.add(f.port, srcPort, 0, 2);
  r.add(f.port, dstPort, 2, 2);
  p.setPorts('tcp', srcPort, dstPort);
  if (p.info) describePorts(p.info, p);
  if (p.root && p.preference(prefs.summary_in_tree)) {
    p.root.append(`, Src Port: ${p.names.longPort('tcp', srcPort)}, Dst Port: ${p.names.longPort('tcp', dstPort)}`);
  }
}

function readSegment(r: Reader): Segment {
  return new Segment(r.i32At(At.seq), r.i32At(At.ack), r.u16At(At.flags), r.u16At(At.window), r.length);
}

/** Brings the connection up to date with the segment. */
function track(r: Reader, p: Packet, segment: Segment): Exchange {
  const exchange = enterConnection(p, segment);
  const { connection, sender, peer } = exchange;
  if (!p.isQuoted) {
    sender.base ??= segment.has(Flag.syn) ? segment.seq : (segment.seq - 1) | 0;
    if (segment.has(Flag.ack)) peer.base ??= (segment.ack - 1) | 0;
  }
  r.add(streamFields.stream, connection.index);
  if (p.wants(streamFields.completeness))
    r.tree.add(streamFields.completeness, connection.finalCompleteness(p), NO_SOURCE, 0, 0);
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
  r.enter(r.note('Timestamps', 0)?.generated());
  r.add(streamFields.time_relative, p.time.minus(connection.firstTime));
  r.add(streamFields.time_delta, p.time.minus(connection.previousTime));
  r.close();
}

function deliver(r: Reader, p: Packet, { connection }: Exchange): void {
  handOverPayload(r, p, ROUTING, p.preference(prefs.try_heuristic_first), connection.serverPort);
}

/** The stream's times are still shown after options that the capture cut short. */
function showWhatFits(r: Reader, p: Packet, context: OptionContext): void {
  p.attempt(() => showOptions(r, p, context));
}

function ignore(): void {}

/** The byte of a keep-alive is no part of the stream. */
function showFiller(r: Reader, p: Packet): void {
  p.call('data', r);
}

function handOver(r: Reader, p: Packet, exchange: Exchange, findings: number, isIntact: boolean): void {
  const { segment } = exchange;
  const withheld = p.preference(prefs.no_subdissector_on_error) ? findings & AGAIN_OR_LATE : 0;
  const receiver = withheld !== 0 ? ignore : findings & Finding.keepAlive ? showFiller : deliver;
  if (!isIntact || !p.preference(prefs.desegment_tcp_streams)) {
    r.isFragment = true;
    if (r.available > 0) (withheld === Finding.spuriousRetransmission ? deliver : receiver)(r, p, exchange);
    return;
  }
  if (segment.length === 0 && !segment.has(Flag.fin)) return;
  const reorders = p.preference(prefs.reassemble_out_of_order) && !(findings & Finding.keepAlive);
  const reassembly = new Reassembly(r, p, exchange, reorders ? deliver : receiver);
  if (segment.length > 0 && reorders) reassembly.runInOrder();
  else if (segment.length > 0) reassembly.run(findings);
  if (segment.has(Flag.fin)) reassembly.close();
}

function analyseIfNeeded(p: Packet, exchange: Exchange, needs: Needs, handsOver: boolean): Analysis | undefined {
  if (p.isQuoted || !(handsOver || needs.analysis) || !p.preference(prefs.analyze_sequence_numbers)) return undefined;
  return analyse(p, exchange, needs.unacked);
}

function showBogusLength(r: Reader, p: Packet, headerLength: number): void {
  const item = r.add(f.hdr_len, headerLength, At.flags, 1);
  const message = `bogus TCP header length (${headerLength}, must be at least 20)`;
  r.expert(f.bogus_header_length, item, `B${message.slice(1)}`);
  p.info?.append(`, ${message}`);
}

function announceData(r: Reader, p: Packet, { segment: { seq, ack, flags, length }, connection }: Exchange): void {
  const numbers = { seq: seq >>> 0, ack: ack >>> 0, flags, length };
  p.emit(streamFields.stream_data, streamData(p, connection.index, r.bytesAt(r.pos, r.available), numbers));
}

/** All that follows the ports and the stream. */
function showRest(r: Reader, p: Packet, segment: Segment, exchange: Exchange | undefined, handsOver: boolean): void {
  const needs = needsOfRun.of(p);
  const { headerLength } = segment;
  const isCut = headerLength > r.captured;
  p.root?.setLength(Math.min(headerLength, r.captured));
  const analysis = exchange && analyseIfNeeded(p, exchange, needs, handsOver);
  if (p.info) describeHeader(p.info, p, segment, exchange);
  const isSound = !(needs.header || isCut || segment.has(Flag.urg)) || showHeader(r, p, segment, exchange);
  p.info?.appendNumber(' Len=', segment.length);
  const isIntact = isSound && r.captured === r.length && !r.isFragment && !p.isQuoted;
  if (exchange && !p.isQuoted && !isCut) negotiateScale(exchange, learnFromOptions(r, exchange));
  if (headerLength > At.options && (needs.options || (p.info && !describeUsualOptions(r, p, segment)))) {
    const ackBase = usesRelativeNumbers(p) ? (exchange?.peer.base ?? 0) : undefined;
    const show = isCut ? showWhatFits : showOptions;
    show(r.windowAt(At.options, headerLength - At.options), p, { segment, ackBase });
  }
  if (needs.times && exchange) showTimes(r, p, exchange);
  if (needs.keepsTimes && exchange) exchange.connection.previousTime = p.time;
  r.check(0, headerLength);
  r.seek(headerLength);
  if ((needs.analysis || p.info) && exchange && analysis) showAnalysis(r, p, analysis, exchange.connection);
  if (p.wants(streamFields.stream_data) && exchange && !p.isQuoted) announceData(r, p, exchange);
  if (segment.has(Flag.rst)) {
    if (r.available > 0) r.show(f.reset_cause);
    return;
  }
  if (r.available > 0)
    r.showAt(f.payload, headerLength, r.available)?.setLabel(`TCP payload (${count(r.remaining, 'byte')})`);
  if (handsOver && exchange) handOver(r, p, exchange, analysis?.findings ?? 0, isIntact);
}

function dissect(r: Reader, p: Packet): void {
  readPorts(r, p);
  const needs = needsOfRun.of(p);
  const mayHandOver = needs.payload.includes(p);
  const isTracked = mayHandOver || needs.connection;
  if (!isTracked && !needs.detail) return;
  if (p.isQuoted) {
    r.add(streamFields.seq, r.u32At(At.seq), At.seq, 4);
    // An ICMP error need quote no more than this.
    if (r.length < At.options) return;
  }
  const segment = readSegment(r);
  const exchange = isTracked ? track(r, p, segment) : undefined;
  if (segment.headerLength < At.options) {
    showBogusLength(r, p, segment.headerLength);
    return;
  }
  if (p.wants(streamFields.hop) && exchange && segment.headerLength <= r.captured)
    p.emit(streamFields.hop, hop(p, exchange.connection.index));
  const handsOver = mayHandOver && !isBoundAway(p);
  if (handsOver || needs.detail) showRest(r, p, segment, exchange, handsOver);
}

/** Transmission Control Protocol, RFC 9293. */
export const tcp = protocol({
  name: 'tcp',
  title: 'Transmission Control Protocol',
  column: 'TCP',
  fields: TABLES,
  preferences: prefs,
  keepsEnds: true,
  joins: { 'ip.proto': [IpProtocol.tcp] },
  tables: [ROUTING.table, 'tcp.option'],
  guesses: [ROUTING.heuristics],
  calls: ['data'],
  dissect,
});
