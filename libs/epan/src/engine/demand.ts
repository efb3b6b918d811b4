import { builtin } from '../fields/builtin.ts';
import type { Field, Interest } from '../fields/field.ts';
import { MOST_IDS } from '../ids.ts';
import type { Item } from '../tree/item.ts';
import { Occurrences, type Tree } from '../tree/tree.ts';
import type { EventName, EventValue } from './declarations.ts';
import { currentName, type Registry } from './registry.ts';
import type { Slot } from './slot.ts';

const UNKNOWN = 0;
const WANTED = 1;
const UNWANTED = 2;

export type EventItem<T> = Omit<Item, 'value'> & { readonly value: T };

/** The occurrences of an event whose values are `T`. */
export interface EventOccurrences<T> extends Omit<Occurrences, 'items' | 'first' | 'all'> {
  readonly items: readonly EventItem<T>[];
  readonly first: EventItem<T> | undefined;
  all(): EventItem<T>[];
}

/** What a run needs from each packet. Ask before the first packet: skipped protocols keep no state. */
export class Demand {
  /** No protocol may be skipped. */
  everything = false;
  /** Each packet keeps its layers and its data sources. */
  listsLayers = false;
  /** The Protocol and Info columns are filled. */
  hasColumns = false;
  /** Protocols keep the state for every field, though they show only those that are wanted. */
  keepsAllState = false;
  /** More is wanted than the fields and events in `watched`. */
  goesBeyondFields = false;
  /** The plan no longer reflects the demand or the settings. */
  stale = true;
  readonly owners = new Set<Slot>();
  private showsHidden = false;
  readonly watched = new Map<string, Occurrences>();
  private readonly interests: Uint8Array = new Uint8Array(MOST_IDS);
  private readonly registry: Registry;
  private readonly items: Tree;

  constructor(registry: Registry, tree: Tree) {
    this.registry = registry;
    this.items = tree;
  }

  /** Has each packet's occurrences of a field or protocol collected. Undefined if there is no such name. */
  field(spelling: string): Occurrences | undefined {
    const name = currentName(spelling);
    const known = this.watched.get(name);
    if (known) return known;
    const fields = this.registry.fieldsNamed(name).filter((field) => field.type !== 'event');
    return fields.length === 0 ? undefined : this.watch(name, fields);
  }

  /** Has a protocol's events collected; each item's `value` is one. */
  event<Name extends EventName>(name: Name): EventOccurrences<EventValue<Name>>;
  event(name: string): EventOccurrences<unknown> {
    const fields = this.registry.fieldsNamed(name).filter((field) => field.type === 'event');
    if (fields.length === 0) throw new TypeError(`no protocol has the event ${name}`);
    // An event may share its name with a field.
    const key = `event ${name}`;
    return this.watched.get(key) ?? this.watch(name, fields, key);
  }

  /** Every item, with its label, length and children. */
  tree(): void {
    this.showsHidden = true;
    this.visibleTree();
  }

  /** The tree as `-V` prints it: dissectors may leave hidden items out, unless they are asked for by name. */
  visibleTree(): void {
    this.items.keepAll();
    this.allLayers();
  }

  columns(): void {
    this.hasColumns = true;
    this.allProtocols();
  }

  /** Every protocol runs, so that the addresses and the ports are the innermost. */
  allProtocols(): void {
    this.goesBeyondFields = true;
    this.everything = true;
    this.changed();
  }

  /** Every protocol runs, and `layers`, the data sources and what lies between layers are complete. */
  allLayers(): void {
    this.listsLayers = true;
    this.allProtocols();
  }

  allState(): void {
    this.keepsAllState = true;
    this.allProtocols();
  }

  includes(interest: Interest): boolean {
    const known = this.interests[interest.id];
    return known !== UNWANTED && (known === WANTED || this.judge(interest));
  }

  private judge({ id, fields }: Interest): boolean {
    const { wanted } = this.items;
    const experts = wanted[builtin.expert.id] !== 0;
    const isWanted = (field: Field): boolean =>
      field.options.hidden && !this.showsHidden ? this.items.isWatched(field) : wanted[field.id] !== 0;
    const any = fields.some((field) => isWanted(field) || (experts && field.options.expert));
    this.interests[id] = any ? WANTED : UNWANTED;
    return any;
  }

  private watch(name: string, fields: readonly Field[], key: string = name): Occurrences {
    const occurrences = new Occurrences(name, fields);
    this.watched.set(key, occurrences);
    this.items.watch(occurrences);
    const owners = this.registry.ownersOf(name);
    for (const owner of owners) this.owners.add(owner);
    if (name === builtin.text.name) this.tree();
    // Any protocol can raise a finding or end in a fault.
    const fromEngine = Object.values<Field>(builtin).includes(fields[0]);
    if (fromEngine) this.items.wanted[builtin.expert.id] = 1;
    const fromAllLayers =
      fields.some((field) => field.options.needsAllLayers) || owners.some((slot) => slot.protocol.needsAllLayers);
    if (fromEngine || fromAllLayers) this.everything = this.listsLayers = true;
    this.changed();
    return occurrences;
  }

  private changed(): void {
    if (!this.stale) this.interests.fill(UNKNOWN);
    this.stale = true;
  }
}
