import { BLOCK_SIZE, InputBuffer } from './input.ts';
import type { ByteSource, PlacedSource } from './source.ts';

/** Holds a packet of the usual sizes, with its headers. */
const SMALLEST_READ = 1 << 11;
/** Reading through a gap of this size costs about as much as another read. */
const NEAR = 1 << 14;

/** An input that can be moved. Its reads are small after a jump, and grow while it moves in short steps. */
export class Cursor implements ByteSource {
  readonly input: InputBuffer;
  /** Of the next read from the source. */
  position: number;
  private readSize = BLOCK_SIZE;
  private lastJump = 0;
  private readonly source: PlacedSource;

  constructor(source: PlacedSource, path: string, offset: number = 0) {
    this.source = source;
    this.input = new InputBuffer(this, path);
    this.input.moveTo(offset);
    this.position = offset;
  }

  jumpTo(offset: number): void {
    const { input, lastJump } = this;
    const from = input.offset;
    this.lastJump = offset;
    if (input.moveTo(offset)) return;
    this.position = offset;
    if (offset > from && offset - from < NEAR) return;
    if (offset < lastJump && lastJump - offset < NEAR) this.readBack(offset, lastJump);
    // The last record is the best guess at the size of this one.
    else this.readSize = Math.min(Math.max(SMALLEST_READ, from - lastJump), BLOCK_SIZE);
  }

  read(into: Uint8Array, offset: number, length: number): number {
    const count = this.source.readAt(into, offset, Math.min(length, this.readSize), this.position);
    this.position += count;
    this.readSize = Math.min(2 * this.readSize, BLOCK_SIZE);
    return count;
  }

  /** The source is shared, and is its owner's to close. */
  close(): void {}

  /** Going backwards, what will be wanted next is before `offset`; its own record is over by `end`. */
  private readBack(offset: number, end: number): void {
    const start = Math.max(0, Math.min(offset, end - this.readSize));
    if (!this.input.moveTo(start)) this.position = start;
    this.input.has(end - start);
    if (!this.input.moveTo(offset)) this.position = offset;
  }
}
