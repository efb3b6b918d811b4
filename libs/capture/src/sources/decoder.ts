import { CaptureReader, type CaptureRecord, CutShort, type OpenOptions, type StoredSource } from '@dorsal/wiretap';
import { CaptureError } from '../errors.ts';

const PCAPNG_MAGIC = 0x0a0d0d0a;
const PCAP_MAGICS = [0xa1b2c3d4, 0xa1b23c4d, 0xa1b2cd34];
const PCAP_HEADER = 24;
const LONGEST_PREAMBLE = 1 << 24;

/** Bytes that have arrived. Having none for now looks to a reader like the end, and it can go on afterwards. */
class Arrivals implements StoredSource {
  readonly size = 0;
  bytesRead = 0;
  waiting: Buffer;

  constructor(waiting: Buffer) {
    this.waiting = waiting;
  }

  read(into: Uint8Array, offset: number, length: number): number {
    const count = this.waiting.copy(into, offset, 0, length);
    this.waiting = this.waiting.subarray(count);
    this.bytesRead += count;
    return count;
  }

  close(): void {}
}

/** pcapng may begin with blocks that need no interface, such as journal entries. */
function hasRecords(start: Buffer, name: string): boolean {
  return new CaptureReader(new Arrivals(start), name).next() !== undefined;
}

/** Decodes a pcap or pcapng stream that comes in pieces of any size, without ever blocking. */
export class StreamDecoder {
  /** Undefined until the stream has described an interface, or holds a record. */
  reader: CaptureReader | undefined;
  private arrivals = new Arrivals(Buffer.alloc(0));
  private isWithinRecord = false;
  private readonly name: string;
  private readonly options: OpenOptions;

  constructor(name: string, options: OpenOptions = {}) {
    this.name = name;
    this.options = options;
  }

  push(chunk: Buffer): void {
    const { waiting } = this.arrivals;
    this.arrivals.waiting = waiting.length > 0 ? Buffer.concat([waiting, chunk]) : chunk;
    if (!this.reader) this.open(this.arrivals.waiting);
  }

  /** Undefined if no whole record has arrived. */
  next(): CaptureRecord | undefined {
    try {
      this.isWithinRecord = false;
      return this.reader?.next();
    } catch (error) {
      if (!(error instanceof CutShort)) throw error;
      this.isWithinRecord = true;
      return undefined;
    }
  }

  /** Whether the stream may end here, once `next` has no more. */
  get isWhole(): boolean {
    return this.reader !== undefined && !this.isWithinRecord;
  }

  private open(start: Buffer): void {
    if (start.length < PCAP_HEADER) return;
    const isPcap = PCAP_MAGICS.includes(start.readUInt32LE()) || PCAP_MAGICS.includes(start.readUInt32BE());
    if ((!isPcap && start.readUInt32LE() !== PCAPNG_MAGIC) || start.length > LONGEST_PREAMBLE) {
      throw new CaptureError(`The data from '${this.name}' is neither in pcap nor in pcapng format.`);
    }
    // Part of a record could be mistaken for a sign of one of pcap's old variants.
    const shown = isPcap ? PCAP_HEADER : start.length;
    const arrivals = new Arrivals(start.subarray(0, shown));
    try {
      const reader = new CaptureReader(arrivals, this.name, this.options);
      if (reader.interfaces.length === 0 && !hasRecords(start, this.name)) return;
      arrivals.waiting = start.subarray(arrivals.bytesRead);
      this.arrivals = arrivals;
      this.reader = reader;
    } catch (error) {
      if (!(error instanceof CutShort)) throw error;
    }
  }
}
