import { type Key, type Order, OrderedMap, Sequence, type Spill, SpillMap, sorted } from '@dorsal/spill';

interface Releasable {
  release(): void;
}

/** One tap's part of the memory budget. All that grows with the capture is made here, and is given back at once. */
export class Room {
  readonly spill: Spill;
  private readonly kept: Releasable[] = [];

  constructor(spill: Spill) {
    this.spill = spill;
  }

  keep<Kept extends Releasable>(kept: Kept): Kept {
    this.kept.push(kept);
    return kept;
  }

  sequence<Value>(): Sequence<Value> {
    return this.keep(new Sequence<Value>(this.spill));
  }

  /** A value of a map must be looked up again in each packet. `weigh` tells roughly its bytes. */
  map<K extends Key, Value>(weigh?: (value: Value) => number): SpillMap<K, Value> {
    return this.keep(new SpillMap<K, Value>(this.spill, { weigh }));
  }

  orderedMap<K extends Key, Value>(weigh?: (value: Value) => number): OrderedMap<K, Value> {
    return this.keep(new OrderedMap<K, Value>(this.spill, weigh));
  }

  sorted<Item>(items: Iterable<Item>, order: Order<Item>, weigh?: (item: Item) => number): Iterable<Item> {
    return sorted(this.spill, items, order, weigh);
  }

  release(): void {
    for (const kept of this.kept.splice(0)) kept.release();
  }
}
