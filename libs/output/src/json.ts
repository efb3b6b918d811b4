/** `-T json` and `-T jsonraw`. Clients split the output on its indentation, so that is kept exactly. */

import {
  calendarOf,
  type Field,
  type Item,
  itemValue,
  labelText,
  type Names,
  NO_SOURCE,
  type Packet,
  type Session,
  typeNumber,
  valueText,
} from '@dorsal/epan';
import { type Output, Snippet } from '@dorsal/system';
import { ByField } from './by-field.ts';
import { escapeJson } from './escape.ts';
import { type Extraction, extractedTexts, hasOwnLabel } from './extract.ts';
import { beneath, type LayerFilter, type Printer } from './printer.ts';
import { isTextItem, writeRaw } from './raw.ts';
import { writeBytes, writePlainValue } from './values.ts';

export interface JsonOptions {
  /** If there are any, they are printed instead of the tree. */
  readonly extractions: readonly Extraction[];
  readonly withValues: boolean;
  readonly withBytes: boolean;
  readonly mergesKeys: boolean;
  readonly filter?: LayerFilter;
}

const LAYERS_DEPTH = 3;
const [NEWLINE, QUOTE, COMMA, OPENING_BRACE, CLOSING_BRACE, OPENING_BRACKET, CLOSING_BRACKET] = Buffer.from('\n",{}[]');
const KEY_END = new Snippet('": ');
const RAW_KEY_END = new Snippet('_raw": ');
const TREE_KEY_END = new Snippet('_tree": ');
const BREAKS: readonly string[] = Array.from({ length: 64 }, (_, depth) => `\n${'  '.repeat(depth)}`);
const newline = (depth: number): string => BREAKS[depth] ?? `\n${'  '.repeat(depth)}`;

export function indexName({ time }: Packet): string {
  const { date } = calendarOf(time.seconds, false);
  return `packets-${Number.isNaN(date.getTime()) ? 'XXXX-XX-XX' : date.toISOString().slice(0, 10)}`;
}

function array(values: readonly string[], depth: number): string {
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

/** With its quotes. */
export function writeJsonValue(out: Output, item: Item): void {
  out.byte(QUOTE);
  if (item.field.type === 'bytes') writeBytes(out, itemValue(item) as Uint8Array, item.field.options.separator);
  else if (!writePlainValue(out, item)) out.text(jsonValue(item));
  out.byte(QUOTE);
}

export function writeJsonRaw(out: Output, item: Item): void {
  out.byte(QUOTE);
  writeRaw(out, item);
  out.byte(QUOTE);
}

/** What a member holds. */
type Part = 'raw' | 'value' | 'subtree' | 'bare';

class FieldTexts {
  /** Its name, after an opening quote. */
  readonly key: Snippet;
  readonly mask: Snippet;
  readonly type: Snippet;
  private readonly name: string;
  private readonly leads: Snippet[] = [];

  constructor(field: Field) {
    this.name = field.name;
    this.key = new Snippet(`"${field.name}`);
    this.mask = new Snippet(`${field.options.mask ?? 0}`);
    this.type = new Snippet(`${typeNumber(field)}`);
  }

  /** What comes before its value. */
  lead(depth: number): Snippet {
    const { leads } = this;
    while (leads.length <= depth) leads.push(new Snippet(`${newline(leads.length)}"${this.name}": `));
    return leads[depth];
  }
}

class TreeWriter {
  private readonly options: JsonOptions;
  private readonly names: Names;
  private readonly out: Output;
  private readonly texts = new ByField((field) => new FieldTexts(field));
  /** By depth: what stands between two elements of an array. */
  private readonly elementLeads: Snippet[] = [];
  private readonly isPlain: boolean;
  /** Whether the object being written has a member yet. */
  private hasMembers = false;

  constructor(options: JsonOptions, names: Names, out: Output) {
    this.options = options;
    this.names = names;
    this.out = out;
    this.isPlain = options.withValues && !options.withBytes;
  }

  object(parent: Item, depth: number, filter: LayerFilter | undefined): void {
    this.out.byte(OPENING_BRACE);
    this.hasMembers = false;
    if (this.options.mergesKeys) {
      for (const items of groupByKey([parent], (item) => this.keyOf(item)).values())
        this.members(items[0], items.length > 1 ? items : undefined, depth + 1, filter);
    } else {
      for (let item = parent.firstChild; item !== undefined; item = item.next) {
        if (this.isPlain && item.firstChild === undefined && hasValue(item)) this.leaf(item, depth + 1);
        else this.members(item, undefined, depth + 1, filter);
      }
    }
    if (this.hasMembers) this.newline(depth);
    this.out.byte(CLOSING_BRACE);
  }

  /** Most members are a bare value, and all that comes before it is the same each time. */
  private leaf(item: Item, depth: number): void {
    const { out } = this;
    if (this.hasMembers) out.byte(COMMA);
    out.snippet(this.texts.of(item).lead(depth));
    writeJsonValue(out, item);
    this.hasMembers = true;
  }

  private newline(depth: number): void {
    this.out.byte(NEWLINE);
    this.out.spaces(depth * 2);
  }

  private keyOf(item: Item): string {
    return isTextItem(item) ? escapeJson(labelText(item, this.names)) : item.field.name;
  }

  /** The members for one item, or for `several` that have the same key: its bytes, its value and its children. */
  private members(first: Item, several: Item[] | undefined, depth: number, filter: LayerFilter | undefined): void {
    const { withValues, withBytes } = this.options;
    const isValued = hasValue(first);
    const hasChildren = several ? several.some((item) => item.firstChild) : first.firstChild !== undefined;
    if (withBytes && (!withValues || first.length > 0) && !isTextItem(first))
      this.member('raw', first, several, depth, filter);
    if (withValues && isValued) this.member('value', first, several, depth, filter);
    if (hasChildren) this.member('subtree', first, several, depth, filter);
    else if (!isValued && (withValues || isTextItem(first))) this.member('bare', first, several, depth, filter);
  }

  private member(part: Part, first: Item, several: Item[] | undefined, depth: number, filter?: LayerFilter): void {
    const { out } = this;
    if (this.hasMembers) out.byte(COMMA);
    this.newline(depth);
    if (isTextItem(first)) out.text(`"${this.keyOf(first)}`);
    else out.snippet(this.texts.of(first).key);
    out.snippet(part === 'raw' ? RAW_KEY_END : part === 'subtree' && hasValue(first) ? TREE_KEY_END : KEY_END);
    if (several) {
      for (const item of several) {
        out.text(item === first ? '[' : ',');
        this.newline(depth + 1);
        this.part(part, item, depth + 1, filter);
      }
      out.text(`${newline(depth)}]`);
    } else this.part(part, first, depth, filter);
    this.hasMembers = true;
  }

  private part(part: Part, item: Item, depth: number, filter: LayerFilter | undefined): void {
    const { out } = this;
    const { field } = item;
    if (part === 'value') writeJsonValue(out, item);
    else if (part === 'raw') this.raw(item, depth);
    else if (part === 'subtree' && filter && !filter.names.has(this.keyOf(item)))
      out.text(`{${newline(depth + 1)}"filtered": "${this.keyOf(item)}"${newline(depth)}}`);
    else if (part === 'subtree' && item.firstChild) this.object(item, depth, beneath(filter));
    else if (field.type !== 'protocol') out.text('""');
    else out.text(`"${escapeJson(hasOwnLabel(item) ? labelText(item, this.names) : field.title)}"`);
  }

  /** An item that belongs to no bytes at all has no hex string. */
  private raw(item: Item, depth: number): void {
    const { out } = this;
    const { mask, type } = this.texts.of(item);
    const lead = this.elementLead(depth + 1);
    out.byte(OPENING_BRACKET);
    this.newline(depth + 1);
    if (item.source !== NO_SOURCE) {
      writeJsonRaw(out, item);
      out.snippet(lead);
    }
    out.integer(item.offset);
    out.snippet(lead);
    out.integer(item.length);
    out.snippet(lead);
    out.snippet(mask);
    out.snippet(lead);
    out.snippet(type);
    this.newline(depth);
    out.byte(CLOSING_BRACKET);
  }

  private elementLead(depth: number): Snippet {
    const { elementLeads } = this;
    while (elementLeads.length <= depth) elementLeads.push(new Snippet(`,${newline(elementLeads.length)}`));
    return elementLeads[depth];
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
  const writer = new TreeWriter(options, session.names, out);
  let isFirst = true;
  let head = { seconds: Number.NaN, text: '' };
  if (extractions.length === 0) session.demand.tree();
  return {
    begin: () => out.text('['),
    print(p) {
      if (p.time.seconds !== head.seconds) {
        const index = `"_index": "${indexName(p)}",\n    "_type": "doc",\n    "_score": null`;
        head = { seconds: p.time.seconds, text: `\n  {\n    ${index},\n    "_source": {\n      "layers": ` };
      }
      if (!isFirst) out.byte(COMMA);
      out.text(head.text);
      if (extractions.length > 0) out.text(extractedObject(extractions, p));
      else writer.object(p.tree.root, LAYERS_DEPTH, filter);
      out.text('\n    }\n  }');
      isFirst = false;
    },
    end: () => out.line(isFirst ? ']' : '\n]'),
  };
}
