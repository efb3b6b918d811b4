import { BYTE_DIGITS, type Line } from './line.ts';

const MOST_GROUP_DIGITS = 8;

const SPACE = 0x20;
const DELETE = 0x7f;
/** A text column is sought only in rows of up to this many bytes, which bounds the work. */
const WIDEST_WITH_TEXT = 256;

/** The bytes of one line, written singly or in groups, and told from the column of text that may follow them. */
export class Row {
  bytes: Uint8Array = new Uint8Array(WIDEST_WITH_TEXT);
  count = 0;
  /** Hex digits in the first word. */
  width = 0;
  /** Where the line goes on after the bytes. */
  private rest = 0;
  private first = 0;
  private readonly line: Line;

  constructor(line: Line) {
    this.line = line;
  }

  /** Reads the words from `from` on that are as wide as the first; the last may be narrower. */
  read(from: number, mostDigits: number = MOST_GROUP_DIGITS): void {
    const { line } = this;
    if (line.end - from > 2 * this.bytes.length) this.bytes = new Uint8Array(line.end - from);
    const { bytes } = this;
    const width = line.hexDigits(from);
    let [at, count] = [from, 0];
    for (let digits = width <= mostDigits ? width : 0; digits > 0 && digits <= width && digits % 2 === 0; ) {
      for (const end = at + digits; at < end; at += 2) bytes[count++] = (line.digit(at) << 4) | line.digit(at + 1);
      at = line.skipBlanks(at);
      digits = digits === width ? line.hexDigits(at) : 0;
    }
    this.first = from;
    this.rest = at;
    this.width = width;
    this.count = count;
  }

  get isGrouped(): boolean {
    return this.width > BYTE_DIGITS;
  }

  get endsLine(): boolean {
    return this.rest === this.line.end;
  }

  /** Takes back words that only look like bytes, being the start of the text column. False if there is none. */
  dropText(): boolean {
    if (this.count > WIDEST_WITH_TEXT) return false;
    if (this.shows(this.rest, this.count)) return true;
    return this.cutWhere((at, count) => this.shows(at, count));
  }

  /** As `dropText`, but also where the column shows only the first of the bytes. */
  dropAnyText(): void {
    if (this.dropText() || !this.endsLine || this.count > WIDEST_WITH_TEXT) return;
    this.cutWhere((at, count) => this.shows(at, count, true));
  }

  private cutWhere(isText: (at: number, count: number) => boolean): boolean {
    const { line } = this;
    for (let at = this.first, count = 0; at < this.rest; ) {
      if (count > 0 && isText(at, count)) {
        this.count = count;
        return true;
      }
      const end = line.wordEnd(at);
      count += (end - at) / 2;
      at = line.skipBlanks(end);
    }
    return false;
  }

  /** Whether the line from `from` on is the first `count` bytes as text, blanks aside. */
  private shows(from: number, count: number, mayStopEarly: boolean = false): boolean {
    const { line, bytes } = this;
    let at = from;
    for (let i = 0; i < count; i++) {
      if (bytes[i] === SPACE) continue;
      if (at === line.end) return mayStopEarly;
      const isPrintable = bytes[i] > SPACE && bytes[i] < DELETE;
      if (isPrintable ? line.text.charCodeAt(at) !== bytes[i] : line.hexDigits(at) > 0) return false;
      at = line.skipBlanks(at + 1);
    }
    return at === line.end;
  }
}
