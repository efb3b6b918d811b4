/** Sequence analysis: what a segment's numbers say about loss, reordering and flow control. */
import { type Packet, past, Time } from '@dorsal/epan';
import { type Exchange, NO_SCALING, SCALE_UNKNOWN, type Unacked } from './connection.ts';
import { prefs } from './preferences.ts';
import { Flag } from './segment.ts';

export const Finding = {
  retransmission: 1 << 0,
  fastRetransmission: 1 << 1,
  spuriousRetransmission: 1 << 2,
  outOfOrder: 1 << 3,
  lostSegment: 1 << 4,
  ackedUnseen: 1 << 5,
  keepAlive: 1 << 6,
  keepAliveAck: 1 << 7,
  duplicateAck: 1 << 8,
  zeroWindow: 1 << 9,
  zeroWindowProbe: 1 << 10,
  zeroWindowProbeAck: 1 << 11,
  windowUpdate: 1 << 12,
  windowFull: 1 << 13,
  reusedPorts: 1 << 14,
} as const;

const CONTROL = Flag.syn | Flag.fin | Flag.rst;
const FAST_RETRANSMISSION_NS = 20_000_000;
/** Stands in for the round trip where the handshake was not seen. */
const REORDERING_NS = 3_000_000;
const MOST_UNACKED = 10_000;
const UNACKED_WEIGHT = 112;

export class Analysis {
  findings = 0;
  /** The segment that this one acknowledges. */
  acked: Unacked | undefined = undefined;
  /** For a retransmission, the segment that its timeout is measured from. */
  original: { readonly frame: number; readonly time: Time } | undefined = undefined;
  acksBeyondCapture = false;
  duplicateOf = 0;
  duplicateNumber = 0;
  bytesInFlight = 0;
  bytesSincePush = 0;
}

function fillsWindow({ segment, peer }: Exchange): boolean {
  if (peer.scale === SCALE_UNKNOWN || peer.ack === undefined) return false;
  const shift = peer.windowIsFromSyn || peer.scale === NO_SCALING ? 0 : peer.scale;
  return segment.end === ((peer.ack + (peer.window << shift)) | 0);
}

/** What a segment without data, which moves nothing on, is for. */
function classifyRepeat({ segment, sender, peer }: Exchange): number {
  const { ack, window } = segment;
  if (ack !== sender.ack) return 0;
  if (window === 0)
    return sender.window === 0 && peer.findings & Finding.zeroWindowProbe ? Finding.zeroWindowProbeAck : 0;
  if (window !== sender.window) return Finding.windowUpdate;
  return peer.findings & Finding.keepAlive ? Finding.keepAliveAck : Finding.duplicateAck;
}

function classifyFlowControl(exchange: Exchange): number {
  const { segment, sender, peer } = exchange;
  const { seq, length } = segment;
  if (length === 1 && seq === sender.next && peer.window === 0) return Finding.zeroWindowProbe;
  const ahead = sender.next === undefined ? undefined : past(seq, sender.next);
  let findings = ahead !== undefined && ahead > 0 && !segment.has(Flag.rst) ? Finding.lostSegment : 0;
  if (segment.has(CONTROL)) return findings;
  if (segment.window === 0) findings |= Finding.zeroWindow;
  if (length <= 1 && ahead === -1) findings |= Finding.keepAlive;
  if (length > 0 && fillsWindow(exchange)) findings |= Finding.windowFull;
  if (length === 0 && ahead === 0) findings |= classifyRepeat(exchange);
  return findings;
}

function isFastRetransmission({ segment, peer, clock }: Exchange): boolean {
  const isAskedFor = peer.ack === segment.seq && (peer.duplicateAcks >= 2 || peer.isOvertaken);
  return isAskedFor && clock - peer.ackAt < FAST_RETRANSMISSION_NS;
}

/** It comes too soon after a later segment to have been sent again. */
function isOutOfOrder({ segment, sender, connection, clock }: Exchange): boolean {
  const roundTrip = (connection.initialRtt?.toSeconds() ?? 0) * 1e9 || REORDERING_NS;
  return clock - sender.nextAt < roundTrip && sender.next !== segment.next;
}

/** Why a segment that carries something comes late or again, if it does. */
function classifyResend(p: Packet, exchange: Exchange): number {
  const { segment, sender, peer } = exchange;
  const { length } = segment;
  if (length > 0 && peer.ack !== undefined && past(segment.end, peer.ack) <= 0) return Finding.spuriousRetransmission;
  const behind = sender.next === undefined ? 0 : past(sender.next, segment.seq);
  // Data that starts with the byte of a window probe is new.
  if (behind <= 0 || (behind === 1 && length > 1)) return 0;
  const fast = isFastRetransmission(exchange);
  if (fast && p.preference(prefs.fastrt_supersedes_ooo)) return Finding.fastRetransmission;
  if (isOutOfOrder(exchange)) return Finding.outOfOrder;
  return fast ? Finding.fastRetransmission : Finding.retransmission;
}

/**
 * The segment acknowledges what the capture lacks. Where that is beyond all that was seen, as when only one direction
 * is captured, it is said once.
 */
function noteUnseen({ peer }: Exchange, analysis: Analysis): void {
  analysis.acksBeyondCapture = true;
  if (peer.ackable !== peer.next || (peer.duplicateAcks === 0 && !peer.isOvertaken))
    analysis.findings |= Finding.ackedUnseen;
  if (peer.ackable === peer.next) {
    peer.isOvertaken = true;
    peer.duplicateAcks = 0;
  }
  peer.ackable = peer.next;
}

function noteAcknowledgment(p: Packet, exchange: Exchange, analysis: Analysis): void {
  const { segment, sender, peer } = exchange;
  if (analysis.findings & Finding.duplicateAck) {
    analysis.duplicateNumber = ++sender.duplicateAcks;
    analysis.duplicateOf = sender.ackFrame;
    sender.isOvertaken = false;
  } else if (segment.ack !== sender.ack) {
    sender.ackFrame = p.number;
    sender.duplicateAcks = 0;
    sender.isOvertaken = false;
  }
  if (!segment.has(Flag.ack)) return;
  peer.flightIsKnown = true;
  if (peer.ackable !== undefined && past(segment.ack, peer.ackable) > 0) noteUnseen(exchange, analysis);
}

function awaitAcknowledgment(p: Packet, { segment: { seq, next }, sender, connection }: Exchange): void {
  sender.unacked ??= [];
  if (next === seq || sender.unacked.length >= MOST_UNACKED) return;
  sender.unacked.push({ seq, next, frame: p.number, time: p.time });
  connection.flow.charge(UNACKED_WEIGHT);
}

function noteSent(p: Packet, { segment, sender, clock }: Exchange, findings: number): void {
  const { seq, next } = segment;
  if (!(findings & Finding.zeroWindowProbe)) {
    if (sender.next === undefined || past(next, sender.next) > 0) {
      sender.next = next;
      sender.nextFrame = p.number;
      sender.nextAt = clock;
    }
    if (sender.ackable === undefined || seq === sender.ackable) sender.ackable = sender.next;
  }
  sender.window = segment.window;
  sender.windowIsFromSyn = segment.has(Flag.syn);
  sender.ack = segment.has(Flag.ack) ? segment.ack : undefined;
  sender.ackAt = clock;
  sender.findings = findings;
}

/** Forgets what the segment acknowledges, and notes the first segment that ends exactly there. */
function releaseAcked({ segment, peer, connection }: Exchange, analysis: Analysis): void {
  const { unacked = [] } = peer;
  const { ack } = segment;
  let kept = 0;
  for (const each of unacked) {
    if (past(each.next, ack) > 0) {
      if (past(ack, each.seq) > 0) each.seq = ack;
      unacked[kept++] = each;
    } else if (each.next === ack) {
      analysis.acked ??= each;
    }
  }
  connection.flow.charge((kept - unacked.length) * UNACKED_WEIGHT);
  while (unacked.length > kept) unacked.pop();
}

function spanOf(unacked: readonly Unacked[]): number {
  let { seq: first, next: last } = unacked[0];
  for (const { seq, next } of unacked) {
    if (past(seq, first) < 0) first = seq;
    if (past(next, last) > 0) last = next;
  }
  return past(last, first);
}

function measureFlight(p: Packet, { segment, sender, peer }: Exchange, analysis: Analysis): void {
  if (segment.length === 0 || !sender.flightIsKnown || !sender.unacked?.length) return;
  const bySequence = p.preference(prefs.bif_seq_based);
  analysis.bytesInFlight = bySequence
    ? past(sender.next ?? 0, peer.ack ?? sender.base ?? 0)
    : spanOf(sender.unacked) - past(segment.next, segment.end);
  analysis.bytesInFlight -= peer.sacked;
  analysis.bytesSincePush = sender.pushed + segment.length;
  sender.pushed = segment.has(Flag.psh) ? 0 : analysis.bytesSincePush;
}

function originalOf({ sender, connection }: Exchange): Analysis['original'] {
  return sender.unacked?.[0] ?? { frame: sender.nextFrame, time: connection.firstTime.plus(Time.of(0, sender.nextAt)) };
}

/** Judges a segment against its connection, and updates that. `withUnacked` adds what needs a list of segments. */
export function analyse(p: Packet, exchange: Exchange, withUnacked: boolean): Analysis {
  const { segment, sender } = exchange;
  const analysis = new Analysis();
  // A SYN that comes again opens the gaps that were passed over.
  if (segment.has(Flag.syn) && !segment.has(Flag.ack)) sender.next = sender.ackable;
  analysis.findings = classifyFlowControl(exchange) | (exchange.reusesPorts ? Finding.reusedPorts : 0);
  noteAcknowledgment(p, exchange, analysis);
  if (analysis.findings & Finding.lostSegment) sender.flightIsKnown = false;
  if (segment.next !== segment.seq && !(analysis.findings & Finding.keepAlive)) {
    analysis.findings |= classifyResend(p, exchange);
    if (withUnacked && analysis.findings & Finding.retransmission) analysis.original = originalOf(exchange);
  }
  noteSent(p, exchange, analysis.findings);
  if (!withUnacked) return analysis;
  awaitAcknowledgment(p, exchange);
  if (segment.has(Flag.ack)) releaseAcked(exchange, analysis);
  if (p.preference(prefs.track_bytes_in_flight)) measureFlight(p, exchange, analysis);
  return analysis;
}
