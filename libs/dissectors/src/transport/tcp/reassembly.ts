/** Gives the next protocol whole messages: holds what it cannot use yet, and calls it again when there is more. */
import {
  Assembly,
  bool,
  builtin,
  bytes,
  count,
  fields,
  frameNumber,
  Limit,
  none,
  type Packet,
  past,
  type Reader,
  StreamRequest,
  showFragments,
  u32,
} from '@dorsal/epan';
import { Finding } from './analysis.ts';
import type { Exchange } from './connection.ts';
import { Pdu } from './pdu.ts';
import { type EarlySegment, Reordering } from './reordering.ts';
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
export class Reassembly {
  private readonly r: Reader;
  private readonly p: Packet;
  private readonly exchange: Exchange;
  private readonly deliver: Deliver;
  /** The sequence number of offset 0 of the reader. */
  private readonly origin: number;
  private readonly payloadStart: number;

  /** Set if the payload is not this packet's own, but one that waited for it. */
  private readonly early: EarlySegment | undefined;

  /** `r` is at the payload, which was captured whole. */
  constructor(r: Reader, p: Packet, exchange: Exchange, deliver: Deliver, early?: EarlySegment) {
    const { segment } = exchange;
    this.r = r;
    this.p = p;
    this.exchange = exchange;
    this.deliver = deliver;
    this.payloadStart = r.pos;
    this.early = early;
    this.origin = early?.seq ?? (segment.seq + (segment.has(Flag.syn) ? 1 : 0) - r.pos) | 0;
  }

  /** What the `findings` of the analysis call sent again is passed over. */
  run(findings: number = 0): void {
    const { r, p } = this;
    const known = this.pduAt(this.seq);
    if (findings & Finding.retransmission || (known?.seq === this.seq && r.remaining <= known.length)) {
      this.showData(r.pos, r.remaining, 'Retransmitted ');
      return;
    }
    if (findings & Finding.spuriousRetransmission) return;
    if (known && past(this.seq, known.seq) < known.length) {
      // The byte of a keep-alive is not the further segment that a message waits for.
      if (findings & Finding.keepAlive && known.assembly && known.takesSegment) {
        this.showHeld(known, r.pos, r.remaining);
        return;
      }
      if (known.hasDelivered(past(this.seq, known.seq) + r.remaining)) {
        showOverlap(r, p);
        return;
      }
      this.continuePdu(known);
      if (r.remaining === 0) return;
      // The columns keep what the first message made of them.
      p.info?.fence();
      if (p.column) p.column.frozen = true;
    }
    const request = this.offer(r.windowAt(r.pos));
    if (p.column) p.column.frozen = false;
    if (request.start < 0) return;
    const start = request.start - r.base;
    this.showHeld(this.startPdu(start, request), start, r.length - start);
  }

  /** Like `run`, but a segment that comes early waits until those before it are there. */
  runInOrder(): void {
    const { r, p, exchange, seq } = this;
    const { sender, connection } = exchange;
    sender.reordering ??= new Reordering(connection.flow, sender.base === undefined ? seq : (sender.base + 1) | 0);
    const { reordering } = sender;
    const end = (seq + r.remaining) | 0;
    if (past(seq, reordering.expected) > 0 && reordering.hold(seq, p.number, r.bytesAt(r.pos, r.remaining))) {
      p.info?.add(' ', HELD_NOTE);
      this.showData(r.pos, r.remaining);
      return;
    }
    if (past(end, reordering.expected) <= 0) {
      const known = this.pduAt(seq);
      if (known?.assembly) p.info?.add(' ', HELD_NOTE);
      this.run(Finding.retransmission);
      return;
    }
    const ownInfo = p.info?.unfenced ?? '';
    r.skip(past(reordering.expected, seq));
    reordering.expected = end;
    this.run();
    for (let early = reordering.take(); early; early = reordering.take()) {
      if (!p.info?.unfenced.startsWith(ownInfo) && !p.info?.unfenced.endsWith(HELD_NOTE)) p.info?.fence();
      new Reassembly(p.readerOf(early.bytes), p, exchange, this.deliver, early).run();
    }
  }

  /** At a FIN: delivers the message that was to end with the connection. */
  close(): void {
    const pdu = this.exchange.sender.pdus?.at(-1);
    if (!pdu?.endsAtClose || !pdu.assembly) return;
    const length = past(this.exchange.segment.end, pdu.seq);
    if (this.exchange.segment.length === 0) pdu.assembly.add(this.p.number, length, new Uint8Array(0));
    if (pdu.assembly.contiguous < length) return;
    const whole = this.p.addSource('Reassembled TCP', pdu.assembly.join());
    this.showSegments(whole, pdu.assembly);
    this.deliver(whole, this.p, this.exchange);
    this.finish(pdu, whole.length);
  }

  private get seq(): number {
    return (this.origin + this.r.pos) | 0;
  }

  /** The last message that starts at or before a sequence number. */
  private pduAt(seq: number): Pdu | undefined {
    const { pdus } = this.exchange.sender;
    if (pdus) for (let i = pdus.length - 1; i >= 0; i--) if (past(pdus[i].seq, seq) <= 0) return pdus[i];
    return undefined;
  }

  /** `isLastTry`: no later segment adds to the message. */
  private offer(data: Reader, isLastTry: boolean = false): StreamRequest {
    const { p } = this;
    const request = new StreamRequest();
    request.isLast = this.exchange.segment.has(Flag.fin);
    data.stream = request;
    const undo = p.isSecondPass && !isLastTry ? rememberLooks(p) : undefined;
    this.deliver(data, p, this.exchange);
    // A second pass knows that the rest will come, so the next protocol has no say in bytes that only start a message.
    if (request.start === data.base) undo?.();
    return request;
  }

  private startPdu(offset: number, { needed, isUnwanted }: StreamRequest): Pdu {
    const { r, p } = this;
    const { sender, connection } = this.exchange;
    const held = r.length - offset;
    const pdu = new Pdu((this.origin + offset) | 0, isUnwanted ? undefined : new Assembly(connection.flow));
    pdu.assembly?.add(this.early?.frame ?? p.number, 0, r.bytesAt(offset, held));
    pdu.extend(held, needed);
    const outcome = p.hindsight(pdu);
    if (outcome !== pdu) pdu.outcome = outcome;
    sender.pdus ??= [];
    const { pdus } = sender;
    const index = pdus.findLastIndex(({ seq }) => past(seq, pdu.seq) <= 0) + 1;
    pdus.splice(index, 0, pdu);
    if (pdus.length > MOST_PDUS) pdus.shift()?.assembly?.release();
    else connection.flow.charge(PDU_WEIGHT);
    return pdu;
  }

  /** Adds the bytes that belong to a message, and moves past them. */
  private continuePdu(pdu: Pdu): void {
    const { r, p } = this;
    const start = r.pos;
    const offset = past(this.seq, pdu.seq);
    if (pdu.takesSegment)
      pdu.length = pdu.outcome?.completedIn === p.number ? pdu.outcome.length : offset + r.remaining;
    pdu.takesSegment = false;
    pdu.offeredIn = 0;
    const length = Math.min(r.remaining, pdu.length - offset);
    const { assembly } = pdu;
    // A message past the size limit is passed over, up to where the next one starts.
    if (assembly && !assembly.add(this.early?.frame ?? p.number, offset, r.bytesAt(start, length))) this.abandon(pdu);
    r.skip(length);
    if (pdu.assembly && pdu.assembly.contiguous >= pdu.length) this.deliverPdu(pdu, pdu.assembly, start, offset);
    else this.showHeld(pdu, start, length);
  }

  /** `start` is where this segment's part of the message is in the reader, and `offset` in the message. */
  private deliverPdu(pdu: Pdu, assembly: Assembly, start: number, offset: number): void {
    const { r, p } = this;
    const whole = p.addSource('Reassembled TCP', assembly.join());
    const { top } = p.tree;
    const before = top.lastChild;
    pdu.offeredIn = p.number;
    const request = this.offer(whole, pdu.outcome?.offeredIn === p.number);
    const used = request.start < 0 ? whole.length : request.start - whole.base;
    if (used < offset) {
      // Still not whole: it takes the rest of this segment too.
      if (p.listsLayers) p.sources = p.sources.filter((source) => source !== whole.source);
      pdu.extend(whole.length, request.needed);
      if (r.remaining > 0) this.continuePdu(pdu);
      else this.showHeld(pdu, start, r.pos - start);
      return;
    }
    this.showData(start, r.pos - start);
    const list = this.showSegments(whole, assembly);
    if (list && before) top.move(list, before);
    this.finish(pdu, used);
    if (request.start < 0) return;
    const restStart = start + used - offset;
    if (r.remaining > 0) r.seek(restStart);
    else this.startPdu(restStart, request);
  }

  private finish(pdu: Pdu, length: number): void {
    pdu.assembly?.release();
    pdu.assembly = undefined;
    pdu.length = length;
    pdu.endsAtClose = false;
    pdu.completedIn = this.p.number;
  }

  private abandon(pdu: Pdu): void {
    pdu.assembly?.release();
    pdu.assembly = undefined;
    this.p.session.warn(`A message over TCP is longer than ${Limit.message >> 20} MiB, and is not reassembled.`);
  }

  private showSegments(whole: Reader, { pieces }: Assembly): Reader['last'] {
    whole.enter(this.p.tree.top);
    const list = showFragments(whole, f, pieces);
    whole.close();
    return list;
  }

  private showHeld(pdu: Pdu, start: number, length: number): void {
    const { r, p } = this;
    const completedIn = pdu.outcome?.completedIn ?? 0;
    if (completedIn !== 0 && completedIn !== p.number) r.add(f.reassembled_in, completedIn);
    if (start === this.payloadStart && !this.early) {
      p.column?.set('TCP');
      p.info?.add(' ', HELD_NOTE);
    }
    this.showData(start, length);
  }

  private showData(start: number, length: number, kind: string = ''): void {
    if (this.early) return;
    this.r.showAt(f.segment_data, start, length)?.setLabel(`${kind}TCP segment data (${count(length, 'byte')})`);
  }
}
