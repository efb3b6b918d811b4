import type { Key } from './hash.ts';
import { sorted } from './sort.ts';
import type { Spill } from './spill.ts';
import { SpillMap } from './spill-map.ts';

const PLACE_WEIGHT = 40;

interface Placed<Value> {
  readonly place: number;
  readonly value: Value;
}

/** A `SpillMap` that lists its entries in the order that their keys were first set. It drops none. */
export class OrderedMap<K extends Key, Value> {
  private places = 0;
  private readonly map: SpillMap<K, Placed<Value>>;
  private readonly spill: Spill;
  private readonly weigh: (placed: Placed<Value>) => number;

  /** `weigh` tells roughly the bytes of a value. */
  constructor(spill: Spill, weigh?: (value: Value) => number) {
    this.spill = spill;
    this.weigh = ({ value }) => PLACE_WEIGHT + (weigh?.(value) ?? 0);
    this.map = new SpillMap(spill, { weigh: this.weigh });
  }

  get size(): number {
    return this.map.size;
  }

  get(key: K): Value | undefined {
    return this.map.get(key)?.value;
  }

  set(key: K, value: Value): Value {
    this.map.set(key, { place: this.map.get(key)?.place ?? this.places++, value });
    return value;
  }

  delete(key: K): void {
    this.map.delete(key);
  }

  /** The entries that it has when the first is asked for. From then on it may change, and be relieved. */
  *entries({ newestFirst = false } = {}): Generator<[K, Value]> {
    const sign = newestFirst ? -1 : 1;
    const entries = sorted(
      this.spill,
      this.map.entries(),
      (one, other) => sign * (one[1].place - other[1].place),
      ([key, placed]) => (typeof key === 'string' ? key.length : 0) + this.weigh(placed),
    );
    for (const [key, { value }] of entries) yield [key, value];
  }

  /** Empties it for good, and gives its room back. */
  release(): void {
    this.map.release();
  }
}
