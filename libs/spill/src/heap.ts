import type { PagePool } from './page-pool.ts';
import { Pages } from './pages.ts';

/** Addresses are multiples of this. */
export const HEAP_UNIT = 32;
/** A record starts with its length. */
export const HEADER = 4;
const LARGEST_REUSED = 1 << 16;

/** Sizes come in four steps for each doubling, so that freed room fits later records and little is wasted. */
function roomFor(size: number): number {
  const step = Math.max(HEAP_UNIT, 2 ** (29 - Math.clz32(size)));
  return Math.ceil(size / step) * step;
}

/** Records of bytes in pages. No address is 0. */
export class Heap {
  readonly pages: Pages;
  /** Of the records that have not been freed. */
  bytes = 0;
  private end: number;
  private readonly start: number;
  private readonly spare = new Map<number, number[]>();
  private reused: Buffer = Buffer.alloc(0);

  /** `start` is the first address. */
  constructor(pool: PagePool, start: number = HEAP_UNIT) {
    this.start = this.end = start;
    this.pages = new Pages(pool);
  }

  /** Room that may hold old bytes. */
  allocate(size: number): number {
    const room = roomFor(size);
    const freed = this.spare.get(room)?.pop();
    this.bytes += room;
    if (freed !== undefined) return freed;
    this.end += room;
    return this.end - room;
  }

  deallocate(address: number, size: number): void {
    const room = roomFor(size);
    this.bytes -= room;
    if (this.spare.get(room)?.push(address) === undefined) this.spare.set(room, [address]);
  }

  put(bytes: Uint8Array, length: number = bytes.length): number {
    const address = this.allocate(HEADER + length);
    this.pages.setWord(address / 4, length);
    this.pages.write(address + HEADER, bytes, 0, length);
    return address;
  }

  /** A buffer that starts with the record, and is valid until the next call. */
  get(address: number): Buffer {
    const length = this.pages.word(address / 4);
    const into = this.bufferFor(length);
    this.pages.read(address + HEADER, into, 0, length);
    return into;
  }

  remove(address: number): void {
    this.deallocate(address, HEADER + this.pages.word(address / 4));
  }

  clear(): void {
    this.pages.clear();
    this.spare.clear();
    this.bytes = 0;
    this.end = this.start;
  }

  protected bufferFor(length: number): Buffer {
    const buffer = length <= this.reused.length ? this.reused : Buffer.allocUnsafeSlow(Math.max(length, 4096));
    if (length <= LARGEST_REUSED) this.reused = buffer;
    return buffer;
  }
}
