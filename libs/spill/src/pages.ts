import { type Frame, PAGE_SIZE, type PagePool, PageTable } from './page-pool.ts';

/** Below this, a loop copies faster than the runtime's call. */
const SHORT_COPY = 48;

function copy(from: Uint8Array, start: number, to: Uint8Array, at: number, length: number): void {
  if (length < SHORT_COPY) for (let i = 0; i < length; i++) to[at + i] = from[start + i];
  else to.set(new Uint8Array(from.buffer, from.byteOffset + start, length), at);
}

/** An array of bytes of any size, zeros at first, of which only the parts in use are in memory. */
export class Pages {
  private readonly table = new PageTable();
  private readonly pool: PagePool;

  constructor(pool: PagePool) {
    this.pool = pool;
  }

  /** How many pages reach as far as it has been used. */
  get pageCount(): number {
    return this.table.frames.length;
  }

  /** Has the pages come from elsewhere as they are needed, rather than be zeros. */
  fillFrom(source: (page: number, into: Buffer) => void): void {
    this.table.source = source;
  }

  /** `index` counts units of four bytes. */
  word(index: number): number {
    return this.frameAt(index * 4).view.getUint32((index * 4) & (PAGE_SIZE - 1), true);
  }

  setWord(index: number, value: number): void {
    this.dirtyFrameAt(index * 4).view.setUint32((index * 4) & (PAGE_SIZE - 1), value, true);
  }

  /** `index` counts units of eight bytes. */
  number(index: number): number {
    return this.frameAt(index * 8).view.getFloat64((index * 8) & (PAGE_SIZE - 1), true);
  }

  setNumber(index: number, value: number): void {
    this.dirtyFrameAt(index * 8).view.setFloat64((index * 8) & (PAGE_SIZE - 1), value, true);
  }

  read(at: number, into: Uint8Array, start: number = 0, end: number = into.length): void {
    for (let from = at, to = start; to < end; ) {
      const offset = from & (PAGE_SIZE - 1);
      const length = Math.min(end - to, PAGE_SIZE - offset);
      copy(this.frameAt(from).bytes, offset, into, to, length);
      from += length;
      to += length;
    }
  }

  /** Reads from a page that is on disk, up to its end, and leaves it there. Returns how much: 0 for any other page. */
  peek(at: number, into: Uint8Array, most: number): number {
    const offset = at & (PAGE_SIZE - 1);
    const length = Math.min(most, PAGE_SIZE - offset);
    return this.pool.peek(this.table, Math.floor(at / PAGE_SIZE), offset, into.subarray(0, length)) ? length : 0;
  }

  write(at: number, bytes: Uint8Array, start: number = 0, end: number = bytes.length): void {
    for (let from = start, to = at; from < end; ) {
      const offset = to & (PAGE_SIZE - 1);
      const length = Math.min(end - from, PAGE_SIZE - offset);
      copy(bytes, from, this.dirtyFrameAt(to).bytes, offset, length);
      from += length;
      to += length;
    }
  }

  /** Makes it all zeros again, and gives its room back. */
  clear(): void {
    this.pool.release(this.table);
  }

  private frameAt(at: number): Frame {
    const { table } = this;
    const page = Math.floor(at / PAGE_SIZE);
    const frame = (page < table.frames.length ? table.frames[page] : undefined) ?? this.pool.load(table, page);
    frame.wasUsed = true;
    return frame;
  }

  private dirtyFrameAt(at: number): Frame {
    const frame = this.frameAt(at);
    frame.isDirty = true;
    return frame;
  }
}
