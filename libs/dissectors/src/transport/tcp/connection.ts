import {
  type ByteStream,
  counter,
  type Flow,
  groupState,
  outcome,
  type Packet,
  portable,
  type Subject,
  type Time,
} from '@dorsal/epan';
import type { Pdu } from './pdu.ts';
import { Flag, type Segment } from './segment.ts';

export const SCALE_UNKNOWN = -1;
export const NO_SCALING = -2;

/** The bits of `tcp.completeness`. */
export const Seen = { syn: 1, synAck: 2, ack: 4, data: 8, fin: 16, rst: 32 } as const;

const BOTH_ENDS = 0b11;
const CONGESTION_FLAGS = Flag.ae | Flag.cwr | Flag.ece;

/** A segment that the peer has not acknowledged yet. */
export interface Unacked {
  seq: number;
  readonly next: number;
  readonly frame: number;
  readonly time: Time;
}

/** What is known of one end's sending. Times are those of `Exchange.clock`. */
export class Sender {
  /** The sequence number that relative ones count from. */
  base: number | undefined = undefined;
  scale: number = SCALE_UNKNOWN;
  closedFirst = false;

  /** The highest number sent so far, if any has been; and the segment that reached it. */
  next: number | undefined = undefined;
  nextFrame = 0;
  nextAt = -Infinity;
  /** The highest number sent without a gap in the capture. */
  ackable: number | undefined = undefined;
  /** From the oldest to the newest. */
  unacked: Unacked[] | undefined = undefined;
  /** After a gap, bytes in flight are unknown until the peer acknowledges something. */
  flightIsKnown = true;
  pushed = 0;

  /** Its last segment's window, acknowledgment, time and findings. */
  window = -1;
  windowIsFromSyn = false;
  ack: number | undefined = undefined;
  ackAt = -Infinity;
  findings = 0;
  /** The frame that first gave `ack`, and how often it has been repeated. */
  ackFrame = 0;
  duplicateAcks = 0;
  /** Since then, the peer has acknowledged more than it was seen to send. */
  isOvertaken = false;
  /** How many bytes its last segment acknowledged selectively. */
  sacked = 0;

  /** Messages of the next protocol that span segments, by sequence number. */
  pdus: Pdu[] | undefined = undefined;
  /** Under `tcp.reassemble_out_of_order`. */
  ordered: ByteStream<number> | undefined = undefined;
}

export class Connection {
  readonly index: number;
  readonly flow: Flow;
  /** The end that sent the first segment, and the other. */
  readonly first = new Sender();
  readonly second = new Sender();
  readonly firstTime: Time;
  previousTime: Time;
  synTime: Time | undefined = undefined;
  initialRtt: Time | undefined = undefined;
  serverPort = 0;
  completeness = 0;
  sentFastOpenData = false;
  hasAccurateEcn = false;
  private readonly subject: Subject | undefined;
  private offeredAccurateEcn = false;
  private isNew = true;
  /** A bit for each direction that has sent a FIN. */
  private closedEnds = 0;

  constructor(flow: Flow, p: Packet) {
    this.index = streamCount.next(p);
    this.subject = p.subject(p.tree.layer.number);
    this.flow = flow;
    this.firstTime = this.previousTime = p.time;
  }

  /** As it is at the end of the capture, if a first pass has seen that; else as it is now. */
  finalCompleteness(p: Packet): number {
    return completenesses.get(p, this.subject) ?? this.completeness;
  }

  finalRtt(p: Packet): Time | undefined {
    return this.initialRtt ?? initialRtts.get(p, this.subject);
  }

  see(p: Packet, seen: number): void {
    if ((this.completeness | seen) === this.completeness) return;
    this.completeness |= seen;
    completenesses.set(p, this.subject, this.completeness);
  }

  /** Follows the handshake and the close. */
  advance(p: Packet, segment: Segment): void {
    const kind = segment.flags & (Flag.syn | Flag.ack);
    const congestion = segment.flags & CONGESTION_FLAGS;
    let seen = (segment.has(Flag.fin) ? Seen.fin : 0) | (segment.has(Flag.rst) ? Seen.rst : 0);
    if (segment.length > 0 && !segment.has(Flag.syn)) seen |= Seen.data;
    if (kind === Flag.syn) {
      // As in the reference, a SYN's data counts only if the ports are new.
      if (segment.length > 0 && this.isNew && this.completeness === 0) seen |= Seen.data;
      this.serverPort = p.dstPort;
      this.synTime = p.time;
      this.offeredAccurateEcn = congestion === CONGESTION_FLAGS;
    } else if (kind === (Flag.syn | Flag.ack)) {
      seen |= Seen.synAck;
      this.serverPort = p.srcPort;
      this.hasAccurateEcn ||= this.offeredAccurateEcn && (congestion & ~Flag.ece) !== 0;
    } else if (kind === Flag.ack) {
      if (segment.length === 0) seen |= Seen.ack;
      if (this.initialRtt === undefined && this.synTime?.toSeconds()) {
        this.initialRtt = p.time.minus(this.synTime);
        initialRtts.set(p, this.subject, this.initialRtt);
      }
    }
    // As in the reference, the first segment counts only if it is a SYN, and a SYN only if it is the first.
    if (!this.isNew) this.see(p, seen);
    else if (kind === Flag.syn) this.see(p, Seen.syn | seen);
    this.isNew = false;
    if (segment.has(Flag.fin)) this.closedEnds |= 1 << p.direction;
    this.flow.isFinished ||= segment.has(Flag.rst) || this.closedEnds === BOTH_ENDS;
  }
}

const CONNECTION_WEIGHT = 800;
const streamCount = counter('tcp.stream');
const completenesses = outcome('tcp.completeness', { isRemark: true });
const initialRtts = outcome<Time>('tcp.initial_rtt', { isRemark: true });
const connections = groupState('tcp', (flow, p) => new Connection(flow, p), CONNECTION_WEIGHT);

/** The `tcp.stream` of the packet's flow, if that is a TCP connection. */
export function streamIndexOf(p: Packet): number | undefined {
  return connections.peek(p.flow)?.index;
}

/** A segment in its connection: who sent it, and to whom. */
export class Exchange {
  readonly segment: Segment;
  readonly connection: Connection;
  readonly sender: Sender;
  readonly peer: Sender;
  /** Nanoseconds since the connection's first segment. */
  readonly clock: number;
  /** It opens a connection on the ports of an earlier one. */
  reusesPorts = false;

  constructor(p: Packet, segment: Segment) {
    const { direction } = p;
    this.segment = segment;
    this.connection = connections.of(p);
    const { first, second } = this.connection;
    this.sender = direction === 0 ? first : second;
    this.peer = direction === 0 ? second : first;
    this.clock = -this.connection.firstTime.nanosecondsSince(p.record);
  }
}

/** Finds the segment's connection. A SYN with a new sequence number starts another on the same ports. */
export function enterConnection(p: Packet, segment: Segment): Exchange {
  const flow = p.enterFlow('tcp', p.srcPort, p.dstPort);
  let exchange = new Exchange(p, segment);
  const { base } = exchange.sender;
  if (segment.has(Flag.syn) && base !== undefined && base !== segment.seq && !p.isQuoted) {
    if (segment.has(Flag.ack)) {
      exchange.sender.base = segment.seq;
    } else {
      p.session.flows.remove(flow);
      p.enterFlow('tcp', p.srcPort, p.dstPort);
      exchange = new Exchange(p, segment);
      exchange.connection.see(p, Seen.syn);
    }
    exchange.reusesPorts = true;
  }
  return exchange;
}

portable('tcp', { Connection, Sender });
