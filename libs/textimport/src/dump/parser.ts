/** Hex dumps: lines of an offset and bytes, among any other text. A packet starts at offset 0. */
import { LARGEST_SNAPSHOT } from '@dorsal/wiretap';
import type { Context } from '../context.ts';
import { quote } from '../text.ts';
import type { ImportOptions } from '../types.ts';
import { NO_OFFSET } from './line.ts';
import { LineParser } from './line-parser.ts';

const NO_BYTES = new Uint8Array(0);
/** Each number that is tried as a line's offset costs a reading of the rest of the line. */
const MOST_OFFSETS_TRIED = 64;

export class DumpParser extends LineParser {
  private readonly base: number;
  private inPacket = false;
  /** Where the latest row starts in the packet. */
  private rowOffset = 0;
  /** Whether that row had text before its offset, as the rows in a log have. */
  private rowHadPrefix = false;
  /** The row that a line of `*` stands for. */
  private repeated: Uint8Array = NO_BYTES;
  private hint: string | undefined;

  constructor(base: number, options: ImportOptions, context: Context) {
    super(options, context);
    this.base = base;
  }

  explainNone(): string {
    return this.hint ?? 'no line has the offset 0 and then bytes in hex, such as "0000 0a 1b"; -r reads other layouts';
  }

  protected readLine(first: number): void {
    const { line } = this;
    let stray = NO_OFFSET;
    for (let at = first, tried = 0; at < line.end && tried < MOST_OFFSETS_TRIED; ) {
      const end = line.wordEnd(at);
      const next = line.skipQuoting(end);
      const offset = line.offset(at, end, this.base);
      const hasPrefix = at > first;
      if (offset !== NO_OFFSET && !hasPrefix && next === line.end && this.takeLoneOffset(offset)) return;
      if (offset !== NO_OFFSET && this.readRow(line.skipBlanks(end), line.isMarked(at, end) && !hasPrefix)) {
        if (this.takeRow(offset, at, hasPrefix)) return;
        if (stray === NO_OFFSET && (!hasPrefix || this.rowHadPrefix)) stray = offset;
      }
      if (offset !== NO_OFFSET) tried++;
      at = next;
    }
    if (stray !== NO_OFFSET && !this.preamble.isTime(line.slice())) this.reportStray(stray);
    this.takeText(first);
  }

  /** Prose is full of numbers, so groups count only after a clear offset, or with nothing but their text after them. */
  private readRow(from: number, afterClearOffset: boolean): boolean {
    const { row } = this;
    row.read(from);
    if (row.count === 0) return false;
    if (row.isGrouped) return row.dropText() || row.endsLine || afterClearOffset;
    if (this.hasAscii) row.dropAnyText();
    return true;
  }

  private takeRow(offset: number, offsetAt: number, hasPrefix: boolean): boolean {
    if (offset === 0) this.beginPacket(offsetAt);
    else if (!this.continuesAt(offset, hasPrefix)) return false;
    this.rowOffset = offset;
    this.rowHadPrefix = hasPrefix;
    this.repeated = NO_BYTES;
    this.preamble.clear();
    this.context.packets.append(this.row.bytes, this.row.count);
    return true;
  }

  /** A lower offset than expected shows that text was taken for bytes, which are given back. */
  private continuesAt(offset: number, hasPrefix: boolean): boolean {
    const { packets } = this.context;
    if (!this.inPacket) return false;
    if (offset === packets.length) return true;
    if (hasPrefix && !this.rowHadPrefix) return false;
    if (offset > packets.length) return this.repeatUpTo(offset);
    return (offset > this.rowOffset || !this.preamble.isTime(this.line.slice())) && packets.truncate(offset);
  }

  /** od and hexdump end with the length. */
  private takeLoneOffset(offset: number): boolean {
    if (offset === 0) this.beginPacket(this.line.start);
    return offset === 0 || (offset >= this.rowOffset && this.continuesAt(offset, false));
  }

  private repeatUpTo(offset: number): boolean {
    const { repeated } = this;
    const { packets } = this.context;
    const gap = offset - packets.length;
    if (repeated.length === 0 || gap % repeated.length !== 0 || gap > LARGEST_SNAPSHOT) return false;
    while (packets.length < offset) packets.append(repeated, repeated.length);
    this.repeated = NO_BYTES;
    this.preamble.clear();
    return true;
  }

  private takeText(first: number): void {
    const { line, row } = this;
    const { packets } = this.context;
    if (this.inPacket && line.text[first] === '*' && line.skipBlanks(first + 1) === line.end) {
      this.repeated = packets.tail(this.rowOffset);
      return;
    }
    this.preamble.add(line.slice());
    if (packets.found > 0 || this.hint) return;
    row.read(first, Infinity);
    if (row.count > 1 && row.endsLine)
      this.hint = `line ${line.number} has bytes but no offset of three digits or more; -o none reads such dumps`;
  }

  private reportStray(offset: number): void {
    const { line } = this;
    const { packets, warn } = this.context;
    this.hint ??= `the offsets do not start at 0 (line ${line.number}: ${quote(line.slice())}); -o none ignores them`;
    if (!this.inPacket) return;
    const [got, expected] = [offset, packets.length].map((value) => value.toString(this.base));
    warn(`Line ${line.number} has the offset ${got} where ${expected} was due; the rest of the packet is ignored.`);
    packets.end();
    this.inPacket = false;
  }

  private beginPacket(textEnd: number): void {
    const { line, preamble } = this;
    if (textEnd > line.start) preamble.add(line.slice(line.start, textEnd));
    this.context.packets.begin(preamble.take(line.number));
    this.inPacket = true;
    this.rowOffset = 0;
  }
}
