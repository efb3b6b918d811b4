/** Summaries, trees and hex dumps, as plain text or as PostScript. */

import { type Item, labelText, type Packet, type Session } from '@dorsal/epan';
import { Output } from '@dorsal/system';
import type { Column } from './columns.ts';
import { escapeControls } from './escape.ts';
import { type HexdumpStyle, writeHexdump, writePacketHexdump } from './hexdump.ts';
import { LabelWriter } from './labels.ts';
import type { Colorizer, Colors, Printer } from './printer.ts';
import { Summary } from './summary.ts';

const INDENT = 4;
const DEEPEST_INDENT = 40;
const NEWLINE = 0x0a;
const OPENING_BRACKET = 0x5b;
const CLOSING_BRACKET = 0x5d;

/** How lines reach the output. */
export interface Page {
  readonly opening?: string;
  readonly closing?: string;
  line(level: number, text: string): string;
}

export const PLAIN_PAGE: Page = {
  line: (level, text) => `${' '.repeat(Math.min(level, DEEPEST_INDENT) * INDENT)}${text}\n`,
};

export interface TextOptions {
  readonly page: Page;
  /** Given if the summary is printed. */
  readonly columns?: readonly Column[];
  readonly columnSeparator: string;
  readonly details: boolean;
  /** `-O`: only these protocols are expanded. */
  readonly expanded?: ReadonlySet<string>;
  readonly hexdump?: HexdumpStyle;
  /** The line after each packet that takes more than one. */
  readonly separator: string;
  readonly colorize?: Colorizer;
}

const rgb = (color: number): string => `${color >> 16};${(color >> 8) & 0xff};${color & 0xff}`;

function colored(text: string, colors: Colors | undefined): string {
  return colors ? `\x1b[38;2;${rgb(colors.foreground)}m\x1b[48;2;${rgb(colors.background)}m${text}\x1b[0m` : text;
}

/** Takes plain lines of ASCII, and passes them on as the page's. */
function pagedOutput(page: Page, out: Output): Output {
  let rest = '';
  return new Output((bytes) => {
    const lines = (rest + Buffer.from(bytes).toString()).split('\n');
    rest = lines.pop() ?? '';
    for (const line of lines) out.text(page.line(0, line));
  });
}

export function textPrinter(session: Session, out: Output, options: TextOptions): Printer {
  const { page, columns, details, expanded, hexdump, separator, colorize } = options;
  const summary = columns && new Summary(columns, options.columnSeparator, out);
  const dumps = page === PLAIN_PAGE ? out : pagedOutput(page, out);
  if (details) session.demand.visibleTree();
  if (hexdump) session.demand.allLayers();

  const labels = new LabelWriter(out, session.names);

  const writeLine = (item: Item, level: number): void => {
    if (page !== PLAIN_PAGE) {
      const label = escapeControls(labelText(item, session.names));
      out.text(page.line(level, item.isGenerated ? `[${label}]` : label));
      return;
    }
    out.spaces(Math.min(level, DEEPEST_INDENT) * INDENT);
    if (item.isGenerated) out.byte(OPENING_BRACKET);
    labels.write(item);
    if (item.isGenerated) out.byte(CLOSING_BRACKET);
    out.byte(NEWLINE);
  };

  const writeTree = (parent: Item, level: number): void => {
    for (let item = parent.firstChild; item !== undefined; item = item.next) {
      if (item.isHidden) continue;
      writeLine(item, level);
      if (level === 0 && expanded && !expanded.has(item.field.name)) continue;
      // Bytes that nothing explains are dumped, unless all are dumped anyway.
      if (item.field.type === 'protocol' && item.field.name === 'data' && !hexdump) {
        dumps.line();
        writeHexdump(dumps, item.bytes());
        if (dumps !== out) dumps.flush();
      }
      if (item.firstChild !== undefined) writeTree(item, level + 1);
    }
  };

  return {
    begin: () => out.text(page.opening ?? ''),
    print(p: Packet) {
      if (page === PLAIN_PAGE && !colorize) summary?.write(p);
      else if (summary) out.text(page.line(0, colored(summary.text(p), colorize?.())));
      if (details) writeTree(p.tree.root, 0);
      if (hexdump) {
        if (summary || details) dumps.line();
        writePacketHexdump(dumps, p, hexdump);
        if (dumps !== out) dumps.flush();
      }
      if (hexdump || details) out.text(page.line(0, separator));
    },
    end: () => out.text(page.closing ?? ''),
  };
}
