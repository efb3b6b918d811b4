/** `-T psml`: the columns as XML. */
import type { Output } from '@dorsal/system';
import type { Column } from './columns.ts';
import { escapeXml } from './escape.ts';
import type { Colorizer, Printer } from './printer.ts';
import { CREATOR, DECLARATION, packetTag } from './xml.ts';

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
