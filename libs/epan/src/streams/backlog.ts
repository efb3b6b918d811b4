import { type Blob, portable } from '@dorsal/spill';
import type { Account } from '../state/flow.ts';

export interface Waiting<Note> {
  readonly offset: number;
  /** On the wire, and as captured. */
  readonly length: number;
  readonly captured: number;
  /** Or their place in the stream's blob. */
  readonly bytes: Buffer | number;
  readonly note: Note;
}

/** A note as `size` numbers. Mark it `constant` if its stream is a flow's state. */
export interface NoteLayout<Note> {
  readonly size: number;
  toNumbers(note: Note): readonly number[];
  fromNumbers(numbers: Float64Array): Note;
}

/** The numbers of a row before those of its note. */
const OWN_NUMBERS = 4;

/** A queue of segments whose bytes are in a blob. Only the first is in memory. */
export class Backlog<Note> {
  head: Waiting<Note> | undefined = undefined;
  private rows: Blob | undefined = undefined;
  private first = 0;
  private end = 0;
  private readonly account: Account;
  private readonly layout: NoteLayout<Note>;

  constructor(account: Account, layout: NoteLayout<Note>) {
    this.account = account;
    this.layout = layout;
  }

  get count(): number {
    return this.end - this.first;
  }

  push(segment: Waiting<Note>): void {
    const { offset, length, captured, bytes, note } = segment;
    const row = Float64Array.of(offset, length, captured, bytes as number, ...this.layout.toNumbers(note));
    this.rows ??= this.account.newBlob();
    this.rows.write(this.end++ * row.byteLength, new Uint8Array(row.buffer));
    this.head ??= segment;
  }

  shift(): void {
    const rows = this.rows as Blob;
    if (++this.first === this.end) {
      this.account.releaseBlob(rows);
      this.rows = this.head = undefined;
      this.first = this.end = 0;
      return;
    }
    const row = new Float64Array(OWN_NUMBERS + this.layout.size);
    rows.readInto(new Uint8Array(row.buffer), this.first * row.byteLength);
    const [offset, length, captured, bytes] = row;
    this.head = { offset, length, captured, bytes, note: this.layout.fromNumbers(row.subarray(OWN_NUMBERS)) };
  }
}

portable('epan', { Backlog });
