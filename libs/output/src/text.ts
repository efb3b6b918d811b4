/** Summaries, trees and hex dumps, as plain text or as PostScript. */
import type { Output } from '@dorsal/cli';
import { type Item, labelText, type Packet, type Session } from '@dorsal/epan';
import type { Column } from './columns.ts';
import { escapeControls } from './escape.ts';
import { type HexdumpStyle, hexdumpLines, packetHexdump } from './hexdump.ts';
import type { Colorizer, Colors, Printer } from './printer.ts';
import { summaryLine } from './summary.ts';

const INDENTS: readonly string[] = Array.from({ length: 41 }, (_, level) => '    '.repeat(level));

/** How lines reach the output. */
export interface Page {
  readonly opening?: string;
  readonly closing?: string;
  line(level: number, text: string): string;
}

export const PLAIN_PAGE: Page = { line: (level, text) => `${INDENTS[Math.min(level, INDENTS.length - 1)]}${text}\n` };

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

export function textPrinter(session: Session, out: Output, options: TextOptions): Printer {
  const { page, columns, details, expanded, hexdump, separator, colorize } = options;
  const summary = columns && summaryLine(columns, options.columnSeparator);
  const lines = (texts: readonly string[]): string => texts.map((text) => page.line(0, text)).join('');
  if (details) session.demand.tree();
  if (hexdump) session.demand.allLayers();

  const tree = (parent: Item, level: number): string => {
    let text = '';
    for (let item = parent.firstChild; item; item = item.next) {
      if (item.isHidden) continue;
      const label = escapeControls(labelText(item, session.names));
      text += page.line(level, item.isGenerated ? `[${label}]` : label);
      if (level === 0 && expanded && !expanded.has(item.field.name)) continue;
      // Bytes that nothing explains are dumped, unless all are dumped anyway.
      if (item.field.name === 'data' && !hexdump) text += lines(['', ...hexdumpLines(item.bytes())]);
      if (item.firstChild) text += tree(item, level + 1);
    }
    return text;
  };

  return {
    begin: () => out.text(page.opening ?? ''),
    print(p: Packet) {
      if (summary) out.text(page.line(0, colorize ? colored(summary(p), colorize()) : summary(p)));
      if (details) out.text(tree(p.tree.root, 0));
      if (hexdump) out.text(lines([...(summary || details ? [''] : []), ...packetHexdump(p, hexdump)]));
      if (hexdump || details) out.text(page.line(0, separator));
    },
    end: () => out.text(page.closing ?? ''),
  };
}
