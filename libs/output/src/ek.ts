/** `-T ek`: two lines a packet, for Elasticsearch's bulk interface. */
import type { Output } from '@dorsal/cli';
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
import type { Column } from './columns.ts';
import { escapeJson } from './escape.ts';
import { type Extraction, extractedTexts, hasOwnLabel } from './extract.ts';
import { groupByKey, indexName, jsonValue } from './json.ts';
import { beneath, type LayerFilter, type Printer } from './printer.ts';
import { isTextItem, rawHex } from './raw.ts';

export interface EkOptions {
  readonly extractions: readonly Extraction[];
  /** Given if the summary is printed. */
  readonly columns?: readonly Column[];
  readonly details: boolean;
  readonly withBytes: boolean;
  readonly filter?: LayerFilter;
}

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

export function ekPrinter(session: Session, out: Output, options: EkOptions): Printer {
  const { extractions, details, withBytes } = options;
  const columns =
    options.columns?.map((column) => ({ key: plain(column.title.toLowerCase()), text: column.use() })) ?? [];
  const keys = new Map<Field, string>();
  if (details && extractions.length === 0) session.demand.tree();

  const keyOf = ({ field, layer }: Item): string => {
    if (!keys.has(field)) keys.set(field, ekName(field, session.registry, layer.name));
    return keys.get(field) as string;
  };

  const value = (item: Item, filter: LayerFilter | undefined): string => {
    const { type, name, title } = item.field;
    if (filter && !filter.names.has(name) && !filter.names.has(plain(name))) return `{"filtered":"${name}"}`;
    if (type === 'protocol' && item.firstChild) return `{${members([item], beneath(filter)).join(',')}}`;
    if (type === 'protocol' || isTextItem(item))
      return `"${escapeJson(hasOwnLabel(item) ? labelText(item, session.names) : title)}"`;
    if (type === 'none') return 'null';
    return type === 'boolean'
      ? `${item.value}`
      : `"${type === 'absolute_time' ? isoText(item.value as Time) : jsonValue(item)}"`;
  };

  /** Only protocols nest: a field's children follow it. */
  const members = (parents: readonly Item[], filter: LayerFilter | undefined): string[] =>
    [...groupByKey(parents, keyOf)].flatMap(([key, items]) => {
      const list = (write: (item: Item) => string): string =>
        items.length === 1 ? write(items[0]) : `[${items.map(write).join(',')}]`;
      const raw =
        withBytes && items[0].length > 0 && !isTextItem(items[0])
          ? `"${key}_raw":${list((item) => `"${rawHex(item)}"`)}`
          : [];
      const children = items[0].field.type === 'protocol' ? [] : members(items, filter);
      return [raw, `"${key}":${list((item) => value(item, filter))}`, children].flat();
    });

  const extracted = (p: Packet): string[] =>
    extractions.flatMap((extraction) => {
      const values = extractedTexts(extraction, p).map((text) => `"${escapeJson(text)}"`);
      return values.length === 0 ? [] : `"${plain(extraction.name)}":[${values.join(',')}]`;
    });

  return {
    print(p) {
      const parts = [`"timestamp":"${p.time.seconds}${fraction(p.time.nanoseconds, 3).slice(1)}"`];
      for (const { key, text } of columns) parts.push(`"${key}":"${escapeJson(text(p))}"`);
      if (details)
        parts.push(
          `"layers":{${(extractions.length > 0 ? extracted(p) : members([p.tree.root], options.filter)).join(',')}}`,
        );
      out.line(`{"index":{"_index":"${indexName(p)}","_type":"doc"}}\n{${parts.join(',')}}`);
    },
  };
}
