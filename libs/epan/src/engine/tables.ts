/** How protocols are found. `Slot` is a parameter, since a slot also knows the tables that it hands on through. */
import type { HeuristicOf } from './definition.ts';
import type { TableKey } from './links.ts';

const SMALL_KEYS = 0xffff;

/** Most keys are ports or types, and looking those up by index is several times faster than hashing them. */
class Entries<Slot> extends Map<TableKey, Slot> {
  /** By small key: its place in `slots`. Built on first use. */
  private places: Uint16Array | undefined = undefined;
  private readonly slots: (Slot | undefined)[] = [];

  find(key: TableKey): Slot | undefined {
    if (typeof key !== 'number' || (key & SMALL_KEYS) !== key) return this.get(key);
    return this.slots[(this.places ?? this.index())[key]];
  }

  override set(key: TableKey, slot: Slot): this {
    this.places = undefined;
    return super.set(key, slot);
  }

  override delete(key: TableKey): boolean {
    this.places = undefined;
    return super.delete(key);
  }

  private index(): Uint16Array {
    this.places = new Uint16Array(SMALL_KEYS + 1);
    this.slots.splice(0, Infinity, undefined, ...new Set(this.values()));
    for (const [key, slot] of this) if (typeof key === 'number') this.places[key] = this.slots.indexOf(slot);
    return this.places;
  }
}

export class KeyedTable<Slot> {
  readonly entries = new Entries<Slot>();
  /** The keys that the user assigned, which go before the others. */
  readonly chosen = new Set<TableKey>();
  /** Every protocol that may be reached through it, with or without a key. */
  readonly members = new Set<Slot>();
  /** Some member is live. */
  live = true;
  /** No flow can be announced for a live protocol, so a member is reached only by its key or by a heuristic. */
  isLiveByKeyAlone = false;
}

export interface HeuristicEntry<Slot> {
  readonly name: string;
  readonly slot: Slot;
  readonly priority: number;
  enabled: boolean;
  loaded: HeuristicOf<unknown> | undefined;
}

export class OrderedList<Slot> {
  readonly entries: HeuristicEntry<Slot>[] = [];
  live = true;

  /** Behind all of its priority or a higher one. */
  insert(entry: HeuristicEntry<Slot>): void {
    this.entries.splice(this.entries.findLastIndex(({ priority }) => priority >= entry.priority) + 1, 0, entry);
  }
}
