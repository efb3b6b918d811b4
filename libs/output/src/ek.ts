/** `-T ek`: two lines a packet, for Elasticsearch's bulk interface. */

import {
  type Field,
  fraction,
  type Item,
  labelText,
  type Packet,
  type Registry,
  type Session,
  type Time,
} from '@dorsal/epan';
import { type Output, Snippet } from '@dorsal/system';
import { ByField } from './by-field.ts';
import type { Column } from './columns.ts';
import { escapeJson } from './escape.ts';
import { type Extraction, extractedTexts, hasOwnLabel } from './extract.ts';
import { indexName, writeJsonRaw, writeJsonValue } from './json.ts';
import { beneath, type LayerFilter, type Printer } from './printer.ts';
import { isTextItem } from './raw.ts';

export interface EkOptions {
  readonly extractions: readonly Extraction[];
  /** Given if the summary is printed. */
  readonly columns?: readonly Column[];
  readonly details: boolean;
  readonly withBytes: boolean;
  readonly filter?: LayerFilter;
}

const [COMMA, OPENING_BRACE, CLOSING_BRACE, OPENING_BRACKET, CLOSING_BRACKET] = Buffer.from(',{}[]');
const [NULL, TRUE, FALSE] = ['null', 'true', 'false'].map((word) => new Snippet(word));

const plain = (name: string): string => escapeJson(name.replaceAll('.', '_'));

/** The protocol whose name a field's begins with, or else the one that added it. */
export function protocolOf(field: Field, registry: Registry, adder: string): string {
  if (field.name.startsWith('_ws.')) return field.name.split('.', 2).join('.');
  const parts = field.name.split('.');
  const prefixes = parts.map((_, index) => parts.slice(0, -index - 1).join('.'));
  const owner = prefixes.find((name) => registry.slots.get(name)?.fieldsNamed(field.name).includes(field));
  return owner ?? adder;
}

export function ekName(field: Field, registry: Registry, adder: string): string {
  const standsAlone = field.type === 'protocol' || field.name === 'text' || field.options.protocolLike;
  return plain(standsAlone ? field.name : `${protocolOf(field, registry, adder)}_${field.name}`);
}

function isoText({ seconds, nanoseconds }: Time): string {
  const date = new Date(seconds * 1000);
  return Number.isNaN(date.getTime())
    ? 'Not representable'
    : `${date.toISOString().slice(0, -5)}${fraction(nanoseconds)}Z`;
}

/** A member's name, which several fields may share. */
class Key {
  readonly plain: Snippet;
  readonly raw: Snippet;
  /** Its items in the grouping with this number. */
  items: Item[] = [];
  grouping = 0;

  constructor(name: string) {
    this.plain = new Snippet(`"${name}":`);
    this.raw = new Snippet(`"${name}_raw":`);
  }
}

class TreeWriter {
  private readonly out: Output;
  private readonly session: Session;
  private readonly withBytes: boolean;
  private readonly named = new Map<string, Key>();
  private readonly keys = new ByField((field, { layer }) => {
    const name = ekName(field, this.session.registry, layer.name);
    const key = this.named.get(name) ?? new Key(name);
    this.named.set(name, key);
    return key;
  });
  private groupings = 0;

  constructor(out: Output, session: Session, withBytes: boolean) {
    this.out = out;
    this.session = session;
    this.withBytes = withBytes;
  }

  object(parent: Item, filter: LayerFilter | undefined): void {
    this.out.byte(OPENING_BRACE);
    this.members([parent], filter, true);
    this.out.byte(CLOSING_BRACE);
  }

  /** The children of `parents`, in groups that share a key. */
  private group(parents: readonly Item[]): Item[][] {
    const grouping = ++this.groupings;
    const groups: Item[][] = [];
    for (const parent of parents) {
      for (let item = parent.firstChild; item !== undefined; item = item.next) {
        const key = this.keys.of(item);
        if (key.grouping === grouping) key.items.push(item);
        else {
          key.grouping = grouping;
          key.items = [item];
          groups.push(key.items);
        }
      }
    }
    return groups;
  }

  /** Only protocols nest: a field's children follow it. */
  private members(parents: readonly Item[], filter: LayerFilter | undefined, opensObject: boolean): void {
    const { out } = this;
    const groups = this.group(parents);
    for (let index = 0; index < groups.length; index++) {
      const items = groups[index];
      const first = items[0];
      const key = this.keys.of(first);
      if (index > 0 || !opensObject) out.byte(COMMA);
      if (this.withBytes && first.length > 0 && !isTextItem(first)) {
        this.member(key.raw, items, true, filter);
        out.byte(COMMA);
      }
      this.member(key.plain, items, false, filter);
      const mayHaveChildren = items.length > 1 || first.firstChild !== undefined;
      if (mayHaveChildren && first.field.type !== 'protocol') this.members(items, filter, false);
    }
  }

  private member(key: Snippet, items: readonly Item[], isRaw: boolean, filter: LayerFilter | undefined): void {
    const { out } = this;
    out.snippet(key);
    for (let index = 0; index < items.length; index++) {
      if (items.length > 1) out.byte(index === 0 ? OPENING_BRACKET : COMMA);
      if (isRaw) writeJsonRaw(out, items[index]);
      else this.value(items[index], filter);
    }
    if (items.length > 1) out.byte(CLOSING_BRACKET);
  }

  private value(item: Item, filter: LayerFilter | undefined): void {
    const { out } = this;
    const { type, name, title } = item.field;
    if (filter && !filter.names.has(name) && !filter.names.has(plain(name))) out.text(`{"filtered":"${name}"}`);
    else if (type === 'protocol' && item.firstChild) this.object(item, beneath(filter));
    else if (type === 'protocol' || isTextItem(item))
      out.text(`"${escapeJson(hasOwnLabel(item) ? labelText(item, this.session.names) : title)}"`);
    else if (type === 'none') out.snippet(NULL);
    else if (type === 'boolean') out.snippet(item.value ? TRUE : FALSE);
    else if (type === 'absolute_time') out.text(`"${isoText(item.value as Time)}"`);
    else writeJsonValue(out, item);
  }
}

function extracted(extractions: readonly Extraction[], p: Packet): string {
  const members = extractions.flatMap((extraction) => {
    const values = extractedTexts(extraction, p).map((text) => `"${escapeJson(text)}"`);
    return values.length === 0 ? [] : `"${plain(extraction.name)}":[${values.join(',')}]`;
  });
  return `{${members.join(',')}}`;
}

export function ekPrinter(session: Session, out: Output, options: EkOptions): Printer {
  const { extractions, details } = options;
  const columns =
    options.columns?.map((column) => ({ key: plain(column.title.toLowerCase()), text: column.use() })) ?? [];
  const writer = new TreeWriter(out, session, options.withBytes);
  if (details && extractions.length === 0) session.demand.tree();
  return {
    print(p) {
      out.line(`{"index":{"_index":"${indexName(p)}","_type":"doc"}}`);
      out.text(`{"timestamp":"${p.time.seconds}${fraction(p.time.nanoseconds, 3).slice(1)}"`);
      for (const { key, text } of columns) out.text(`,"${key}":"${escapeJson(text(p))}"`);
      if (details) out.text(',"layers":');
      if (details && extractions.length > 0) out.text(extracted(extractions, p));
      else if (details) writer.object(p.tree.root, options.filter);
      out.line('}');
    },
  };
}
