import { digitOf, HEX_DIGITS, NOT_A_DIGIT } from '../digits.ts';

const TAB = 0x09;
const SPACE = 0x20;
const NO_BREAK_SPACE = 0xa0;
const QUOTE_MARK = 0x3e;
const COLON = 0x3a;

export const BYTE_DIGITS = 2;
export const NO_OFFSET = -1;

function isBlank(code: number): boolean {
  return code === SPACE || code === TAB || code === NO_BREAK_SPACE;
}

/** A line of a block of text, `text[start, end)`, read by position so that no string is made for a word. */
export class Line {
  text = '';
  start = 0;
  end = 0;
  /** Counted from 1. */
  number = 0;

  /** Steps through the lines of a block, but for blank ones and comments. `first` is where the first word starts. */
  each(block: string, visit: (first: number) => void): void {
    this.text = block;
    for (this.start = 0; this.start < block.length; this.start = this.end + 1) {
      this.end = block.indexOf('\n', this.start);
      this.number++;
      const first = this.skipQuoting(this.start);
      if (first < this.end && block[first] !== '#') visit(first);
    }
  }

  slice(from: number = this.start, to: number = this.end): string {
    return this.text.slice(from, to);
  }

  skipBlanks(from: number): number {
    let at = from;
    while (isBlank(this.text.charCodeAt(at))) at++;
    return at;
  }

  /** Passes over blanks and the marks with which mail quotes a line. */
  skipQuoting(from: number): number {
    let at = this.skipBlanks(from);
    while (this.text.charCodeAt(at) === QUOTE_MARK) at = this.skipBlanks(at + 1);
    return at;
  }

  endsWord(at: number): boolean {
    return at >= this.end || isBlank(this.text.charCodeAt(at));
  }

  wordEnd(from: number): number {
    let at = from;
    while (!this.endsWord(at)) at++;
    return at;
  }

  digit(at: number): number {
    return digitOf(HEX_DIGITS, this.text.charCodeAt(at));
  }

  /** The length of the word at `from` if it is all hex digits, or else 0. */
  hexDigits(from: number): number {
    let at = from;
    while (this.digit(at) !== NOT_A_DIGIT) at++;
    return this.endsWord(at) ? at - from : 0;
  }

  /** Whether a word says that it is an offset, by `0x` or a colon. */
  isMarked(from: number, to: number): boolean {
    return this.hasHexPrefix(from) || this.text.charCodeAt(to - 1) === COLON;
  }

  /** The value of a word as an offset, or `NO_OFFSET`. Two bare digits are a byte. */
  offset(from: number, to: number, base: number): number {
    if (to - from === BYTE_DIGITS && !this.isMarked(from, to)) return NO_OFFSET;
    const [first, radix] = this.hasHexPrefix(from) ? [from + 2, 16] : [from, base];
    const end = this.text.charCodeAt(to - 1) === COLON ? to - 1 : to;
    let value = 0;
    for (let at = first; at < end; at++) {
      const digit = this.digit(at);
      if (digit >= radix) return NO_OFFSET;
      value = value * radix + digit;
    }
    return first < end ? value : NO_OFFSET;
  }

  private hasHexPrefix(at: number): boolean {
    return this.text[at] === '0' && (this.text[at + 1] === 'x' || this.text[at + 1] === 'X');
  }
}
