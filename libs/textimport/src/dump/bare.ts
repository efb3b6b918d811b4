/** Hex dumps without offsets, in which all the bytes are one packet. */
import type { Context } from '../context.ts';
import type { ImportOptions, TextParser } from '../types.ts';
import { BYTE_DIGITS, Line } from './line.ts';
import { Preamble } from './preamble.ts';
import { Row } from './row.ts';

export class BareDumpParser implements TextParser {
  private readonly line = new Line();
  private readonly row = new Row(this.line);
  private readonly preamble: Preamble;
  private readonly context: Context;
  private readonly hasAscii: boolean;
  /** The first row settles this, because among single bytes a longer word is an offset. */
  private style: 'unknown' | 'bytes' | 'groups' = 'unknown';

  constructor({ hasAscii = false, hasDirection = false }: ImportOptions, context: Context) {
    this.hasAscii = hasAscii;
    this.context = context;
    this.preamble = new Preamble(hasDirection, context.times);
  }

  push(block: string): void {
    this.line.each(block, (first) => this.readLine(first));
  }

  finish(): void {
    this.context.packets.end();
  }

  explainNone(): string {
    return 'no line has bytes in hex, such as "0a 1b"';
  }

  private readLine(first: number): void {
    const { line, row, preamble } = this;
    const { packets } = this.context;
    const start = this.readGroups(first) ? first : this.readBytes(first);
    if (this.style === 'unknown') {
      preamble.add(line.slice(line.start, start));
      if (row.count === 0) return;
      packets.begin(preamble.take(line.number));
      this.style = row.isGrouped ? 'groups' : 'bytes';
    }
    packets.append(row.bytes, row.count);
  }

  private readGroups(first: number): boolean {
    const { line, row, style } = this;
    if (style === 'bytes') return false;
    row.read(first, Infinity);
    if (!row.isGrouped || row.count === 0 || !(row.dropText() || row.endsLine)) return false;
    const mayBeOffsetAndByte = row.count === row.width / 2 + 1;
    return style === 'groups' || !(mayBeOffsetAndByte || this.preamble.isTime(line.slice()));
  }

  /** Returns where they start. */
  private readBytes(first: number): number {
    const { line, row } = this;
    let at = first;
    while (at < line.end && line.hexDigits(at) !== BYTE_DIGITS) at = line.skipQuoting(line.wordEnd(at));
    row.read(at);
    if (this.hasAscii) row.dropAnyText();
    return at;
  }
}
