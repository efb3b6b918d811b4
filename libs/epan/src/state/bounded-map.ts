import type { Flow } from './flows.ts';

/** Roughly the bytes of an entry with a small object in it. */
const ENTRY_WEIGHT = 200;

/** A map that forgets its oldest entries beyond a capacity, and charges its flow, if it has one, for the rest. */
export class BoundedMap<Key, Entry> {
  private map: Map<Key, Entry> | undefined = undefined;
  private readonly capacity: number;
  private readonly flow: Flow | undefined;

  constructor(capacity: number, flow?: Flow) {
    this.capacity = capacity;
    this.flow = flow;
  }

  get size(): number {
    return this.map?.size ?? 0;
  }

  get(key: Key): Entry | undefined {
    return this.map?.get(key);
  }

  set(key: Key, entry: Entry): Entry {
    this.delete(key);
    this.map ??= new Map();
    if (this.map.size >= this.capacity) this.forgetOldest(this.map);
    this.map.set(key, entry);
    this.flow?.charge(ENTRY_WEIGHT);
    return entry;
  }

  delete(key: Key): void {
    if (this.map?.delete(key)) this.flow?.charge(-ENTRY_WEIGHT);
  }

  entries(): Iterable<[Key, Entry]> {
    return this.map ?? [];
  }

  values(): Iterable<Entry> {
    return this.map?.values() ?? [];
  }

  /** A quarter at a time: finding a Map's first key is slow after many single deletions. */
  private forgetOldest(map: Map<Key, Entry>): void {
    for (const key of map.keys()) {
      this.delete(key);
      if (map.size <= this.capacity * 0.75) return;
    }
  }
}
