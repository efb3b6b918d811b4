import { Sequence } from './sequence.ts';
import type { Spill } from './spill.ts';

/** How much is sorted in memory at a time, as a share of the budget. */
const RUN_SHARE = 0.2;
const SMALLEST_RUN = 4096;
/** Roughly the bytes of a small object, and of its place in a run. */
const ITEM_WEIGHT = 100;

export type Order<Item> = (one: Item, other: Item) => number;

/** Of equals, those of `early` come first. */
function* mergeTwo<Item>(early: Iterator<Item>, late: Iterator<Item>, order: Order<Item>): Generator<Item> {
  let [one, other] = [early.next(), late.next()];
  while (!one.done || !other.done) {
    if (other.done || (!one.done && order(one.value, other.value) <= 0)) {
      yield one.value;
      one = early.next();
    } else {
      yield other.value;
      other = late.next();
    }
  }
}

function merge<Item>(runs: readonly Generator<Item>[], order: Order<Item>): Generator<Item> {
  if (runs.length === 1) return runs[0];
  const half = runs.length >> 1;
  return mergeTwo(merge(runs.slice(0, half), order), merge(runs.slice(half), order), order);
}

/**
 * A stable sort of any number of packable items, which may come back as copies. All are read before the first is
 * given. `weigh` tells roughly the bytes that an item has beyond those of a small object.
 */
export function* sorted<Item>(
  spill: Spill,
  items: Iterable<Item>,
  order: Order<Item>,
  weigh?: (item: Item) => number,
): Generator<Item> {
  const room = Math.max(SMALLEST_RUN, spill.budget * RUN_SHARE);
  const stored = new Sequence<Item>(spill);
  const runs: Generator<Item>[] = [];
  let run: Item[] = [];
  let weight = 0;
  const store = (): void => {
    const start = stored.end;
    for (const item of run.sort(order)) stored.push(item);
    runs.push(stored.between(start, stored.end));
    run = [];
    weight = 0;
  };
  try {
    for (const item of items) {
      if (weight >= room) store();
      run.push(item);
      weight += ITEM_WEIGHT + (weigh?.(item) ?? 0);
    }
    if (runs.length > 0) store();
    yield* runs.length > 0 ? merge(runs, order) : run.sort(order);
  } finally {
    stored.release();
  }
}
