import type { Field, Value } from '../fields/field.ts';
import type { Layer } from './layer.ts';
import type { Source } from './source.ts';

/** One occurrence of a field. It, and the bytes that it views, last until the next packet. */
export class Item {
  field: Field;
  /** Read it with `itemValue`: bytes are left `undefined`, and a protocol holds the length of its window. */
  value: Value;
  source: Source;
  /** An index into `source.buffer`. */
  start: number;
  length: number;
  /** The protocol that added it. */
  layer: Layer;
  /** Of two items of a packet, the one added later has the greater order. */
  order = 0;
  /** The unit that a masked value was taken from. */
  raw: number | bigint | undefined = undefined;
  isHidden: boolean;
  isGenerated: boolean;
  /** The parts of a label that the dissector wrote; see `labelText`. */
  label: string | undefined = undefined;
  valueLabel: string | undefined = undefined;
  prefix = '';
  suffix = '';
  firstChild: Item | undefined = undefined;
  lastChild: Item | undefined = undefined;
  next: Item | undefined = undefined;

  constructor(field: Field, value: Value, source: Source, start: number, length: number, layer: Layer) {
    this.field = field;
    this.value = value;
    this.source = source;
    this.start = start;
    this.length = length;
    this.layer = layer;
    this.isHidden = field.options.hidden === true;
    this.isGenerated = field.options.generated === true;
  }

  /** For a sparse tree, whose items have no labels or children. */
  reuse(field: Field, value: Value, source: Source, start: number, length: number, layer: Layer): this {
    if (this.field !== field) this.field = field;
    if (this.source !== source) this.source = source;
    if (this.layer !== layer) this.layer = layer;
    this.value = value;
    this.start = start;
    this.length = length;
    this.raw = undefined;
    return this;
  }

  /** For a full tree: makes it as new. */
  renew(field: Field, value: Value, source: Source, start: number, length: number, layer: Layer): this {
    this.reuse(field, value, source, start, length, layer);
    this.isHidden = field.options.hidden === true;
    this.isGenerated = field.options.generated === true;
    this.label = this.valueLabel = this.firstChild = this.lastChild = this.next = undefined;
    this.prefix = this.suffix = '';
    return this;
  }

  /** From the start of its source. */
  get offset(): number {
    return this.start - this.source.start;
  }

  /** The captured bytes that it covers. */
  bytes(): Buffer {
    const { buffer, start, length } = this.source;
    return buffer.subarray(this.start, Math.min(this.start + this.length, start + length));
  }

  /** Replaces the whole label. */
  setLabel(text: string): this {
    this.label = text;
    this.prefix = this.suffix = '';
    return this;
  }

  /** Replaces what follows `Title: `. */
  setValueLabel(text: string): this {
    this.valueLabel = text;
    return this;
  }

  append(text: string): this {
    this.suffix = this.suffix === '' ? text : this.suffix + text;
    return this;
  }

  prepend(text: string): this {
    this.prefix = text + this.prefix;
    return this;
  }

  setLength(length: number): this {
    this.length = length;
    return this;
  }

  generated(): this {
    this.isGenerated = true;
    return this;
  }

  hide(): this {
    this.isHidden = true;
    return this;
  }

  adopt(child: Item): void {
    if (this.lastChild !== undefined) this.lastChild.next = child;
    else this.firstChild = child;
    this.lastChild = child;
  }

  /** Removes the children that follow `last`, or all. */
  dropAfter(last: Item | undefined): void {
    if (last) last.next = undefined;
    else this.firstChild = undefined;
    this.lastChild = last;
  }

  /** Moves a child to just after an earlier one. */
  move(child: Item, after: Item): void {
    let before = after;
    while (before.next && before.next !== child) before = before.next;
    if (before === after || before.next !== child) return;
    before.next = child.next;
    if (this.lastChild === child) this.lastChild = before;
    child.next = after.next;
    after.next = child;
  }

  /** The child, if any, that is an occurrence of `field`. */
  child(field: Field): Item | undefined {
    let item = this.firstChild;
    while (item && item.field !== field) item = item.next;
    return item;
  }
}

/** An item's value. Bytes are viewed only now, since most are never looked at. */
export function itemValue(item: Item): Value {
  const { field, value, source, start } = item;
  // To a filter, a protocol is its payload too.
  if (field.type === 'protocol') return source.buffer.subarray(start, start + ((value as number | undefined) ?? 0));
  return value ?? (field.type === 'none' ? undefined : item.bytes());
}
