import { HEADER, HEAP_UNIT, Heap } from './heap.ts';
import { PAGE_SIZE, type PagePool } from './page-pool.ts';

/** Most records are shorter. */
const PEEK = 1024;

/**
 * A heap for records that come and go in no order. Small ones are written one after the other, and a page is used again
 * once all of its have gone: filling single gaps would read and write a page for each record.
 */
export class Log extends Heap {
  /** By page: how many records it holds, if they are small. */
  private live: number[] = [];
  /** The page being filled, and the free room in it. */
  private current = 0;
  private next = 0;
  /** The record that was read last without its page, and its length. */
  private lastAddress = 0;
  private lastLength = 0;

  constructor(pool: PagePool) {
    super(pool, PAGE_SIZE);
  }

  override allocate(size: number): number {
    if (size > PAGE_SIZE) return super.allocate(wholePages(size));
    const room = Math.ceil(size / HEAP_UNIT) * HEAP_UNIT;
    if (this.current === 0 || this.next + room > (this.current + 1) * PAGE_SIZE) this.startPage();
    this.live[this.current]++;
    this.next += room;
    return this.next - room;
  }

  override deallocate(address: number, size: number): void {
    if (size > PAGE_SIZE) super.deallocate(address, wholePages(size));
    else this.leave(Math.floor(address / PAGE_SIZE));
  }

  /** A record is seldom read twice, so one on disk does not bring its page in. */
  override get(address: number): Buffer {
    const into = this.bufferFor(PEEK);
    const length = this.pages.peek(address, into, PEEK);
    if (length === 0 || into.readUInt32LE(0) + HEADER > length) return super.get(address);
    this.lastLength = into.readUInt32LE(0);
    this.lastAddress = address;
    return into.copyWithin(0, HEADER, HEADER + this.lastLength);
  }

  override remove(address: number): void {
    if (address !== this.lastAddress) super.remove(address);
    else this.deallocate(address, HEADER + this.lastLength);
    this.lastAddress = 0;
  }

  override clear(): void {
    super.clear();
    this.live = [];
    this.current = this.lastAddress = 0;
  }

  private startPage(): void {
    if (this.current !== 0) this.leave(this.current);
    this.next = super.allocate(PAGE_SIZE);
    this.current = this.next / PAGE_SIZE;
    while (this.live.length <= this.current) this.live.push(0);
    // Being filled counts as a record, so that it is not given away meanwhile.
    this.live[this.current] = 1;
  }

  private leave(page: number): void {
    if (--this.live[page] === 0) super.deallocate(page * PAGE_SIZE, PAGE_SIZE);
  }
}

/** `Heap` rounds whole pages up to whole pages. */
function wholePages(size: number): number {
  return Math.ceil(size / PAGE_SIZE) * PAGE_SIZE;
}
