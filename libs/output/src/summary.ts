import { type Output, Snippet } from '@dorsal/cli';
import type { Packet } from '@dorsal/epan';
import type { Column } from './columns.ts';

/** The least width of each kind of column. A negative one pads on the right. */
const WIDTHS: Readonly<Record<NonNullable<Column['layout']>, number>> = { number: 5, time: 10, src: 12, dst: -12 };
const DIRECT_FORMATS = ['%m', '%L', '%s', '%d'];
const NEWLINE = 0x0a;

/** Exact up to the widest padding. */
const digitsOf = (value: number): number =>
  value < 10 ? 1 : value < 100 ? 2 : value < 1000 ? 3 : value < 10_000 ? 4 : 5;

interface Part {
  readonly format: string;
  readonly text: (p: Packet) => string;
  readonly width: number;
  readonly after: string;
  readonly encodedAfter: Snippet;
}

function separator(column: Column, next: Column | undefined, space: string): string {
  if (!next) return '';
  const isPair = column.family !== undefined && column.family === next.family && column.layout !== next.layout;
  return isPair ? `${space}${column.layout === 'src' ? '→' : '←'}${space}` : space;
}

/** Writes the numbers of the default columns without making strings of them. */
function writeDirectly({ format, width }: Part, p: Packet, out: Output): boolean {
  if (format === '%m' || format === '%L') {
    const value = format === '%m' ? p.number : p.record.length;
    out.spaces(width - digitsOf(value));
    out.integer(value);
    return true;
  }
  const address = format === '%s' ? p.src : format === '%d' ? p.dst : undefined;
  if (address?.kind !== 'ipv4' || p.names.address(address) !== undefined) return false;
  let length = 3;
  for (let index = 0; index < 4; index++) length += digitsOf(address.byteAt(index));
  out.spaces(width - length);
  out.dotted(address.a);
  out.spaces(-width - length);
  return true;
}

/** A packet's one-line summary. */
export class Summary {
  private readonly parts: readonly Part[];

  constructor(columns: readonly Column[], space: string) {
    this.parts = columns.map((column, index) => {
      const after = separator(column, columns[index + 1], space);
      return {
        // The literal, not the user's text, so that comparing it is comparing pointers.
        format: DIRECT_FORMATS.find((format) => format === column.format) ?? '',
        text: column.use(),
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
  write(p: Packet, out: Output): void {
    for (const part of this.parts) {
      if (!writeDirectly(part, p, out)) {
        const text = part.text(p);
        out.spaces(part.width - text.length);
        out.text(text);
        out.spaces(-part.width - text.length);
      }
      out.snippet(part.encodedAfter);
    }
    out.byte(NEWLINE);
  }
}
