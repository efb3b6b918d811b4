/** Hex dumps without offsets, in which all the bytes are one packet. */
import { BYTE_DIGITS } from './line.ts';
import { LineParser } from './line-parser.ts';

export class BareDumpParser extends LineParser {
  /** The first row settles this, because among single bytes a longer word is an offset. */
  private style: 'unknown' | 'bytes' | 'groups' = 'unknown';

  explainNone(): string {
    return 'no line has bytes in hex, such as "0a 1b"';
  }

  protected readLine(first: number): void {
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
