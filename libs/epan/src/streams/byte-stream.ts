import { type Blob, portable } from '@dorsal/spill';
import { past } from '../helpers/serial.ts';
import type { Account } from '../state/flow.ts';
import { Backlog, type NoteLayout, type Waiting } from './backlog.ts';

export type { NoteLayout };

/** Roughly what a segment costs beside its bytes. */
const SEGMENT_WEIGHT = 240;
/** Beyond this, the bytes that wait leave memory. */
const MOST_IN_MEMORY = 1 << 18;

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
  /** The highest offset among those that have waited since none did. */
  private furthest = -Infinity;
  private readonly backlog: Backlog<Note> | undefined;
  private readonly account: Account;

  /** With a `layout` for its notes, any number of segments can wait in flat memory, but only for `take`. */
  constructor(account: Account, position: number = 0, layout?: NoteLayout<Note>) {
    this.account = account;
    this.backlog = layout && new Backlog(account, layout);
    this.position = position;
  }

  /** How many segments wait. */
  get count(): number {
    return this.waiting.length - this.first + (this.backlog?.count ?? 0);
  }

  /** The segment that is next in turn, or the first beyond the gap. */
  get next(): { readonly offset: number; readonly note: Note } | undefined {
    return this.head;
  }

  /** For a stream that starts at a 32-bit sequence number: the offset that a later one stands for. */
  offsetOf(seq: number): number {
    return this.position + past(seq, this.position | 0);
  }

  /** Keeps a copy of a segment, which is `length` bytes on the wire. */
  add(offset: number, bytes: Uint8Array, note: Note, length: number = bytes.length): void {
    const { waiting } = this;
    const segment = { offset, length, captured: bytes.length, bytes: this.keep(bytes), note };
    const isFurthest = offset > this.furthest;
    if (isFurthest) this.furthest = offset;
    this.held += bytes.length;
    if (isFurthest && this.backlog && typeof segment.bytes === 'number') {
      this.backlog.push(segment);
      return;
    }
    let index = waiting.length;
    while (index > this.first && waiting[index - 1].offset > offset) index--;
    waiting.splice(index, 0, segment);
    this.reached = Math.min(this.reached, index - this.first);
    this.account.charge(weightOf(segment));
  }

  take(): InTurn<Note> | undefined {
    for (let segment = this.head; segment && segment.offset <= this.position; segment = this.head) {
      const { position } = this;
      const known = position - segment.offset;
      const bytes = known < segment.captured ? this.bytesOf(segment).subarray(known) : undefined;
      this.position = Math.max(position, segment.offset + segment.length);
      this.shift(segment);
      if (bytes) return { offset: position, bytes, note: segment.note };
    }
    return undefined;
  }

  /** In place of `take`: gives out nothing while there is any gap, and then everything. */
  takeAll(): Gathered<Note> | undefined {
    if (this.backlog) throw new TypeError('a stream with a backlog is taken in turn');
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
    for (let segment = this.head; segment; segment = this.head) this.shift(segment);
  }

  /** Of two at one offset, that in the backlog came first. */
  private get head(): Waiting<Note> | undefined {
    const listed = this.waiting.at(this.first);
    const queued = this.backlog?.head;
    return listed && (!queued || listed.offset < queued.offset) ? listed : queued;
  }

  private keep(bytes: Uint8Array): Buffer | number {
    if (this.held + this.count * SEGMENT_WEIGHT < MOST_IN_MEMORY) return Buffer.from(bytes);
    this.blob ??= this.account.newBlob();
    this.blob.write(this.stowed, bytes);
    this.stowed += bytes.length;
    return this.stowed - bytes.length;
  }

  private bytesOf({ bytes, captured }: Waiting<Note>): Buffer {
    return typeof bytes === 'number' ? (this.blob as Blob).read(bytes, captured) : bytes;
  }

  private shift(head: Waiting<Note>): void {
    this.reached = this.reach = 0;
    this.held -= head.captured;
    if (head === this.backlog?.head) {
      this.backlog.shift();
    } else {
      this.account.charge(-weightOf(head));
      if (++this.first * 2 >= this.waiting.length) {
        this.waiting = this.waiting.slice(this.first);
        this.first = 0;
      }
    }
    if (this.count > 0) return;
    if (this.blob) this.account.releaseBlob(this.blob);
    this.blob = undefined;
    this.stowed = 0;
    this.furthest = -Infinity;
  }
}

function weightOf({ bytes, captured }: Waiting<unknown>): number {
  return SEGMENT_WEIGHT + (typeof bytes === 'number' ? 0 : captured);
}

portable('epan', { ByteStream });
