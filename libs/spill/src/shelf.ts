import { SpillError } from './errors.ts';
import { HEAP_UNIT } from './heap.ts';
import { BYTES, type Keeper } from './keeper.ts';
import { Log } from './log.ts';
import type { PagePool } from './page-pool.ts';
import { Pages } from './pages.ts';

const FIRST_BITS = 10;
const MOST_LOAD = 0.7;
const MOST_BYTES = 2 ** 32 * HEAP_UNIT;

/** The top bits choose the slot, so that growing the table reads and writes it from end to end. */
function spread(hash: number): number {
  return Math.imul(hash ^ (hash >>> 16), 0x9e3779b1) >>> 0;
}

/** Records by a 32-bit hash of their key, in pages. The owner tells apart those that share a hash. */
export class Shelf {
  size = 0;
  private bits = FIRST_BITS;
  /** Open addressing. A slot is two words: the hash, and the record's address in units, or 0. */
  private slots: Pages;
  private readonly records: Log;
  private readonly pool: PagePool;

  constructor(pool: PagePool) {
    this.pool = pool;
    this.slots = new Pages(pool);
    this.records = new Log(pool);
  }

  get bytes(): number {
    return this.records.bytes;
  }

  put(hash: number, bytes: Uint8Array, length: number): void {
    if (++this.size > 2 ** this.bits * MOST_LOAD) this.grow();
    const address = this.records.put(bytes, length);
    if (address >= MOST_BYTES) throw new SpillError(`There is over ${MOST_BYTES / 2 ** 30} GiB of state to keep.`);
    this.insert(spread(hash), address / HEAP_UNIT);
  }

  /** Offers each record of a hash to `read`, until that makes something of one. */
  find<T>(hash: number, read: (record: Buffer) => T | undefined, removes: boolean = false): T | undefined {
    const wanted = spread(hash);
    for (let slot = this.homeOf(wanted); this.unitAt(slot) !== 0; slot = this.after(slot)) {
      const found = this.hashAt(slot) === wanted ? read(this.recordAt(slot)) : undefined;
      if (found === undefined) continue;
      if (removes) this.removeAt(slot);
      return found;
    }
    return undefined;
  }

  take<T>(hash: number, read: (record: Buffer) => T | undefined): T | undefined {
    return this.find(hash, read, true);
  }

  /** One that was loaded is only for finding. */
  keep(keeper: Keeper): void {
    [this.size, this.bits] = keeper.value([this.size, this.bits]);
    keeper.pages(this.slots, { size: 8 });
    keeper.pages(this.records.pages, BYTES);
  }

  /** In no order. Each is valid until the next, and the shelf may not change meanwhile. */
  *all(): Generator<Buffer> {
    for (let slot = 0, left = this.size; left > 0; slot++) {
      if (this.unitAt(slot) === 0) continue;
      left--;
      yield this.recordAt(slot);
    }
  }

  /** Offers every record once, and returns how many were removed. */
  removeIf(isGoing: (record: Buffer) => boolean): number {
    const { size } = this;
    this.rebuild(this.bits, (unit) => {
      if (!isGoing(this.records.get(unit * HEAP_UNIT))) return true;
      this.records.remove(unit * HEAP_UNIT);
      this.size--;
      return false;
    });
    return size - this.size;
  }

  clear(): void {
    this.slots.clear();
    this.records.clear();
    this.size = 0;
    this.bits = FIRST_BITS;
  }

  private grow(): void {
    this.rebuild(this.bits + 1, () => true);
  }

  private rebuild(bits: number, stays: (unit: number) => boolean): void {
    const old = this.slots;
    const words = 2 * 2 ** this.bits;
    this.slots = new Pages(this.pool);
    this.bits = bits;
    for (let at = 0; at < words; at += 2) {
      const unit = old.word(at + 1);
      if (unit !== 0 && stays(unit)) this.insert(old.word(at), unit);
    }
    old.clear();
  }

  private insert(hash: number, unit: number): void {
    let slot = this.homeOf(hash);
    while (this.unitAt(slot) !== 0) slot = this.after(slot);
    this.fill(slot, hash, unit);
  }

  /** Those that were pushed past the slot move back, so that no search stops short of them. */
  private removeAt(slot: number): void {
    const mask = 2 ** this.bits - 1;
    let gap = slot;
    this.records.remove(this.unitAt(slot) * HEAP_UNIT);
    this.size--;
    for (let next = this.after(gap); this.unitAt(next) !== 0; next = this.after(next)) {
      if (((next - this.homeOf(this.hashAt(next))) & mask) < ((next - gap) & mask)) continue;
      this.fill(gap, this.hashAt(next), this.unitAt(next));
      gap = next;
    }
    this.fill(gap, 0, 0);
  }

  private fill(slot: number, hash: number, unit: number): void {
    this.slots.setWord(2 * slot, hash);
    this.slots.setWord(2 * slot + 1, unit);
  }

  private homeOf(hash: number): number {
    return hash >>> (32 - this.bits);
  }

  private after(slot: number): number {
    return (slot + 1) & (-1 >>> (32 - this.bits));
  }

  private hashAt(slot: number): number {
    return this.slots.word(2 * slot);
  }

  private unitAt(slot: number): number {
    return this.slots.word(2 * slot + 1);
  }

  private recordAt(slot: number): Buffer {
    return this.records.get(this.unitAt(slot) * HEAP_UNIT);
  }
}
