import { ClosedPipe, describeError, UserError } from './errors.ts';
import { STDOUT, writeAll } from './io.ts';
import type { Snippet } from './snippet.ts';

const CAPACITY = 1 << 18;
const MOST_BYTES_A_CHARACTER = 3;
/** Up to this length a loop beats the call into the runtime's encoder. */
const SHORT_TEXT = 40;
/** What may be written between `mark` and `rewind`: a few calls of `plain`, and as many snippets and numbers. */
const MARKED_ROOM = 1 << 13;
const LONGEST_PLAIN = 512;
const LEAST_WITH_MORE_DIGITS = Int32Array.from({ length: 10 }, (_, digits) => (digits === 0 ? 0 : 10 ** digits));
const LONGEST_DOTTED = 16;
/** Each byte's digits and a dot, as a little-endian word. */
const OCTETS = Int32Array.from({ length: 256 }, (_, byte) =>
  [...`${byte}.`].reduce((word, character, index) => word | (character.charCodeAt(0) << (8 * index)), 0),
);
const SPACES = 0x20202020;
const HEX_DIGITS = Uint8Array.from(Buffer.from('0123456789abcdef'));
const ZERO = 0x30;
const DIGIT_PAIRS = Uint16Array.from({ length: 100 }, (_, pair) => (ZERO + pair / 10) | ((ZERO + (pair % 10)) << 8));
const HEX_WORDS = Int32Array.from({ length: 256 }, (_, byte) => HEX_DIGITS[byte >> 4] | (HEX_DIGITS[byte & 15] << 8));

/** Takes bytes that are valid only during the call. */
export type Sink = (bytes: Uint8Array) => void;

function writeToStandardOutput(bytes: Uint8Array): void {
  try {
    writeAll(STDOUT, bytes);
  } catch (error) {
    if (error instanceof ClosedPipe) throw error;
    throw new UserError(`The standard output could not be written: ${describeError(error)}.`);
  }
}

/** Text and bytes gathered in one large buffer. */
export class Output {
  private readonly buffer: Buffer = Buffer.allocUnsafeSlow(CAPACITY);
  private readonly view: DataView = new DataView(this.buffer.buffer);
  private used = 0;
  private readonly sink: Sink;

  constructor(sink: Sink = writeToStandardOutput) {
    this.sink = sink;
  }

  byte(value: number): void {
    if (this.used === CAPACITY) this.flush();
    this.buffer[this.used++] = value;
  }

  bytes(bytes: Uint8Array): void {
    if (this.used + bytes.length > CAPACITY) this.flush();
    if (bytes.length > CAPACITY) {
      this.sink(bytes);
      return;
    }
    this.buffer.set(bytes, this.used);
    this.used += bytes.length;
  }

  text(text: string): void {
    const { length } = text;
    if (this.used + length * MOST_BYTES_A_CHARACTER > CAPACITY) {
      this.flush();
      this.bytes(Buffer.from(text));
      return;
    }
    const { buffer, used } = this;
    if (length <= SHORT_TEXT) {
      let seen = 0;
      for (let i = 0; i < length; i++) {
        const code = text.charCodeAt(i);
        seen |= code;
        buffer[used + i] = code;
      }
      if (seen < 0x80) {
        this.used += length;
        return;
      }
    }
    this.used += buffer.write(text, used);
  }

  line(text: string = ''): void {
    this.text(text);
    this.byte(0x0a);
  }

  /** A whole number in decimal, without making a string. */
  integer(value: number): void {
    if ((value & 0x7fffffff) !== value) {
      this.largeInteger(value);
      return;
    }
    // The number of bits gives the number of digits, give or take one.
    const guess = ((32 - Math.clz32(value)) * 1233) >> 12;
    this.digits(value, value >= LEAST_WITH_MORE_DIGITS[guess] ? guess + 1 : guess);
  }

  private largeInteger(value: number): void {
    if (!Number.isSafeInteger(value) || value < 0) {
      this.text(String(value));
      return;
    }
    const high = Math.floor(value / 1e8);
    this.integer(high | 0);
    this.digits((value - high * 1e8) | 0, 8);
  }

  /** The last `count` decimal digits of a 31-bit number. */
  digits(value: number, count: number): void {
    const { view } = this;
    const start = this.claim(count);
    let rest = value | 0;
    let at = start + count - 2;
    for (; at >= start; at -= 2) {
      const next = (rest / 100) | 0;
      view.setUint16(at, DIGIT_PAIRS[rest - next * 100], true);
      rest = next;
    }
    if (at + 1 === start) view.setUint8(start, ZERO + (rest % 10));
  }

  /** The four bytes of a word in decimal, with dots between. */
  dotted(word: number): void {
    const { view } = this;
    let at = this.claim(LONGEST_DOTTED);
    for (let shift = 24; shift >= 0; shift -= 8) {
      const byte = (word >>> shift) & 0xff;
      view.setInt32(at, OCTETS[byte], true);
      at += byte < 10 ? 2 : byte < 100 ? 3 : 4;
    }
    this.used = at - 1;
  }

  /** A 32-bit number in lower-case hex, in at least `least` digits. */
  hex(value: number, least: number): void {
    const count = Math.max(least, (35 - Math.clz32(value)) >> 2);
    const start = this.claim(count);
    for (let at = start + count - 1, rest = value; at >= start; at--, rest >>>= 4)
      this.buffer[at] = HEX_DIGITS[rest & 15];
  }

  /** Bytes in lower-case hex, with a character between them. */
  hexPairs(bytes: Uint8Array, separator: number, start: number = 0, end: number = bytes.length): void {
    const { view } = this;
    for (let from = start; from < end; from += MARKED_ROOM) {
      const to = Math.min(end, from + MARKED_ROOM);
      for (let index = from, at = this.claim((to - from) * 3); index < to; index++, at += 3) {
        view.setInt32(at, HEX_WORDS[bytes[index]] | (separator << 16), true);
      }
    }
    if (end > start) this.used--;
  }

  /** `bytes[start, end)` in lower-case hex, with nothing between them. */
  hexRun(bytes: Uint8Array, start: number, end: number): void {
    const { view } = this;
    for (let from = start; from < end; from += MARKED_ROOM) {
      const to = Math.min(end, from + MARKED_ROOM);
      for (let index = from, at = this.claim((to - from) * 2); index < to; index++, at += 2) {
        view.setUint16(at, HEX_WORDS[bytes[index]], true);
      }
    }
  }

  /** A short run of bytes, each replaced by its entry in `table`. */
  translated(bytes: Uint8Array, start: number, end: number, table: Uint8Array): void {
    const { buffer } = this;
    for (let index = start, at = this.claim(end - start); index < end; index++) buffer[at++] = table[bytes[index]];
  }

  spaces(count: number): void {
    if (count <= 0) return;
    const start = this.claim(count);
    for (let at = start; at < start + count; at += 4) this.view.setInt32(at, SPACES);
  }

  snippet({ words, length }: Snippet): void {
    const { view } = this;
    const start = this.claim(length);
    for (let i = 0; i < words.length; i++) view.setFloat64(start + i * 8, words[i], true);
  }

  /** Writes short text that has no control characters. Otherwise it writes nothing, and returns false. */
  plain(text: string): boolean {
    const { length } = text;
    if (length > LONGEST_PLAIN) return false;
    const { buffer } = this;
    const start = this.claim(length * MOST_BYTES_A_CHARACTER);
    let at = start;
    this.used = start;
    if (length > SHORT_TEXT) {
      const end = start + buffer.write(text, start);
      if (this.isPrintableAscii(start, end)) {
        this.used = end;
        return true;
      }
    }
    for (let i = 0; i < length; i++) {
      const code = text.charCodeAt(i);
      if (code >= 0x20 && code < 0x7f) buffer[at++] = code;
      else if (code < 0xa0 || code >> 11 === 0x1b) return false;
      else {
        if (code < 0x800) buffer[at++] = 0xc0 | (code >> 6);
        else {
          buffer[at++] = 0xe0 | (code >> 12);
          buffer[at++] = 0x80 | ((code >> 6) & 0x3f);
        }
        buffer[at++] = 0x80 | (code & 0x3f);
      }
    }
    this.used = at;
    return true;
  }

  /** A place to `rewind` to. */
  mark(): number {
    if (this.used + MARKED_ROOM > CAPACITY) this.flush();
    return this.used;
  }

  /** How many bytes follow a mark. */
  since(mark: number): number {
    return this.used - mark;
  }

  /** Whether a byte that follows a mark has a 1 in `table`. */
  hasAny(mark: number, table: Uint8Array): boolean {
    const { buffer, used } = this;
    let found = 0;
    for (let at = mark; at < used; at++) found |= table[buffer[at]];
    return found !== 0;
  }

  rewind(mark: number): void {
    this.used = mark;
  }

  private isPrintableAscii(start: number, end: number): boolean {
    const { view } = this;
    let outside = 0;
    view.setInt32(end, SPACES);
    for (let at = start; at < end; at += 4) {
      // A byte under 0x20 borrows, and one over 0x7e carries, into its top bit.
      const word = view.getInt32(at);
      outside |= word | (word - SPACES) | (word + 0x01010101);
    }
    return (outside & 0x80808080) === 0;
  }

  /** Takes room for `length` bytes, and returns where it begins. A word written at its end may spill over. */
  private claim(length: number): number {
    if (this.used + length + 8 > CAPACITY) this.flush();
    const start = this.used;
    this.used = start + length;
    return start;
  }

  flush(): void {
    const { used } = this;
    this.used = 0;
    if (used > 0) this.sink(this.buffer.subarray(0, used));
  }
}
