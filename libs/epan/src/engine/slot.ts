import { constant } from '@dorsal/spill';
import { type Field, listFields } from '../fields/field.ts';
import type { Layer } from '../tree/layer.ts';
import type { CatalogEntry, ProtocolFacts } from './catalog.ts';
import type { AnyProtocol } from './definition.ts';
import { type HeuristicEntry, KeyedTable, OrderedList } from './tables.ts';

/** Counts a protocol's layers in a packet; its variants share one. */
export interface LayerCount {
  packet: number;
  count: number;
}

/** What the dispatcher reads for each packet. Definitions differ in shape, which makes reading from them slow. */
export class Runner {
  readonly field: Field;
  readonly short: string;
  readonly column: string | undefined;
  readonly unlisted: boolean;
  readonly ownRoot: boolean;
  readonly keepsEnds: boolean;
  readonly accepts: AnyProtocol['accepts'];
  readonly dissect: AnyProtocol['dissect'];
  readonly firstLayer: Layer;
  private readonly layers: Layer[] = [];

  constructor(protocol: AnyProtocol) {
    this.field = protocol.field;
    this.short = protocol.short;
    this.column = protocol.column;
    this.unlisted = protocol.unlisted === true;
    this.ownRoot = protocol.ownRoot === true;
    this.keepsEnds = protocol.keepsEnds === true;
    this.accepts = protocol.accepts;
    this.dissect = protocol.dissect;
    this.firstLayer = this.layer(1, false);
  }

  layer(number: number, isQuoted: boolean): Layer {
    const index = (number - 1) * 2 + (isQuoted ? 1 : 0);
    const { layers } = this;
    while (layers.length <= index) {
      const { length } = layers;
      layers.push({ name: this.field.name, short: this.short, number: (length >> 1) + 1, isQuoted: length % 2 === 1 });
    }
    return layers[index];
  }
}

/** A protocol's few declared links. Names are interned, so a scan compares pointers and beats a hash table. */
export class LinkCache<T> {
  private firstName = '';
  private firstTarget: T | undefined = undefined;
  private readonly names: string[] = [];
  private readonly targets: T[] = [];

  get(name: string): T | undefined {
    return name === this.firstName ? this.firstTarget : this.scan(name);
  }

  set(name: string, target: T): void {
    if (this.names.push(name) === 1) {
      this.firstName = name;
      this.firstTarget = target;
    }
    this.targets.push(target);
  }

  private scan(name: string): T | undefined {
    const { names } = this;
    for (let i = 1; i < names.length; i++) if (names[i] === name) return this.targets[i];
    return undefined;
  }
}

export class DispatchTable extends KeyedTable<Slot> {}
export class HeuristicList extends OrderedList<Slot> {}
export type HeuristicSlot = HeuristicEntry<Slot>;

/** A protocol within one session. */
export class Slot {
  readonly facts: ProtocolFacts;
  readonly layers: LayerCount;
  enabled = true;
  /** It is not of the catalog, but a plugin's. */
  isAdded = false;
  /** Something wanted can be reached from it. */
  live = true;
  /** Its declared links, resolved as they are first used. Null: a protocol that the session lacks. */
  readonly callees = new LinkCache<Slot | null>();
  readonly tables = new LinkCache<DispatchTable>();
  readonly guesses = new LinkCache<HeuristicList>();
  readonly picky: boolean;
  private prepared: Runner | undefined = undefined;
  private readonly entry: CatalogEntry;
  private loaded: AnyProtocol | undefined = undefined;
  private named: Map<string, Field[]> | undefined = undefined;

  constructor(entry: CatalogEntry, layers: LayerCount) {
    this.entry = entry;
    this.facts = entry.facts;
    this.layers = layers;
    this.picky = entry.facts.picky === true;
  }

  get runner(): Runner {
    return this.prepared ?? this.prepare();
  }

  get protocol(): AnyProtocol {
    this.loaded ??= this.entry.load();
    return this.loaded;
  }

  /** Its own field first. */
  allFields(): Field[] {
    return [this.protocol.field, ...listFields(this.protocol.fields)];
  }

  fieldsNamed(name: string): readonly Field[] {
    if (!this.named) {
      this.named = new Map();
      for (const field of this.allFields()) this.named.set(field.name, [...(this.named.get(field.name) ?? []), field]);
    }
    return this.named.get(name) ?? [];
  }

  private prepare(): Runner {
    this.prepared = new Runner(this.protocol);
    return this.prepared;
  }
}
constant(Slot.prototype);
