/** PDML and PSML. */
import { COMPATIBLE_VERSION, type Output } from '@dorsal/cli';
import {
  dateText,
  hexBytes,
  hexDigits,
  type Item,
  itemValue,
  labelText,
  NO_SOURCE,
  type Packet,
  type Session,
  secondsText,
  valueText,
} from '@dorsal/epan';
import type { Column } from './columns.ts';
import { escapeXml } from './escape.ts';
import { type Extraction, extractedTexts } from './extract.ts';
import { beneath, type Colorizer, type LayerFilter, type Printer } from './printer.ts';
import { isTextItem, rawHex } from './raw.ts';

const DECLARATION = '<?xml version="1.0" encoding="utf-8"?>';
const CREATOR = `version="0" creator="dorsal/${COMPATIBLE_VERSION}"`;

function packetTag(colorize: Colorizer | undefined): string {
  const colors = colorize?.();
  return colors
    ? `<packet foreground='#${hexDigits(colors.foreground, 6)}' background='#${hexDigits(colors.background, 6)}'>`
    : '<packet>';
}

export function psmlPrinter(columns: readonly Column[], out: Output, colorize?: Colorizer): Printer {
  const texts = columns.map((column) => column.use());
  const sections = (values: readonly string[]): string =>
    values.map((value) => `<section>${escapeXml(value)}</section>\n`).join('');
  return {
    begin: () =>
      out.line(
        `${DECLARATION}\n<psml ${CREATOR}>\n<structure>\n${sections(columns.map(({ title }) => title))}</structure>\n`,
      ),
    print: (p) => out.line(`${packetTag(colorize)}\n${sections(texts.map((text) => text(p)))}</packet>\n`),
    end: () => out.line('</psml>'),
  };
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

  const attributes = (item: Item, parent: Item): string => {
    const { field, length } = item;
    const offset = item.source === NO_SOURCE ? parent.offset : item.offset;
    if (field.name === 'data') return `name="data" value="${hexBytes(item.bytes())}"`;
    const label = escapeXml(labelText(item, session.names));
    const place = `size="${length}" pos="${offset}"`;
    if (isTextItem(item)) return `name="" show="${label}" ${place}${length > 0 ? ` value="${rawHex(item)}"` : ''}`;
    const start = `name="${field.name}" showname="${label}"${item.isHidden ? ' hide="yes"' : ''} ${place}`;
    if (field.type === 'protocol') return start;
    if (field.type === 'none') return `${start} show="" value=""`;
    const unmasked = field.options.mask ? ` unmaskedvalue="${hexBytes(item.bytes())}"` : '';
    return `${start} show="${escapeXml(valueText(field, itemValue(item)))}"${length > 0 ? ` value="${rawHex(item)}"${unmasked}` : ''}`;
  };

  const element = (item: Item, parent: Item, indent: string, filter: LayerFilter | undefined): string => {
    const { type, name } = item.field;
    const tag = type === 'protocol' && name !== 'data' && name !== '_ws.expert' ? 'proto' : 'field';
    if (tag === 'field' && indent === '  ')
      return `  <proto name="fake-field-wrapper">\n${element(item, parent, '    ', filter)}  </proto>\n`;
    const start = `${indent}<${tag} ${attributes(item, parent)}`;
    if (!item.firstChild) return `${start}/>\n`;
    const isShown = !filter || filter.names.has(name);
    const inner = isShown
      ? children(item, `${indent}  `, beneath(filter))
      : `${indent}  <field name="filtered" value="${name}" />\n`;
    return `${start}>\n${inner}${indent}</${tag}>\n`;
  };

  const children = (parent: Item, indent: string, filter: LayerFilter | undefined): string => {
    let text = '';
    for (let item = parent.firstChild; item; item = item.next) text += element(item, parent, indent, filter);
    return text;
  };

  return {
    begin() {
      const [weekday, day, month, year, clock] = new Date().toUTCString().replace(',', '').split(' ');
      out.line(`${DECLARATION}\n<?xml-stylesheet type="text/xsl" href="pdml2html.xsl"?>`);
      out.line("<!-- You can find pdml2html.xsl among Wireshark's data files. -->");
      out.line(
        `<pdml ${CREATOR} time="${weekday} ${month} ${day} ${clock} ${year}" capture_file="${escapeXml(fileName)}">`,
      );
    },
    print: (p) =>
      out.line(
        `${packetTag(colorize)}\n${generalInformation(p)}${extractions.length > 0 ? extracted(extractions, p) : children(p.tree.root, '  ', layers)}</packet>\n\n`,
      ),
    end: () => out.line('</pdml>'),
  };
}
