import { UserError } from '@dorsal/system';
import { CutShort, nameOf } from '../errors.ts';
import type { ByteSource } from './source.ts';

/** Small enough to stay in the processor's cache between being read and being used. */
export const BLOCK_SIZE: number = 1 << 18;
/** Read beyond what is needed, so that a format can see whether more follows. */
const SPARE = 64;

/** A source read in large blocks and viewed in place: the unread bytes are `buffer[pos, end)`. */
export class InputBuffer {
  buffer: Buffer;
  view: DataView;
  pos = 0;
  end = 0;
  readonly path: string;
  /** The offset in the stream of index 0. */
  private origin = 0;
  private readonly source: ByteSource;

  constructor(source: ByteSource, path: string, blockSize: number = BLOCK_SIZE) {
    this.source = source;
    this.path = path;
    this.buffer = Buffer.allocUnsafeSlow(blockSize);
    this.view = new DataView(this.buffer.buffer);
  }

  get offset(): number {
    return this.origin + this.pos;
  }

  /** Whether `size` more bytes could be had. They may move, so take `buffer` and `pos` afterwards. */
  has(size: number): boolean {
    return this.end - this.pos >= size || this.refill(size);
  }

  need(size: number): void {
    if (!this.has(size)) throw this.cutShort();
  }

  /** The next `size` bytes, or fewer at the end. */
  peek(size: number): Buffer {
    this.has(size);
    return this.buffer.subarray(this.pos, Math.min(this.end, this.pos + size));
  }

  advance(size: number): void {
    this.pos += size;
  }

  /** Goes to an offset in the stream. False if it is not held: the source must then go on from there. */
  moveTo(offset: number): boolean {
    const pos = offset - this.origin;
    if (pos >= 0 && pos <= this.end) {
      this.pos = pos | 0;
      return true;
    }
    this.origin = offset;
    this.pos = this.end = 0;
    return false;
  }

  close(): void {
    this.source.close();
  }

  cutShort(): Error {
    return new CutShort(`The ${nameOf(this.path)} appears to have been cut short in the middle of a packet.`);
  }

  damaged(detail: string): Error {
    return new UserError(`The ${nameOf(this.path)} appears to be damaged or corrupt.\n(${detail})`);
  }

  unsupported(detail: string): Error {
    return new UserError(`The ${nameOf(this.path)} contains record data that is not supported.\n(${detail})`);
  }

  private refill(size: number): boolean {
    this.buffer.copyWithin(0, this.pos, this.end);
    this.origin += this.pos;
    this.end -= this.pos;
    this.pos = 0;
    while (this.end < size) {
      // Growing only as bytes arrive means that a false length costs no more memory than the file has.
      if (this.end === this.buffer.length) this.grow(Math.min(size + SPARE, this.end * 4));
      const count = this.source.read(this.buffer, this.end, this.buffer.length - this.end);
      if (count === 0) return false;
      this.end += count;
    }
    return true;
  }

  private grow(size: number): void {
    const larger = Buffer.allocUnsafeSlow(size);
    this.buffer.copy(larger);
    this.buffer = larger;
    this.view = new DataView(larger.buffer);
  }
}
