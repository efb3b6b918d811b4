import { type Blob, portable } from '@dorsal/spill';
import type { Account } from '../state/flow.ts';

/** What is listed of a piece. */
export interface Listed {
  readonly frame: number;
  readonly offset: number;
  readonly length: number;
  readonly conflicts: boolean;
}

const WORDS = 4;
const ENTRY = WORDS * 4;

/** The pieces of a long message, outside memory: each byte in its place, as it first came, and a list of them. */
export class StowedPieces {
  /** Bytes from this offset on are counted, but not kept. */
  keptLength = Infinity;
  /** What has come: starts and ends in turn, in order, none touching. */
  private readonly spans: number[] = [];
  private count = 0;
  private readonly bytes: Blob;
  private readonly entries: Blob;
  private readonly account: Account;

  constructor(account: Account) {
    this.account = account;
    this.bytes = account.newBlob();
    this.entries = account.newBlob();
  }

  get contiguous(): number {
    return this.spans[0] === 0 ? this.spans[1] : 0;
  }

  /** Returns whether the bytes differ from some that were there. */
  put(offset: number, bytes: Uint8Array): boolean {
    const { spans } = this;
    const end = offset + bytes.length;
    let last = spans.length;
    while (last > 0 && spans[last - 2] > end) last -= 2;
    let first = last;
    while (first > 0 && spans[first - 1] >= offset) first -= 2;
    const part = (from: number, to: number): Uint8Array =>
      bytes.subarray(from - offset, Math.max(from, Math.min(to, this.keptLength)) - offset);
    let conflicts = false;
    let at = offset;
    for (let span = first; span < last; span += 2) {
      const [from, to] = [Math.max(spans[span], offset), Math.min(spans[span + 1], end)];
      const again = part(from, to);
      this.bytes.write(at, part(at, from));
      conflicts ||= again.length > 0 && !this.read(from, again.length).equals(again);
      at = to;
    }
    this.bytes.write(at, part(at, end));
    if (first === last) spans.splice(first, 0, offset, end);
    else spans.splice(first, last - first, Math.min(offset, spans[first]), Math.max(end, spans[last - 1]));
    return conflicts;
  }

  list({ frame, offset, length, conflicts }: Listed): void {
    const entry = Uint32Array.of(frame, offset, length, conflicts ? 1 : 0);
    this.entries.write(this.count++ * ENTRY, new Uint8Array(entry.buffer));
  }

  /** In the order that they were listed. */
  listed(): Listed[] {
    const words = new Uint32Array(this.count * WORDS);
    this.entries.readInto(new Uint8Array(words.buffer), 0);
    return Array.from({ length: this.count }, (_, index) => {
      const [frame, offset, length, conflicts] = words.subarray(index * WORDS);
      return { frame, offset, length, conflicts: conflicts === 1 };
    });
  }

  read(offset: number, length: number): Buffer {
    return this.bytes.read(offset, length);
  }

  release(): void {
    this.account.releaseBlob(this.bytes);
    this.account.releaseBlob(this.entries);
  }
}

portable('epan', { StowedPieces });
