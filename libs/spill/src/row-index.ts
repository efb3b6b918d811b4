import type { PagePool } from './page-pool.ts';
import { Rows } from './rows.ts';

const FIRST_BITS = 10;
/** A slot is a hash, and a row's number plus one, or 0. */
const SLOT = 8;
const ROW = 4;

/** Finds the numbers of rows by a 32-bit hash, whose top bits must be well mixed. Nothing is ever removed. */
export class RowIndex {
  private size = 0;
  private bits = FIRST_BITS;
  private slots: Rows;
  private readonly pool: PagePool;

  constructor(pool: PagePool) {
    this.pool = pool;
    this.slots = new Rows(pool, SLOT);
  }

  /** The first row of a hash that `isWanted` takes, or -1. */
  find(hash: number, isWanted: (row: number) => boolean): number {
    const { slots } = this;
    const shift = 32 - this.bits;
    for (let slot = hash >>> shift; ; slot = (slot + 1) & (-1 >>> shift)) {
      const view = slots.open(slot, false);
      const row = view.getUint32(slots.at + ROW, true) - 1;
      if (row < 0 || (view.getInt32(slots.at, true) === (hash | 0) && isWanted(row))) return row;
    }
  }

  add(hash: number, row: number): void {
    if (++this.size > 2 ** (this.bits - 1)) this.grow();
    this.insert(hash, row);
  }

  release(): void {
    this.slots.release();
    this.size = 0;
    this.bits = FIRST_BITS;
  }

  private insert(hash: number, row: number): void {
    const { slots } = this;
    const shift = 32 - this.bits;
    let slot = hash >>> shift;
    while (slots.open(slot, false).getUint32(slots.at + ROW, true) !== 0) slot = (slot + 1) & (-1 >>> shift);
    const view = slots.open(slot, true);
    view.setInt32(slots.at, hash, true);
    view.setUint32(slots.at + ROW, row + 1, true);
  }

  /** The top bits choose the slot, so this reads and writes from end to end. */
  private grow(): void {
    const old = this.slots;
    const count = 2 ** this.bits++;
    this.slots = new Rows(this.pool, SLOT);
    for (let slot = 0; slot < count; slot++) {
      const view = old.open(slot, false);
      const row = view.getUint32(old.at + ROW, true) - 1;
      if (row >= 0) this.insert(view.getInt32(old.at, true), row);
    }
    old.release();
  }
}
