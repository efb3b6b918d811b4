import { builtin, EXPERT_GROUPS, SEVERITIES } from '../fields/builtin.ts';
import type { Field, Value } from '../fields/field.ts';
import { fitBytes, LONGEST_LABEL } from '../format/text.ts';
import { MOST_IDS } from '../ids.ts';
import { Limit } from '../limits.ts';
import { AddressCache } from '../state/address-cache.ts';
import { MALFORMED } from './faults.ts';
import { Item } from './item.ts';
import { type Layer, NO_LAYER } from './layer.ts';
import { NO_SOURCE, type Source } from './source.ts';

const REPORT_ITEMS = 16;
const MOST_POOLED = 1024;

/** The occurrences of one field name in the current packet, in the order that they were added. */
export class Occurrences {
  readonly name: string;
  /** The definitions that go by this name. */
  readonly fields: readonly Field[];
  /** Only the first `count` belong to this packet. */
  readonly items: Item[] = [];
  count = 0;

  constructor(name: string, fields: readonly Field[]) {
    this.name = name;
    this.fields = fields;
  }

  get first(): Item | undefined {
    return this.count > 0 ? this.items[0] : undefined;
  }

  all(): Item[] {
    return this.items.slice(0, this.count);
  }
}

/** The items of the current packet: all of them, linked, if the run needs the tree; else only the wanted ones. */
export class Tree {
  /** By field id: whether reading the field must make an item, for itself or for one of its bits. */
  readonly wanted: Uint8Array = new Uint8Array(MOST_IDS);
  readonly addresses = new AddressCache();
  /** Whether every item is kept, with labels and children. */
  full = false;
  /** The parent of the protocols. */
  readonly root: Item = new Item(builtin.text, undefined, NO_SOURCE, 0, 0, NO_LAYER);
  /** Where new protocols go: the root, except within a quoted packet. */
  top: Item = this.root;
  /** Where new items go. */
  parent: Item = this.root;
  /** The newest item of a full tree. */
  last: Item | undefined = undefined;
  layer: Layer = NO_LAYER;
  /** If set, it gathers the frames that this packet's messages were reassembled from. */
  dependencies: number[] | undefined = undefined;
  /** Told of each expert finding, if those are wanted. */
  onFinding: ((field: Field, message: string) => void) | undefined = undefined;
  depth = 0;
  steps = 0;
  private itemCount = 0;
  /** The items of a full tree, which each packet uses again; and how many this one has taken. */
  private readonly pool: Item[] = [];
  private used = 0;
  /** By depth: the parent to return to, and whether the item opened there is still to be measured. */
  private readonly outer: Item[] = [];
  private readonly unmeasured: boolean[] = [];
  /** By field id: one more than its place in `watches`. */
  private readonly watchIndex: Uint32Array = new Uint32Array(MOST_IDS);
  private readonly watches: Occurrences[] = [];

  keepAll(): void {
    this.full = true;
    this.wanted.fill(1);
  }

  watch(occurrences: Occurrences): void {
    this.watches.push(occurrences);
    for (const field of occurrences.fields) {
      this.watchIndex[field.id] = this.watches.length;
      this.wanted[field.id] = 1;
      for (const parent of field.parents) this.wanted[parent.id] = 1;
    }
  }

  isWatched(field: Field): boolean {
    return this.watchIndex[field.id] !== 0;
  }

  /** This packet's occurrences of every watched field, in the order that they were added. */
  watchedItems(): Item[] {
    const items = this.watches.flatMap((watch) => watch.all()).filter(({ field }) => field.type !== 'event');
    return items.sort((one, other) => one.order - other.order);
  }

  clear(): void {
    const { watches } = this;
    for (let i = 0; i < watches.length; i++) watches[i].count = 0;
    this.depth = this.steps = this.itemCount = 0;
    if (!this.full) return;
    this.top = this.parent = this.root.renew(builtin.text, undefined, NO_SOURCE, 0, 0, NO_LAYER);
    this.used = 0;
    this.last = undefined;
  }

  /** Records an item. Only a full tree returns it, so that `?.` skips the work of labelling it otherwise. */
  add(field: Field, value: Value, source: Source, start: number, length: number): Item | undefined {
    if (this.wanted[field.id] === 0) return undefined;
    const item = this.record(field, value, source, start, length);
    return this.full ? item : undefined;
  }

  record(field: Field, value: Value, source: Source, start: number, length: number): Item {
    if (++this.itemCount > Limit.items) throw MALFORMED;
    const item = this.full
      ? this.recordFull(field, value, source, start, length)
      : this.recordSparse(field, value, source, start, length);
    item.order = this.itemCount;
    return item;
  }

  private recordFull(field: Field, value: Value, source: Source, start: number, length: number): Item {
    const { pool, layer } = this;
    let item: Item;
    if (this.used < pool.length) {
      item = pool[this.used++].renew(field, value, source, start, length, layer);
    } else {
      item = new Item(field, value, source, start, length, layer);
      if (pool.length < MOST_POOLED) this.used = pool.push(item);
    }
    if (this.watches.length > 0) this.collect(item);
    this.parent.adopt(item);
    this.last = item;
    return item;
  }

  private recordSparse(field: Field, value: Value, source: Source, start: number, length: number): Item {
    const index = this.watchIndex[field.id];
    if (index !== 0) {
      const watch = this.watches[index - 1];
      if (watch.count < watch.items.length)
        return watch.items[watch.count++].reuse(field, value, source, start, length, this.layer);
    }
    const item = new Item(field, value, source, start, length, this.layer);
    this.collect(item);
    return item;
  }

  /** Records an event, which stays out of the tree. */
  emit(event: Field, value: Value): void {
    if (this.isWatched(event)) this.recordSparse(event, value, NO_SOURCE, 0, 0);
  }

  private collect(item: Item): void {
    const index = this.watchIndex[item.field.id];
    if (index === 0) return;
    const watch = this.watches[index - 1];
    watch.items[watch.count++] = item;
  }

  /** Makes `item` the parent. Depth is counted in a sparse tree too, so that the limit falls in the same place. */
  push(item: Item | undefined, unmeasured: boolean): void {
    if (this.depth >= Limit.depth || ++this.steps > Limit.steps) throw MALFORMED;
    if (this.full) {
      this.outer[this.depth] = this.parent;
      this.unmeasured[this.depth] = unmeasured;
      this.parent = item ?? this.parent;
    }
    this.depth++;
  }

  /** Returns to the outer parent. An item opened without a length ends at `end`. */
  pop(end: number): Item | undefined {
    this.depth--;
    if (!this.full) return undefined;
    const item = this.parent;
    if (this.unmeasured[this.depth]) item.length = Math.max(0, end - item.start);
    this.parent = this.outer[this.depth];
    return item;
  }

  /** The packet has used up its steps: every further read fails. */
  get isExhausted(): boolean {
    return this.steps > Limit.steps;
  }

  /** Lets the engine report a packet that ran into a limit. */
  allowReport(): void {
    if (this.itemCount <= Limit.items - REPORT_ITEMS) return;
    this.itemCount = Limit.items - REPORT_ITEMS;
    this.steps = Limit.steps + 1;
  }

  /** Adds an expert finding beneath `under`, or else beneath the current parent. */
  expert(field: Field, under: Item | undefined, message: string): void {
    const { wanted } = this;
    const finding = field.options.expert;
    if (!finding) throw new TypeError(`${field.name} is not an expert field`);
    if (wanted[field.id] === 0 && wanted[builtin.expert.id] === 0) return;
    this.onFinding?.(field, message);
    const { parent, last } = this;
    const subject = under ?? parent;
    const [severity, severityLabel] = SEVERITIES[finding.severity];
    const [group, groupLabel] = EXPERT_GROUPS[finding.group];
    this.parent = subject;
    const head = this.record(builtin.expert, undefined, NO_SOURCE, 0, 0);
    if (finding.group === 'malformed') this.add(builtin.malformed, undefined, NO_SOURCE, 0, 0)?.hide();
    this.parent = head.setLabel(`Expert Info (${severityLabel}/${groupLabel}): ${message}`);
    const brief = fitBytes(message, LONGEST_LABEL);
    this.add(field, undefined, NO_SOURCE, 0, 0)?.setLabel(brief).generated();
    this.add(builtin['expert.message'], brief, NO_SOURCE, 0, 0);
    this.add(builtin['expert.severity'], severity, NO_SOURCE, 0, 0);
    this.add(builtin['expert.group'], group, NO_SOURCE, 0, 0);
    this.parent = parent;
    this.last = last;
  }
}
