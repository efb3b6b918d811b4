import type { CaptureRecord } from '../../record.ts';
import type { Struct, Values } from './struct.ts';

export const MOST_PACKET_BYTES = 262_144;
const SKIP_STEP = 1 << 16;

/** The uncompressed bytes of a file, and the errors that name it. */
export interface ByteStream {
  readonly offset: number;
  /** The next `size` bytes, or fewer at the end. They last until the next call. */
  peek(size: number): Buffer;
  advance(size: number): void;
  cutShort(): Error;
  damaged(detail: string): Error;
  unsupported(detail: string): Error;
}

/** Checked reads: every size in a file may be wrong. */
export class Input {
  private readonly stream: ByteStream;
  private readonly formatName: string;

  constructor(stream: ByteStream, formatName: string) {
    this.stream = stream;
    this.formatName = formatName;
  }

  get offset(): number {
    return this.stream.offset;
  }

  peek(size: number): Buffer {
    return this.stream.peek(size);
  }

  atEnd(): boolean {
    return this.peek(1).length === 0;
  }

  take(size: number): Buffer {
    if (size < 0) throw this.damaged('the sizes in a header contradict each other');
    const bytes = this.peek(size);
    if (bytes.length < size) throw this.cutShort();
    this.stream.advance(size);
    return bytes;
  }

  skip(size: number): void {
    for (let left = size; left !== 0; ) left -= this.take(Math.min(left, SKIP_STEP)).length;
  }

  read<M>(header: Struct<M>): Values<M> {
    return header.unpack(this.take(header.size));
  }

  /** Returns the trailer, which is taken with the packet because a later read may move the packet's bytes. */
  readPacket(record: CaptureRecord, captured: number, length: number, trailerSize: number = 0): Buffer {
    if (captured > MOST_PACKET_BYTES) throw this.damaged(`a packet of ${captured} bytes is over ${MOST_PACKET_BYTES}`);
    if (Math.min(captured, length, trailerSize) < 0) throw this.damaged('the sizes in a header contradict each other');
    record.buffer = this.take(captured + trailerSize);
    record.start = 0;
    record.capturedLength = captured;
    record.length = length;
    return record.buffer.subarray(captured);
  }

  cutShort(): Error {
    return this.stream.cutShort();
  }

  damaged(detail: string): Error {
    return this.stream.damaged(`${this.formatName}: ${detail}`);
  }

  unsupported(what: string): Error {
    return this.stream.unsupported(`${this.formatName}: ${what} is not supported`);
  }
}
