/** The LZ4 frame format. */

import type { InputBuffer } from './input.ts';
import { compressBlock, expandBlock } from './lz4-block.ts';
import type { ByteSink } from './sink.ts';
import type { ByteSource, Restarts } from './source.ts';

const MAGIC = 0x184d2204;
const SKIPPABLE = 0x184d2a5;
const Flag = {
  independentBlocks: 0x20,
  blockChecksums: 0x10,
  contentSize: 0x08,
  contentChecksum: 0x04,
  dictionary: 0x01,
} as const;
/** A restart's state is this, or the two bytes that describe the frame that it is in. */
const BETWEEN_FRAMES = 0;
const STORED = 0x80000000;
/** A block may repeat bytes from this far back, in the blocks before it. */
const WINDOW = 1 << 16;
/** Version 1, independent blocks of 64 KiB, no checksums; the last byte checks the two before it. */
const HEADER = Uint8Array.of(0x04, 0x22, 0x4d, 0x18, 0x60, 0x40, 0x82);

class Lz4Source implements ByteSource {
  private output: Buffer = Buffer.alloc(0);
  private pos = 0;
  private end = 0;
  /** Of the frame being read, if one is. */
  private flags: number | undefined = undefined;
  private largestBlock = 0;
  private restartState = BETWEEN_FRAMES;
  private readonly input: InputBuffer;
  private readonly restarts: Restarts | undefined;

  constructor(input: InputBuffer, restarts?: Restarts) {
    this.input = input;
    this.restarts = restarts;
    if (restarts?.state) this.enterFrame(restarts.state & 0xff, restarts.state >> 8);
  }

  read(into: Uint8Array, offset: number, length: number): number {
    while (this.pos === this.end) {
      if (this.flags !== undefined) this.readBlock(this.flags);
      else if (this.input.has(1)) this.startFrame();
      else return 0;
    }
    const count = this.output.copy(into, offset, this.pos, Math.min(this.end, this.pos + length));
    this.pos += count;
    return count;
  }

  close(): void {
    this.input.close();
  }

  private skip(size: number): void {
    this.input.need(size);
    this.input.advance(size);
  }

  private word(): number {
    this.skip(4);
    return this.input.buffer.readUInt32LE(this.input.pos - 4);
  }

  private startFrame(): void {
    const { input } = this;
    this.restarts?.onPoint(BETWEEN_FRAMES);
    const magic = this.word();
    if (magic >>> 4 === SKIPPABLE) {
      for (let left = this.word(); left > 0; left -= WINDOW) this.skip(Math.min(left, WINDOW));
      return;
    }
    if (magic !== MAGIC) throw input.damaged('LZ4: a frame does not start as one');
    input.need(2);
    const [flags, sizes] = input.peek(2);
    if (flags & Flag.dictionary) throw input.unsupported('LZ4: a frame needs a dictionary');
    this.skip(flags & Flag.contentSize ? 11 : 3);
    this.enterFrame(flags, sizes);
  }

  private enterFrame(flags: number, sizes: number): void {
    this.flags = flags;
    this.restartState = flags | (sizes << 8);
    this.largestBlock = 1 << (8 + 2 * ((sizes >> 4) & 7));
    if (this.output.length < WINDOW + this.largestBlock) this.output = Buffer.alloc(WINDOW + this.largestBlock);
    this.pos = this.end = 0;
  }

  private readBlock(flags: number): void {
    const { input, output } = this;
    if (flags & Flag.independentBlocks) this.restarts?.onPoint(this.restartState);
    const header = this.word();
    if (header === 0) {
      this.skip(flags & Flag.contentChecksum ? 4 : 0);
      this.flags = undefined;
      return;
    }
    const size = header & ~STORED;
    if (size > this.largestBlock) throw input.damaged('LZ4: a block is larger than its frame allows');
    input.need(size);
    const block = input.peek(size);
    this.pos = Math.min(this.end, WINDOW);
    output.copyWithin(0, this.end - this.pos, this.end);
    this.end = header & STORED ? this.pos + block.copy(output, this.pos) : expandBlock(block, output, this.pos);
    if (this.end < 0) throw input.damaged('LZ4: a block is not valid');
    this.skip(size + (flags & Flag.blockChecksums ? 4 : 0));
  }
}

export function lz4Source(input: InputBuffer, restarts?: Restarts): ByteSource {
  return new Lz4Source(input, restarts);
}

export function lz4Sink(sink: ByteSink): ByteSink {
  const output = Buffer.alloc(2 * WINDOW);
  const word = (value: number): Uint8Array => new Uint8Array(Uint32Array.of(value).buffer);
  sink.write(HEADER);
  return {
    write(bytes) {
      for (let at = 0; at < bytes.length; at += WINDOW) {
        const block = bytes.subarray(at, at + WINDOW);
        const size = compressBlock(block, output);
        const isStored = size >= block.length;
        sink.write(word(isStored ? STORED + block.length : size));
        sink.write(isStored ? block : output.subarray(0, size));
      }
    },
    close() {
      sink.write(word(0));
      sink.close();
    },
  };
}
