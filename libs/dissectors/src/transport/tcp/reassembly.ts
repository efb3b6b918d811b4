/** Gives the next protocol whole messages: holds what it cannot use yet, and calls it again when there is more. */
import {
  ByteStream,
  bool,
  builtin,
  bytes,
  count,
  fields,
  frameNumber,
  type InTurn,
  type Joined,
  MessageLoop,
  none,
  type Packet,
  type Piece,
  type Reader,
  type StreamRequest,
  showFragments,
  u32,
} from '@dorsal/epan';
import { Finding } from './analysis.ts';
import type { Exchange } from './connection.ts';
import { Pdu } from './pdu.ts';
import { Flag } from './segment.ts';

const needsAllLayers = true;

export const reassemblyFields = fields('tcp', {
  list: none('Reassembled TCP Segments', { name: 'tcp.segments', needsAllLayers }),
  piece: frameNumber('TCP Segment', { name: 'tcp.segment', needsAllLayers }),
  count: u32('Segment count', { name: 'tcp.segment.count', needsAllLayers }),
  length: u32('Reassembled TCP length', { name: 'tcp.reassembled.length', needsAllLayers }),
  data: bytes('Reassembled TCP Data', { name: 'tcp.reassembled.data', needsAllLayers }),
  overlap: bool('Segment overlap', { name: 'tcp.segment.overlap', needsAllLayers }),
  conflict: bool('Conflicting data in segment overlap', { name: 'tcp.segment.overlap.conflict', needsAllLayers }),
  reassembled_in: frameNumber('Reassembled PDU in frame', { needsAllLayers }),
  segment_data: bytes('TCP segment data', { needsAllLayers }),
});
const f = reassemblyFields;

/** Finished messages are remembered a while, to know their retransmissions; stalled ones may yet be filled in. */
const MOST_PDUS = 64;
const PDU_WEIGHT = 400;
/** Beyond these, a gap is taken to be lost for good. */
const MOST_EARLY_BYTES = 16 << 20;
const MOST_EARLY_SEGMENTS = 10_000;
const HELD_NOTE = '[TCP segment of a reassembled PDU]';

/** A segment that is not known to be sent again has bytes that were delivered already. */
function showOverlap(r: Reader, p: Packet): void {
  const cause = 'New fragment overlaps old data (retransmission?)';
  const text = `[Reassembly error, protocol TCP: ${cause}]`;
  p.info?.append(text);
  r.enter(p.tree.top);
  r.expert(builtin['malformed.reassembly'], r.add(builtin.malformed, undefined)?.setLabel(text), cause);
  r.close();
}

/** Returns how to put the columns, the layers and the tree back as they are now. */
function rememberLooks(p: Packet): () => void {
  const {
    column,
    info,
    layers,
    tree: { top },
  } = p;
  const [protocol, text, count, last] = [column?.unfenced ?? '', info?.unfenced ?? '', layers.length, top.lastChild];
  return () => {
    column?.set(protocol);
    info?.set(text);
    layers.length = count;
    top.dropAfter(last);
  };
}

export type Deliver = (r: Reader, p: Packet, exchange: Exchange) => void;

/** The reassembly of one segment's payload. */
export class Reassembly extends MessageLoop<Pdu> {
  private readonly exchange: Exchange;
  private readonly receiver: Deliver;
  /** The sequence number of offset 0 of the reader. */
  private readonly origin: number;
  private readonly payloadStart: number;
  /** Set if the payload is not this packet's own, but one that waited for it. The note is its frame. */
  private readonly early: InTurn<number> | undefined;

  /** `r` is at the payload, which was captured whole. */
  constructor(r: Reader, p: Packet, exchange: Exchange, receiver: Deliver, early?: InTurn<number>) {
    super(r, p, exchange.connection.flow);
    const { segment } = exchange;
    this.exchange = exchange;
    this.receiver = receiver;
    this.payloadStart = r.pos;
    this.early = early;
    this.origin = (early?.offset ?? segment.seq + (segment.has(Flag.syn) ? 1 : 0) - r.pos) | 0;
  }

  /** What the `findings` of the analysis call sent again is passed over. */
  run(findings: number = 0): void {
    const { r, p } = this;
    const known = this.pduAt(this.seq);
    const offset = known?.offsetOf(this.seq) ?? 0;
    if (findings & Finding.retransmission || (known && offset === 0 && r.remaining <= known.length)) {
      this.showData(r.pos, r.remaining, 'Retransmitted ');
      return;
    }
    if (findings & Finding.spuriousRetransmission) return;
    if (known && offset < known.length) {
      // The byte of a keep-alive is not the further segment that a message waits for.
      if (findings & Finding.keepAlive && known.assembly && known.takesSegment) {
        this.showHeld(known, r.pos, r.remaining);
        return;
      }
      if (known.hasDelivered(offset + r.remaining)) {
        showOverlap(r, p);
        return;
      }
      this.extend(known, offset);
      if (r.remaining === 0) return;
      // The columns keep what the first message made of them.
      p.info?.fence();
      if (p.column) p.column.frozen = true;
    }
    this.begin();
  }

  /** Like `run`, but a segment that comes early waits until those before it are there. */
  runInOrder(): void {
    const { r, p, exchange, seq } = this;
    const { sender, connection } = exchange;
    sender.ordered ??= new ByteStream(connection.flow, sender.base === undefined ? seq : sender.base + 1);
    const { ordered } = sender;
    const offset = ordered.offsetOf(seq);
    const end = offset + r.remaining;
    if (offset > ordered.position && this.wait(ordered, offset)) return;
    if (end <= ordered.position) {
      if (this.pduAt(seq)?.assembly) p.info?.add(' ', HELD_NOTE);
      this.run(Finding.retransmission);
      return;
    }
    const ownInfo = p.info?.unfenced ?? '';
    r.skip(ordered.position - offset);
    ordered.position = end;
    this.run();
    for (let early = ordered.take(); early; early = ordered.take()) {
      if (!p.info?.unfenced.startsWith(ownInfo) && !p.info?.unfenced.endsWith(HELD_NOTE)) p.info?.fence();
      new Reassembly(p.readerOf(early.bytes), p, exchange, this.receiver, early).run();
    }
  }

  /** At a FIN: delivers the message that was to end with the connection. */
  close(): void {
    const { p, exchange } = this;
    const pdu = exchange.sender.pdus?.at(-1);
    if (!pdu?.endsAtClose || !pdu.assembly) return;
    const { assembly } = pdu;
    const length = pdu.offsetOf(exchange.segment.end);
    if (exchange.segment.length === 0) assembly.add(p.number, length, new Uint8Array(0));
    if (assembly.contiguous < length) return;
    const whole = this.join(assembly);
    if (!assembly.isOverlong) this.showSegments(whole, assembly.pieces);
    this.receiver(whole, p, exchange);
    this.finish(pdu, assembly.contiguous);
  }

  protected get carrier(): string {
    return 'TCP';
  }

  protected override get frame(): number {
    return this.early?.note ?? this.p.number;
  }

  protected override get isClosing(): boolean {
    return this.exchange.segment.has(Flag.fin);
  }

  protected override get showsRest(): boolean {
    return false;
  }

  protected override knownLength(pdu: Pdu): number | undefined {
    return this.completionOf(pdu) === this.p.number ? pdu.finalLength(this.p) : undefined;
  }

  protected override extend(pdu: Pdu, offset: number): void {
    pdu.noteOffer(this.p, 0);
    super.extend(pdu, offset);
  }

  protected override finish(pdu: Pdu, length: number): void {
    super.finish(pdu, length);
    pdu.noteLength(this.p);
  }

  protected deliver(data: Reader, request: StreamRequest, pdu: Pdu | undefined): void {
    const { p } = this;
    pdu?.noteOffer(p, p.number);
    data.stream = data.source.overflow ? undefined : request;
    const undo = p.session.pass === 'second' && !pdu?.isLastOffer(p) ? rememberLooks(p) : undefined;
    this.receiver(data, p, this.exchange);
    // A second pass knows that the rest will come, so the next protocol has no say in bytes that only start a message.
    if (request.start === data.base) undo?.();
    if (p.column && !pdu) p.column.frozen = false;
  }

  protected keep(start: number): Pdu {
    const { sender, connection } = this.exchange;
    const pdu = new Pdu(this.p, (this.origin + start) | 0);
    sender.pdus ??= [];
    const { pdus } = sender;
    pdus.splice(pdus.findLastIndex((each) => each.offsetOf(pdu.seq) >= 0) + 1, 0, pdu);
    if (pdus.length <= MOST_PDUS) connection.flow.charge(PDU_WEIGHT);
    else pdus.splice(pdus[0] === pdu ? 1 : 0, 1)[0].release();
    return pdu;
  }

  protected showHeld(pdu: Pdu, start: number, length: number): void {
    const { r, p } = this;
    const completedIn = this.completionOf(pdu);
    if (completedIn !== 0 && completedIn !== p.number) r.add(f.reassembled_in, completedIn);
    if (start === this.payloadStart && !this.early) {
      p.column?.set('TCP');
      p.info?.add(' ', HELD_NOTE);
    }
    this.showData(start, length);
  }

  protected showJoined({ whole, pieces, before }: Joined, start: number, length: number): void {
    this.showData(start, length);
    const list = pieces && this.showSegments(whole, pieces);
    if (list && before) this.p.tree.top.move(list, before);
  }

  private get seq(): number {
    return (this.origin + this.r.pos) | 0;
  }

  /** The last message that starts at or before a sequence number. */
  private pduAt(seq: number): Pdu | undefined {
    const { pdus } = this.exchange.sender;
    if (pdus) for (let i = pdus.length - 1; i >= 0; i--) if (pdus[i].offsetOf(seq) >= 0) return pdus[i];
    return undefined;
  }

  /** Holds an early segment. Returns false if too much is waiting; the stream then goes on from this one. */
  private wait(ordered: ByteStream<number>, offset: number): boolean {
    const { r, p } = this;
    if (ordered.held > MOST_EARLY_BYTES || ordered.count >= MOST_EARLY_SEGMENTS) {
      p.session.losses.add('TCP segments not dissected, as the gap before them was never filled', ordered.count);
      ordered.clear();
      ordered.position = offset;
      return false;
    }
    ordered.add(offset, r.bytesAt(r.pos, r.remaining), p.number);
    p.info?.add(' ', HELD_NOTE);
    this.showData(r.pos, r.remaining);
    return true;
  }

  private showSegments(whole: Reader, pieces: readonly Piece[]): Reader['last'] {
    whole.enter(this.p.tree.top);
    const list = showFragments(whole, f, pieces);
    whole.close();
    return list;
  }

  private showData(start: number, length: number, kind: string = ''): void {
    if (this.early) return;
    this.r.showAt(f.segment_data, start, length)?.setLabel(`${kind}TCP segment data (${count(length, 'byte')})`);
  }
}
