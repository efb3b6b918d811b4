import { portable } from '@dorsal/spill';
import type { Flow } from './flow.ts';

/** Roughly the bytes of an entry with a small object in it. */
const ENTRY_WEIGHT = 200;

/** What happens when a flow's map forgets. Mark it `constant`. */
export interface Forgetting<Entry> {
  /** A sentence that a count can follow. */
  readonly what?: string;
  /** Whether an answer may suffer from the loss of this entry; by default, any. */
  matters?(entry: Entry): boolean;
  /** Gives back what a forgotten entry holds of its flow, beyond its place in the map. */
  release?(entry: Entry, flow: Flow): void;
}

/**
 * A map that forgets its oldest entries beyond a capacity. If it has a flow, it charges that for the rest, and the
 * user is told of what is forgotten.
 */
export class BoundedMap<Key, Entry> {
  private map: Map<Key, Entry> | undefined = undefined;
  private readonly capacity: number;
  private readonly flow: Flow | undefined;
  private readonly forgetting: Forgetting<Entry> | undefined;

  constructor(capacity: number, flow?: Flow, forgetting?: Forgetting<Entry>) {
    this.capacity = capacity;
    this.flow = flow;
    this.forgetting = forgetting;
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
    const { flow, forgetting } = this;
    const what = forgetting?.what ?? `Entries forgotten, as one flow had over ${this.capacity} of a kind`;
    for (const [key, entry] of map) {
      if (forgetting?.matters?.(entry) ?? true) flow?.table.losses.add(what);
      if (flow) forgetting?.release?.(entry, flow);
      this.delete(key);
      if (map.size <= this.capacity * 0.75) return;
    }
  }
}

portable('epan', { BoundedMap });
