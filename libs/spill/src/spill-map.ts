import { Unpackable } from './codec/vocabulary.ts';
import { hashKey, type Key, randomSeed } from './hash.ts';
import { Shelf } from './shelf.ts';
import type { Holder, Spill } from './spill.ts';

/** Roughly the bytes of an entry beside its value. */
const ENTRY_WEIGHT = 110;

interface Entry<Value> {
  value: Value;
  weight: number;
  lastUsed: number;
}

export interface SpillMapOptions<Value> {
  /** Roughly the bytes of a value, as it is set and as it comes back. */
  weigh?(value: Value): number;
  /** If given, entries may be dropped when the disk budget is reached; it is told how many were. */
  onDropped?(count: number): void;
}

/**
 * A map of any size, whose idle entries are in pages. A value may be changed in place, but must be looked up again
 * after each relief. One that cannot be packed stays in memory.
 */
export class SpillMap<K extends Key, Value> implements Holder {
  weight = 0;
  private resident = new Map<K, Entry<Value>>();
  private clock = 0;
  /** No entry on the shelf was last used before this. */
  private oldest = 0;
  private readonly shelf: Shelf;
  private readonly seed = randomSeed();
  private readonly spill: Spill;
  private readonly options: SpillMapOptions<Value>;

  constructor(spill: Spill, options: SpillMapOptions<Value> = {}) {
    this.spill = spill;
    this.options = options;
    this.shelf = new Shelf(spill.pool);
    spill.add(this);
  }

  get size(): number {
    return this.resident.size + this.shelf.size;
  }

  get droppable(): number {
    return this.options.onDropped ? this.shelf.bytes : 0;
  }

  get(key: K): Value | undefined {
    return this.find(key)?.value;
  }

  set(key: K, value: Value): Value {
    const entry = this.find(key);
    if (!entry) return this.admit(key, value).value;
    const weight = this.weightOf(key, value);
    this.charge(weight - entry.weight);
    entry.value = value;
    entry.weight = weight;
    return value;
  }

  delete(key: K): void {
    this.charge(-(this.find(key)?.weight ?? 0));
    this.resident.delete(key);
  }

  /** In no order, and not all in memory at once. The map may not change, nor be relieved, meanwhile. */
  *entries(): Generator<[K, Value]> {
    for (const [key, { value }] of this.resident) yield [key, value];
    for (const record of this.shelf.all()) {
      const from = this.spill.unpacker.start(record);
      from.number();
      yield [from.value() as K, from.value() as Value];
    }
  }

  shed(weight: number): void {
    if (this.weight <= weight) return;
    const entries = [...this.resident].sort(([, one], [, other]) => one.lastUsed - other.lastUsed);
    this.resident = new Map(entries.filter(([key, entry]) => this.weight <= weight || !this.shelve(key, entry)));
  }

  dropOlder(): void {
    if (!this.options.onDropped) return;
    this.oldest = (this.oldest + this.clock) / 2;
    const count = this.shelf.removeIf((record) => this.spill.unpacker.start(record).number() <= this.oldest);
    if (count > 0) this.options.onDropped(count);
  }

  /** Empties it for good, and gives its room back. */
  release(): void {
    this.spill.remove(this);
    this.shelf.clear();
    this.resident.clear();
    this.weight = 0;
  }

  /** Returns false if the value cannot be packed. */
  private shelve(key: K, entry: Entry<Value>): boolean {
    const packer = this.spill.packer.start();
    try {
      for (const value of [entry.lastUsed, key, entry.value]) packer.value(value);
    } catch (error) {
      if (error instanceof Unpackable) return false;
      throw error;
    }
    this.shelf.put(hashKey(key, this.seed), packer.bytes, packer.length);
    this.charge(-entry.weight);
    return true;
  }

  private find(key: K): Entry<Value> | undefined {
    const entry = this.resident.get(key);
    if (entry === undefined) return this.shelf.size === 0 ? undefined : this.revive(key);
    entry.lastUsed = ++this.clock;
    return entry;
  }

  private revive(key: K): Entry<Value> | undefined {
    return this.shelf.take(hashKey(key, this.seed), (record) => {
      const from = this.spill.unpacker.start(record);
      from.number();
      return from.value() === key ? this.admit(key, from.value() as Value) : undefined;
    });
  }

  private admit(key: K, value: Value): Entry<Value> {
    const entry = { value, weight: this.weightOf(key, value), lastUsed: ++this.clock };
    this.resident.set(key, entry);
    this.charge(entry.weight);
    return entry;
  }

  private weightOf(key: K, value: Value): number {
    return ENTRY_WEIGHT + (typeof key === 'string' ? key.length : 0) + (this.options.weigh?.(value) ?? 0);
  }

  private charge(bytes: number): void {
    this.weight += bytes;
    this.spill.weight += bytes;
  }
}
