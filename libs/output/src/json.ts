/** `-T json` and `-T jsonraw`. Clients split the output on its indentation, so that is kept exactly. */
import type { Output } from '@dorsal/cli';
import {
  calendarOf,
  type Item,
  itemValue,
  labelText,
  type Names,
  type Packet,
  type Session,
  typeNumber,
  valueText,
} from '@dorsal/epan';
import { escapeJson } from './escape.ts';
import { type Extraction, extractedTexts, hasOwnLabel } from './extract.ts';
import { beneath, type LayerFilter, type Printer } from './printer.ts';
import { isTextItem, rawHex } from './raw.ts';

export interface JsonOptions {
  /** If there are any, they are printed instead of the tree. */
  readonly extractions: readonly Extraction[];
  readonly withValues: boolean;
  readonly withBytes: boolean;
  readonly mergesKeys: boolean;
  readonly filter?: LayerFilter;
}

const LAYERS_DEPTH = 3;
const BREAKS: readonly string[] = Array.from({ length: 64 }, (_, depth) => `\n${'  '.repeat(depth)}`);
const newline = (depth: number): string => BREAKS[depth] ?? `\n${'  '.repeat(depth)}`;

export function indexName({ time }: Packet): string {
  const { date } = calendarOf(time.seconds, false);
  return `packets-${Number.isNaN(date.getTime()) ? 'XXXX-XX-XX' : date.toISOString().slice(0, 10)}`;
}

function array(values: readonly (string | number | bigint)[], depth: number): string {
  return `[${newline(depth + 1)}${values.join(`,${newline(depth + 1)}`)}${newline(depth)}]`;
}

export function groupByKey(parents: readonly Item[], keyOf: (item: Item) => string): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const parent of parents) {
    for (let item = parent.firstChild; item; item = item.next) {
      const key = keyOf(item);
      if (!groups.get(key)?.push(item)) groups.set(key, [item]);
    }
  }
  return groups;
}

const hasValue = ({ field: { type } }: Item): boolean => type !== 'none' && type !== 'protocol';

/** Only strings can hold what JSON must escape. */
export function jsonValue(item: Item): string {
  const { field } = item;
  const text = valueText(field, itemValue(item));
  return field.type === 'string' || field.type === 'stringz' || field.type === 'char' ? escapeJson(text) : text;
}

class TreeWriter {
  private readonly options: JsonOptions;
  private readonly names: Names;

  constructor(options: JsonOptions, names: Names) {
    this.options = options;
    this.names = names;
  }

  object(parent: Item, depth: number, filter: LayerFilter | undefined): string {
    let members = '';
    if (this.options.mergesKeys) {
      for (const [key, items] of groupByKey([parent], (item) => this.keyOf(item)))
        members += this.members(key, items[0], items, depth + 1, filter, members === '');
    } else {
      for (let item = parent.firstChild; item; item = item.next)
        members += this.members(this.keyOf(item), item, undefined, depth + 1, filter, members === '');
    }
    return members === '' ? '{}' : `{${members}${newline(depth)}}`;
  }

  private keyOf(item: Item): string {
    return isTextItem(item) ? escapeJson(labelText(item, this.names)) : item.field.name;
  }

  /** The members for one item, or for all of `group`, which has the same key: its bytes, its value and its children. */
  private members(
    key: string,
    first: Item,
    group: Item[] | undefined,
    depth: number,
    filter: LayerFilter | undefined,
    isFirst: boolean,
  ): string {
    const { withValues, withBytes } = this.options;
    const several = group !== undefined && group.length > 1 ? group : undefined;
    const isValued = hasValue(first);
    const hasChildren = several ? several.some((item) => item.firstChild) : first.firstChild !== undefined;
    const inner = several ? depth + 1 : depth;
    let text = '';
    const add = (suffix: string, write: (item: Item) => string): void => {
      text += `${isFirst && text === '' ? '' : ','}${newline(depth)}"${key}${suffix}": ${several ? array(several.map(write), depth) : write(first)}`;
    };
    if (withBytes && (!withValues || first.length > 0) && !isTextItem(first))
      add('_raw', (item) => this.raw(item, inner));
    if (withValues && isValued) add('', (item) => `"${jsonValue(item)}"`);
    if (hasChildren) add(isValued ? '_tree' : '', (item) => this.subtree(key, item, inner, filter));
    else if (!isValued && (withValues || isTextItem(first))) add('', (item) => this.bare(item));
    return text;
  }

  private raw(item: Item, depth: number): string {
    return array(
      [`"${rawHex(item)}"`, item.offset, item.length, item.field.options.mask ?? 0, typeNumber(item.field)],
      depth,
    );
  }

  private subtree(key: string, item: Item, depth: number, filter: LayerFilter | undefined): string {
    if (filter && !filter.names.has(key)) return `{${newline(depth + 1)}"filtered": "${key}"${newline(depth)}}`;
    return item.firstChild ? this.object(item, depth, beneath(filter)) : this.bare(item);
  }

  private bare(item: Item): string {
    if (item.field.type !== 'protocol') return '""';
    return `"${escapeJson(hasOwnLabel(item) ? labelText(item, this.names) : item.field.title)}"`;
  }
}

function extractedObject(extractions: readonly Extraction[], p: Packet): string {
  const members = extractions.flatMap((extraction) => {
    const values = extractedTexts(extraction, p).map((text) => `"${escapeJson(text)}"`);
    return values.length === 0
      ? []
      : `${newline(LAYERS_DEPTH + 1)}"${escapeJson(extraction.name)}": ${array(values, LAYERS_DEPTH + 1)}`;
  });
  return members.length === 0 ? '{}' : `{${members.join(',')}${newline(LAYERS_DEPTH)}}`;
}

export function jsonPrinter(session: Session, out: Output, options: JsonOptions): Printer {
  const { extractions, filter } = options;
  const writer = new TreeWriter(options, session.names);
  let isFirst = true;
  if (extractions.length === 0) session.demand.tree();
  return {
    begin: () => out.text('['),
    print(p) {
      const layers =
        extractions.length > 0 ? extractedObject(extractions, p) : writer.object(p.tree.root, LAYERS_DEPTH, filter);
      const head = `"_index": "${indexName(p)}",\n    "_type": "doc",\n    "_score": null,\n    "_source": {`;
      out.text(`${isFirst ? '' : ','}\n  {\n    ${head}\n      "layers": ${layers}\n    }\n  }`);
      isFirst = false;
    },
    end: () => out.line(isFirst ? ']' : '\n]'),
  };
}
