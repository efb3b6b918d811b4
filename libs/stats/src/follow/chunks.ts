import { Pages, type Sequence } from '@dorsal/spill';
import type { Room } from '../shared/room.ts';
import type { End } from './request.ts';
import type { Moment, Piece } from './sequencer.ts';

export const HEX_ROW = 16;
export const BASE64_ROW = 57;
/** Each part but the last is whole rows in every mode, so parts can be printed one by one. */
const PART = 64 * HEX_ROW * BASE64_ROW;

interface Heading extends Moment {
  /** 0 is the end that spoke first. */
  readonly peer: 0 | 1;
  /** By default, the peer. A call that passes through a proxy has more senders than peers. */
  readonly sender: End | undefined;
  /** Of its first byte, among all that the peer sent. */
  readonly offset: number;
  readonly length: number;
  readonly missing: number | undefined;
}

export interface Chunk {
  readonly heading: Heading;
  /** Its bytes. Each part is valid until the next. */
  parts(): Iterable<Buffer>;
}

/** The chunks of a followed stream that are in a range, in pages. */
export class Chunks implements Iterable<Chunk> {
  /** How many bytes each peer has sent so far. */
  readonly offsets: number[] = [0, 0];
  private count = 0;
  private size = 0;
  private readonly headings: Sequence<Heading>;
  private readonly bytes: Pages;
  private readonly buffer: Buffer = Buffer.allocUnsafeSlow(PART);
  private readonly first: number;
  private readonly last: number;

  /** The range counts from 1. */
  constructor(room: Room, first: number, last: number) {
    this.headings = room.sequence();
    this.bytes = new Pages(room.spill.pool);
    this.first = first;
    this.last = last;
    room.keep({ release: () => this.bytes.clear() });
  }

  /** A piece without bytes is no chunk. */
  add(peer: 0 | 1, { frame, time, missing, bytes, rest }: Piece, sender?: End): void {
    if (this.count >= this.last) return;
    const isKept = this.count + 1 >= this.first;
    let length = this.take(bytes, isKept);
    if (rest) for (const part of rest) length += this.take(part, isKept);
    if (length === 0) return;
    if (isKept) this.headings.push({ frame, time, peer, sender, offset: this.offsets[peer], length, missing });
    this.offsets[peer] += length;
    this.count++;
  }

  *[Symbol.iterator](): Iterator<Chunk> {
    let end = 0;
    for (const heading of this.headings) {
      const start = end;
      end += heading.length;
      yield { heading, parts: () => this.partsOf(start, start + heading.length) };
    }
  }

  private take(part: Uint8Array, isKept: boolean): number {
    if (isKept) {
      this.bytes.write(this.size, part);
      this.size += part.length;
    }
    return part.length;
  }

  private *partsOf(start: number, end: number): Generator<Buffer> {
    for (let at = start; at < end; at += PART) {
      const part = this.buffer.subarray(0, Math.min(PART, end - at));
      this.bytes.read(at, part);
      yield part;
    }
  }
}
