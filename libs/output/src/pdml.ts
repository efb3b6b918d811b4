/** `-T pdml`: the tree as XML. */

import {
  dateText,
  type Field,
  hexDigits,
  type Item,
  itemValue,
  labelText,
  type Names,
  NO_LAYER,
  NO_SOURCE,
  type Packet,
  type Session,
  secondsText,
  valueText,
} from '@dorsal/epan';
import { type Output, Snippet } from '@dorsal/system';
import { ByField } from './by-field.ts';
import { escapeXml } from './escape.ts';
import { type Extraction, extractedTexts } from './extract.ts';
import { LabelWriter } from './labels.ts';
import { beneath, type Colorizer, type LayerFilter, type Printer } from './printer.ts';
import { writeCovered, writeRaw } from './raw.ts';
import { writeBytes, writePlainValue } from './values.ts';
import { CREATOR, DECLARATION, packetTag } from './xml.ts';

const INDENT = 2;
/** Markup, and the first byte of U+FFFE and U+FFFF. */
const MAY_NEED_ESCAPE = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number(`&<>"'\xef`.includes(String.fromCharCode(byte))),
);

/** Each closes the attribute before it. */
const HIDDEN = new Snippet('" hide="yes');
const SIZE = new Snippet('" size="');
const POSITION = new Snippet('" pos="');
const SHOW = new Snippet('" show="');
const VALUE = new Snippet('" value="');
const NO_VALUE = new Snippet('" show="" value="');
const UNMASKED = new Snippet('" unmaskedvalue="');
const LEAF_END = new Snippet('"/>\n');
const PARENT_END = new Snippet('">\n');

class Element {
  readonly kind: 'data' | 'text' | 'named';
  readonly isProto: boolean;
  /** Up to the first value that differs between items. */
  readonly opening: Snippet;
  readonly closing: Snippet;

  constructor({ name, type }: Field) {
    this.kind = name === 'data' || name === 'text' ? name : 'named';
    this.isProto = type === 'protocol' && name !== 'data' && name !== '_ws.expert';
    const tag = this.isProto ? 'proto' : 'field';
    const attributes = { data: 'name="data" value="', text: 'name="" show="', named: `name="${name}" showname="` };
    this.opening = new Snippet(`<${tag} ${attributes[this.kind]}`);
    this.closing = new Snippet(`</${tag}>\n`);
  }
}

class TreeWriter {
  private readonly out: Output;
  private readonly names: Names;
  private readonly labels: LabelWriter;
  private readonly elements = new ByField((field) => new Element(field));

  constructor(out: Output, names: Names) {
    this.out = out;
    this.names = names;
    this.labels = new LabelWriter(out, names);
  }

  write(root: Item, filter: LayerFilter | undefined): void {
    for (let item = root.firstChild; item !== undefined; item = item.next) {
      const isWrapped = !this.elements.of(item).isProto;
      if (isWrapped) this.out.line('  <proto name="fake-field-wrapper">');
      this.element(item, root, isWrapped ? 2 * INDENT : INDENT, filter);
      if (isWrapped) this.out.line('  </proto>');
    }
  }

  private element(item: Item, parent: Item, indent: number, filter: LayerFilter | undefined): void {
    const { out } = this;
    const { kind, opening, closing } = this.elements.of(item);
    out.spaces(indent);
    out.snippet(opening);
    if (kind === 'data') writeCovered(out, item);
    else this.attributes(item, parent, kind === 'text');
    out.snippet(item.firstChild === undefined ? LEAF_END : PARENT_END);
    if (item.firstChild === undefined) return;
    const isShown = filter === undefined || filter.names.has(item.field.name);
    if (isShown) {
      for (let child: Item | undefined = item.firstChild; child !== undefined; child = child.next)
        this.element(child, item, indent + INDENT, beneath(filter));
    } else {
      out.spaces(indent + INDENT);
      out.line(`<field name="filtered" value="${item.field.name}" />`);
    }
    // The reference closes a filtered field at the margin of its wrapper.
    out.spaces(!isShown && parent.layer === NO_LAYER ? INDENT : indent);
    out.snippet(closing);
  }

  private attributes(item: Item, parent: Item, isText: boolean): void {
    const { out } = this;
    const { field, length } = item;
    this.label(item);
    if (item.isHidden && !isText) out.snippet(HIDDEN);
    out.snippet(SIZE);
    out.integer(length);
    out.snippet(POSITION);
    out.integer(item.source === NO_SOURCE ? parent.offset : item.offset);
    if (!isText && (field.type === 'protocol' || field.type === 'none')) {
      if (field.type === 'none') out.snippet(NO_VALUE);
      return;
    }
    if (!isText) this.shownValue(item);
    if (!(length > 0)) return;
    out.snippet(VALUE);
    writeRaw(out, item);
    if (!field.options.mask) return;
    out.snippet(UNMASKED);
    writeCovered(out, item);
  }

  private label(item: Item): void {
    const { out } = this;
    const start = out.mark();
    if (this.labels.writePlain(item) && !out.hasAny(start, MAY_NEED_ESCAPE)) return;
    out.rewind(start);
    out.text(escapeXml(labelText(item, this.names)));
  }

  private shownValue(item: Item): void {
    const { out } = this;
    const { field } = item;
    out.snippet(SHOW);
    if (field.type === 'bytes') writeBytes(out, itemValue(item) as Uint8Array, field.options.separator);
    else if (!writePlainValue(out, item)) out.text(escapeXml(valueText(field, itemValue(item))));
  }
}

function generalInformation({ number, record, time }: Packet): string {
  const size = `size="${record.capturedLength}"`;
  const row = (name: string, title: string, show: string | number, value: string): string =>
    `    <field name="${name}" pos="0" show="${show}" showname="${title}" value="${value}" ${size}/>\n`;
  const counts = [
    ['num', 'Number', number],
    ['len', 'Frame Length', record.length],
    ['caplen', 'Captured Length', record.capturedLength],
  ] as const;
  const rows = counts.map(([name, title, value]) => row(name, title, value, hexDigits(value))).join('');
  const stamp = row('timestamp', 'Captured Time', dateText(time), secondsText(time));
  return `  <proto name="geninfo" pos="0" showname="General information" ${size}>\n${rows}${stamp}  </proto>\n`;
}

function extracted(extractions: readonly Extraction[], p: Packet): string {
  const field = (name: string, value: string): string =>
    `  <field name="${escapeXml(name)}" value="${escapeXml(value)}"/>\n`;
  return extractions
    .flatMap((extraction) => extractedTexts(extraction, p).map((value) => field(extraction.name, value)))
    .join('');
}

export interface PdmlOptions {
  readonly fileName: string;
  /** If there are any, they are printed instead of the tree. */
  readonly extractions: readonly Extraction[];
  readonly filter?: LayerFilter;
  readonly colorize?: Colorizer;
}

export function pdmlPrinter(
  session: Session,
  out: Output,
  { fileName, filter: layers, colorize, extractions }: PdmlOptions,
): Printer {
  if (extractions.length === 0) session.demand.tree();
  const writer = new TreeWriter(out, session.names);
  return {
    begin() {
      const [weekday, day, month, year, clock] = new Date().toUTCString().replace(',', '').split(' ');
      out.line(`${DECLARATION}\n<?xml-stylesheet type="text/xsl" href="pdml2html.xsl"?>`);
      out.line("<!-- You can find pdml2html.xsl among Wireshark's data files. -->");
      out.line(
        `<pdml ${CREATOR} time="${weekday} ${month} ${day} ${clock} ${year}" capture_file="${escapeXml(fileName)}">`,
      );
    },
    print(p) {
      out.text(`${packetTag(colorize)}\n${generalInformation(p)}`);
      if (extractions.length > 0) out.text(extracted(extractions, p));
      else writer.write(p.tree.root, layers);
      out.text('</packet>\n\n\n');
    },
    end: () => out.line('</pdml>'),
  };
}
