import { UserError } from '@dorsal/system';
import { nameOf } from '../errors.ts';
import { BLOCK_SIZE } from './input.ts';
import type { ByteSink } from './sink.ts';

/** Gathers a file's bytes into large writes. A writer `reserve`s room and fills it in place. */
export class OutputBuffer {
  buffer: Buffer = Buffer.allocUnsafeSlow(BLOCK_SIZE);
  view: DataView = new DataView(this.buffer.buffer);
  private used = 0;
  private drained = 0;
  private readonly sink: ByteSink;
  private readonly path: string;

  constructor(sink: ByteSink, path: string) {
    this.sink = sink;
    this.path = path;
  }

  /** Before compression. */
  get size(): number {
    return this.drained + this.used;
  }

  /** Returns where the next `size` bytes go. Take `buffer` afterwards. */
  reserve(size: number): number {
    if (this.used + size > this.buffer.length) this.makeRoom(size);
    const at = this.used;
    this.used = at + size;
    return at;
  }

  write(bytes: Uint8Array): void {
    const at = this.reserve(bytes.length);
    this.buffer.set(bytes, at);
  }

  rewrite(offset: number, bytes: Uint8Array): void {
    this.drain();
    this.sink.rewrite?.(offset, bytes);
  }

  flush(): void {
    this.drain();
    this.sink.flush?.();
  }

  close(): void {
    this.drain();
    this.sink.close();
  }

  cannotHold(what: string): Error {
    return new UserError(`The ${nameOf(this.path, 'output')} cannot hold ${what} in this format.`);
  }

  private drain(): void {
    const { used } = this;
    this.used = 0;
    this.drained += used;
    if (used > 0) this.sink.write(this.buffer.subarray(0, used));
  }

  private makeRoom(size: number): void {
    this.drain();
    if (size <= this.buffer.length) return;
    this.buffer = Buffer.allocUnsafeSlow(size);
    this.view = new DataView(this.buffer.buffer);
  }
}
