import { type Order, Sequence, Spill, sorted } from '@dorsal/spill';
import { forEach, type Work } from './work.ts';

const MEMORY_BUDGET = 64 << 20;
/** A prime, so that traffic with a period is sampled fairly. */
const SAMPLE_EVERY = 251;
const SAMPLES_IN_PILE = 64;

/** The first index below `length` from which on a test holds; `length` if it never does. */
function firstWhere(length: number, holds: (index: number) => boolean): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (holds(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/**
 * A stable sort of any size that can pause. `sorted` cannot, so the items are first dealt into piles, between bounds
 * that a sample gives, and it gets one pile at a time.
 */
export class Sorter<Item> {
  private readonly spill = Object.assign(new Spill(), { budget: MEMORY_BUDGET });
  private readonly items = new Sequence<Item>(this.spill);
  private readonly sample: Item[] = [];
  private count = 0;
  private readonly order: Order<Item>;

  /** Items that are equal go to one pile, so `order` should tell most apart. */
  constructor(order: Order<Item>) {
    this.order = order;
  }

  add(item: Item): void {
    this.items.push(item);
    if (++this.count % SAMPLE_EVERY === 0) this.sample.push(item);
  }

  /** Visits them in order. */
  *drain(visit: (item: Item) => void): Work {
    const { spill, order } = this;
    const bounds = this.sample.sort(order).filter((_, index) => (index + 1) % SAMPLES_IN_PILE === 0);
    const piles = Array.from({ length: bounds.length + 1 }, () => new Sequence<Item>(spill));
    yield* forEach(this.items, (item) =>
      piles[firstWhere(bounds.length, (index) => order(bounds[index], item) >= 0)].push(item),
    );
    this.items.release();
    for (const pile of piles) yield* forEach(sorted(spill, pile, order), visit);
  }

  close(): void {
    this.spill.close();
  }
}
