import { type Blob, portable } from '@dorsal/spill';
import { past } from '../helpers/serial.ts';
import type { Account } from '../state/flow.ts';

/** Roughly what a segment costs beside its bytes. */
const SEGMENT_WEIGHT = 240;
/** Beyond this, the bytes that wait leave memory. */
const MOST_IN_MEMORY = 1 << 18;

interface Waiting<Note> {
  readonly offset: number;
  /** On the wire, and as captured. */
  readonly length: number;
  readonly captured: number;
  /** Or their place in the blob. */
  readonly bytes: Buffer | number;
  readonly note: Note;
}

/** Bytes whose turn has come, and which had not come before. */
export interface InTurn<Note> {
  readonly offset: number;
  readonly bytes: Buffer;
  readonly note: Note;
}

/** All that waited, as one. */
export interface Gathered<Note> {
  readonly bytes: Buffer;
  /** By offset, with those that brought nothing new. */
  readonly segments: readonly Pick<Waiting<Note>, 'offset' | 'length' | 'note'>[];
}

/** Puts one direction of a stream in order: each byte once. A `Note` is what its user keeps of a segment. */
export class ByteStream<Note> {
  /** The offset of the first byte that has not been given out. Set it to pass over bytes that were used at once. */
  position: number;
  /** The captured bytes that wait. */
  held = 0;
  /** By offset, from `first` on. */
  private waiting: Waiting<Note>[] = [];
  private first = 0;
  /** For `takeAll`: how many of them are known to follow without a gap, and where those end. */
  private reached = 0;
  private reach = 0;
  private blob: Blob | undefined = undefined;
  private stowed = 0;
  private readonly account: Account;

  constructor(account: Account, position: number = 0) {
    this.account = account;
    this.position = position;
  }

  /** How many segments wait. */
  get count(): number {
    return this.waiting.length - this.first;
  }

  /** The segment that is next in turn, or the first beyond the gap. */
  get next(): { readonly offset: number; readonly note: Note } | undefined {
    return this.waiting[this.first];
  }

  /** For a stream that starts at a 32-bit sequence number: the offset that a later one stands for. */
  offsetOf(seq: number): number {
    return this.position + past(seq, this.position | 0);
  }

  /** Keeps a copy of a segment, which is `length` bytes on the wire. */
  add(offset: number, bytes: Uint8Array, note: Note, length: number = bytes.length): void {
    const { waiting } = this;
    let index = waiting.length;
    while (index > this.first && waiting[index - 1].offset > offset) index--;
    const segment = { offset, length, captured: bytes.length, bytes: this.keep(bytes), note };
    waiting.splice(index, 0, segment);
    this.reached = Math.min(this.reached, index - this.first);
    this.tally(segment, 1);
  }

  take(): InTurn<Note> | undefined {
    while (this.count > 0 && this.waiting[this.first].offset <= this.position) {
      const segment = this.waiting[this.first];
      const { position } = this;
      const known = position - segment.offset;
      const bytes = known < segment.captured ? this.bytesOf(segment).subarray(known) : undefined;
      this.position = Math.max(position, segment.offset + segment.length);
      this.shift();
      if (bytes) return { offset: position, bytes, note: segment.note };
    }
    return undefined;
  }

  /** In place of `take`: gives out nothing while there is any gap, and then everything. */
  takeAll(): Gathered<Note> | undefined {
    const { waiting, first } = this;
    this.reach = Math.max(this.reach, this.position);
    for (; this.reached < this.count; this.reached++) {
      const { offset, length } = waiting[first + this.reached];
      if (offset > this.reach) return undefined;
      this.reach = Math.max(this.reach, offset + length);
    }
    const segments = waiting.slice(first);
    const parts: Buffer[] = [];
    for (let next = this.take(); next; next = this.take()) parts.push(next.bytes);
    return { bytes: Buffer.concat(parts), segments };
  }

  /** Drops all that waits. */
  clear(): void {
    while (this.count > 0) this.shift();
  }

  private keep(bytes: Uint8Array): Buffer | number {
    if (this.held < MOST_IN_MEMORY) return Buffer.from(bytes);
    this.blob ??= this.account.newBlob();
    this.blob.write(this.stowed, bytes);
    this.stowed += bytes.length;
    return this.stowed - bytes.length;
  }

  private bytesOf({ bytes, captured }: Waiting<Note>): Buffer {
    return typeof bytes === 'number' ? (this.blob as Blob).read(bytes, captured) : bytes;
  }

  private shift(): void {
    this.reached = this.reach = 0;
    this.tally(this.waiting[this.first++], -1);
    if (this.first * 2 < this.waiting.length) return;
    this.waiting = this.waiting.slice(this.first);
    this.first = 0;
    if (this.count > 0 || !this.blob) return;
    this.account.releaseBlob(this.blob);
    this.blob = undefined;
    this.stowed = 0;
  }

  private tally({ bytes, captured }: Waiting<Note>, sign: number): void {
    this.held += sign * captured;
    this.account.charge(sign * (SEGMENT_WEIGHT + (typeof bytes === 'number' ? 0 : captured)));
  }
}

portable('epan', { ByteStream });
