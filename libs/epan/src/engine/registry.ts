import { builtin } from '../fields/builtin.ts';
import type { Field } from '../fields/field.ts';
import type { Preference } from '../preferences.ts';
import { type Catalog, type CatalogEntry, prefixOf } from './catalog.ts';
import { DispatchTable, HeuristicList, type LayerCount, Slot } from './slot.ts';

const OLD_PREFIXES: ReadonlyMap<string, string> = new Map([
  ['ssl', 'tls'],
  ['bootp', 'dhcp'],
]);

/** The name of a field, protocol or preference that may be given by its old prefix. */
export function currentName(name: string): string {
  const prefix = prefixOf(name);
  return (OLD_PREFIXES.get(prefix) ?? prefix) + name.slice(prefix.length);
}

function obtain<T>(map: Map<string, T>, key: string, create: () => T): T {
  let value = map.get(key);
  if (value === undefined) {
    value = create();
    map.set(key, value);
  }
  return value;
}

const priorityOf = ({ facts }: Slot): number => facts.priority ?? 0;

/** A session's protocols, tables and heuristics, and the look-ups by name. */
export class Registry {
  readonly slots = new Map<string, Slot>();
  readonly tables = new Map<string, DispatchTable>();
  readonly heuristics = new Map<string, HeuristicList>();
  private readonly layerCounts = new Map<string, LayerCount>();
  private readonly carriers: Slot[] = [];

  constructor(catalog: Catalog) {
    for (const entry of catalog) this.enter(entry, 0, 0);
    for (const carrier of this.carriers) for (const rider of this.slots.values()) this.carry(carrier, rider);
  }

  /** Adds a plugin's protocol. Where it declares no priority, it takes its keys over and its heuristics come last. */
  add(entry: CatalogEntry): Slot {
    const slot = this.enter(entry, Infinity, -Infinity);
    for (const carrier of this.carriers) this.carry(carrier, slot);
    if (slot.facts.carries) for (const rider of this.slots.values()) this.carry(slot, rider);
    return slot;
  }

  /** The priorities stand in for those that it does not declare. */
  private enter(entry: CatalogEntry, keyPriority: number, heuristicPriority: number): Slot {
    const { name, shownAs, joins, heuristics, carries, priority = keyPriority } = entry.facts;
    const layers = obtain(this.layerCounts, shownAs, () => ({ packet: 0, count: 0 }));
    const slot = new Slot(entry, layers);
    this.slots.set(name, slot);
    if (carries) this.carriers.push(slot);
    for (const tableName in joins) {
      const { members, entries } = this.table(tableName);
      members.add(slot);
      for (const key of joins[tableName]) {
        const holder = entries.get(key);
        if (!holder || priority >= priorityOf(holder)) entries.set(key, slot);
      }
    }
    for (const { list, name, disabled, priority = heuristicPriority } of heuristics) {
      this.heuristicList(list).insert({ name, slot, priority, enabled: !disabled, loaded: undefined });
    }
    return slot;
  }

  /** Gives a carrier the keys on which it carries `rider`. Another's key it takes only by a higher priority. */
  private carry(carrier: Slot, { facts: { joins } }: Slot): void {
    const { carries } = carrier.facts;
    for (const inner in carries) {
      for (const key of joins[inner] ?? []) {
        // A protocol that has the key outside too starts in the clear.
        if (carries[inner].some((outer) => joins[outer]?.includes(key))) continue;
        for (const outer of carries[inner]) {
          const { members, entries } = this.table(outer);
          const holder = entries.get(key);
          members.add(carrier);
          if (!holder || priorityOf(carrier) > priorityOf(holder)) entries.set(key, carrier);
        }
      }
    }
  }

  table(name: string): DispatchTable {
    return obtain(this.tables, name, () => new DispatchTable());
  }

  heuristicList(name: string): HeuristicList {
    return obtain(this.heuristics, name, () => new HeuristicList());
  }

  /** The protocols that add a field of this name. Loads only those that use its prefix. */
  ownersOf(fieldName: string): Slot[] {
    const prefix = prefixOf(fieldName);
    return [...this.slots.values()].filter(
      (slot) => slot.facts.prefixes.includes(prefix) && slot.fieldsNamed(fieldName).length > 0,
    );
  }

  /** The definitions that go by a name, events included. */
  fieldsNamed(name: string): Field[] {
    const own = Object.values<Field>(builtin).filter((field) => field.name === name);
    return [...new Set([...own, ...this.ownersOf(name).flatMap((slot) => slot.fieldsNamed(name))])];
  }

  /** Every field that a filter can name. Loads every protocol. */
  allFields(): Field[] {
    const all = [...Object.values<Field>(builtin), ...[...this.slots.values()].flatMap((slot) => slot.allFields())];
    return [...new Set(all)].filter((field) => field.type !== 'event');
  }

  preferenceNamed(name: string): Preference | undefined {
    const owner = [...this.slots.values()].find((slot) => slot.facts.preferences.includes(name));
    return Object.values(owner?.protocol.preferences ?? {}).find((preference) => preference.name === name);
  }
}
