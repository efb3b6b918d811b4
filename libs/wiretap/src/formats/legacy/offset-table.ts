import type { Sink } from './sink.ts';

const ENTRY_SIZE = 4;
const ENTRIES_A_CHUNK = 1 << 14;

/** The list of record offsets with which NetMon and Visual files end. */
export class OffsetTable {
  count = 0;
  private readonly chunks: Buffer[] = [];
  private readonly sink: Sink;

  constructor(sink: Sink) {
    this.sink = sink;
  }

  /** Notes that a record starts here. */
  mark(): void {
    const slot = this.count++ % ENTRIES_A_CHUNK;
    if (slot === 0) this.chunks.push(Buffer.alloc(ENTRIES_A_CHUNK * ENTRY_SIZE));
    this.chunks[this.chunks.length - 1].writeUInt32LE(this.sink.offset32(), slot * ENTRY_SIZE);
  }

  write(): void {
    let bytesLeft = this.count * ENTRY_SIZE;
    for (const chunk of this.chunks) {
      this.sink.write(chunk.subarray(0, bytesLeft));
      bytesLeft -= chunk.length;
    }
  }
}
