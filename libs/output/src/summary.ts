import type { Packet } from '@dorsal/epan';
import { type Output, Snippet } from '@dorsal/system';
import { CellWriter } from './cells.ts';
import type { Column } from './columns.ts';

/** The least width of each kind of column. A negative one pads on the right. */
const WIDTHS: Readonly<Record<NonNullable<Column['layout']>, number>> = { number: 5, time: 10, src: 12, dst: -12 };
const NEWLINE = 0x0a;

interface Part {
  readonly text: (p: Packet) => string;
  readonly write: Column['write'];
  readonly width: number;
  readonly after: string;
  readonly encodedAfter: Snippet;
}

function separator(column: Column, next: Column | undefined, space: string): string {
  if (!next) return '';
  const isPair = column.family !== undefined && column.family === next.family && column.layout !== next.layout;
  return isPair ? `${space}${column.layout === 'src' ? '→' : '←'}${space}` : space;
}

/** A packet's one-line summary. */
export class Summary {
  private readonly parts: readonly Part[];
  private readonly out: Output;
  private readonly cells: CellWriter;

  constructor(columns: readonly Column[], space: string, out: Output) {
    this.out = out;
    this.cells = new CellWriter(out);
    this.parts = columns.map((column, index) => {
      const after = separator(column, columns[index + 1], space);
      return {
        text: column.use(),
        write: column.write,
        width: column.layout ? WIDTHS[column.layout] : 0,
        after,
        encodedAfter: new Snippet(after),
      };
    });
  }

  text(p: Packet): string {
    return this.parts.map(({ text, width, after }) => text(p).padStart(width).padEnd(-width) + after).join('');
  }

  /** With its line end. */
  write(p: Packet): void {
    const { parts, cells, out } = this;
    for (let index = 0; index < parts.length; index++) {
      const { write, text, width, encodedAfter } = parts[index];
      if (write === undefined || !write(cells, p, width)) cells.text(text(p), width);
      out.snippet(encodedAfter);
    }
    out.byte(NEWLINE);
  }
}
