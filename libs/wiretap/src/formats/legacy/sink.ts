import type { CaptureRecord } from '../../record.ts';

const MAX_U32 = 0xffffffff;

/** The file being written, and the error that names it. */
export interface ByteTarget {
  write(bytes: Uint8Array): void;
  /** Replaces bytes that were written before. */
  rewrite(offset: number, bytes: Uint8Array): void;
  cannotHold(what: string): Error;
}

export class Sink {
  private offset = 0;
  private readonly target: ByteTarget;

  constructor(target: ByteTarget) {
    this.target = target;
  }

  write(bytes: Uint8Array): void {
    this.target.write(bytes);
    this.offset += bytes.length;
  }

  writePacket({ buffer, start, capturedLength }: CaptureRecord): void {
    this.write(buffer.subarray(start, start + capturedLength));
  }

  rewrite(offset: number, bytes: Uint8Array): void {
    this.target.rewrite(offset, bytes);
  }

  /** The size so far, for a format that stores offsets in 32 bits. */
  offset32(): number {
    if (this.offset > MAX_U32) throw this.cannotHold('more than 4 GiB');
    return this.offset;
  }

  cannotHold(what: string): Error {
    return this.target.cannotHold(what);
  }
}
