import { Pages } from './pages.ts';
import type { Spill } from './spill.ts';

const WORD = 4;
const FIRST_BUFFER = 1024;

/** Packable values in the order that they were added, in pages. They come back as copies. */
export class Sequence<Value> implements Iterable<Value> {
  /** The position of the next value to be added. */
  end = 0;
  private buffer: Buffer = Buffer.alloc(0);
  /** Each value is a word for its length, and then its bytes. Positions count words. */
  private readonly pages: Pages;
  private readonly spill: Spill;

  constructor(spill: Spill) {
    this.spill = spill;
    this.pages = new Pages(spill.pool);
  }

  /** Returns the value's position. */
  push(value: Value): number {
    const { end, pages } = this;
    const packer = this.spill.packer.start();
    packer.value(value);
    pages.setWord(end, packer.length);
    pages.write((end + 1) * WORD, packer.bytes, 0, packer.length);
    this.end += 1 + Math.ceil(packer.length / WORD);
    return end;
  }

  at(position: number): Value {
    const length = this.pages.word(position);
    if (length > this.buffer.length) this.buffer = Buffer.allocUnsafeSlow(Math.max(FIRST_BUFFER, 2 * length));
    this.pages.read((position + 1) * WORD, this.buffer, 0, length);
    return this.spill.unpacker.start(this.buffer).value() as Value;
  }

  *between(start: number, end: number = this.end): Generator<Value> {
    for (let at = start; at < end; at += 1 + Math.ceil(this.pages.word(at) / WORD)) yield this.at(at);
  }

  [Symbol.iterator](): Iterator<Value> {
    return this.between(0);
  }

  /** Empties it, and gives its room back. */
  release(): void {
    this.pages.clear();
    this.end = 0;
  }
}
