/** The syntax of JSON, RFC 8259, over bytes. Each `skip` function moves past one thing, or returns false. */
import { Limit, type Reader, untilNul } from '@dorsal/epan';

export const Char = {
  quote: 0x22,
  comma: 0x2c,
  colon: 0x3a,
  openArray: 0x5b,
  backslash: 0x5c,
  closeArray: 0x5d,
  openObject: 0x7b,
  closeObject: 0x7d,
} as const;

const END = -1;
const SCALAR = /^(true|false|null|NaN|-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?)$/;
/** A value and its member each take a level of the tree. */
const DEEPEST = Limit.depth / 2 - 20;
const ESCAPES: Readonly<Record<string, string>> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };

/** Moves past white space, and returns the next byte. */
export function peek(r: Reader): number {
  const { buffer, base, captured } = r;
  for (; r.pos < captured; r.pos++) {
    const byte = buffer[base + r.pos];
    if (byte !== 0x20 && byte !== 0x0a && byte !== 0x0d && byte !== 0x09) return byte;
  }
  return END;
}

export function skipChar(r: Reader, char: number): boolean {
  if (peek(r) !== char) return false;
  r.pos++;
  return true;
}

export function skipString(r: Reader): boolean {
  if (!skipChar(r, Char.quote)) return false;
  const { buffer, base, captured } = r;
  while (r.pos < captured) {
    const byte = buffer[base + r.pos++];
    if (byte === Char.quote) return true;
    if (byte === Char.backslash) r.pos++;
  }
  return false;
}

/** Moves past a number or a literal, and returns its text. */
export function takeScalar(r: Reader): string {
  const { buffer, base, captured } = r;
  const start = r.pos;
  for (; r.pos < captured; r.pos++) {
    const byte = buffer[base + r.pos];
    if (byte <= 0x20 || byte === Char.comma || byte === Char.closeArray || byte === Char.closeObject) break;
  }
  return r.textAt(start, r.pos - start, 'latin1');
}

/** The text of the string that starts at `start` and ends at `pos`. */
export function stringFrom(r: Reader, start: number): string {
  const text = r.textAt(start + 1, r.pos - start - 2, 'utf8');
  if (!text.includes('\\')) return text;
  return text.replace(/\\(?:u([\da-fA-F]{4})|(.))/gs, (_, code, char) =>
    code ? String.fromCharCode(Number.parseInt(code, 16)) : (ESCAPES[char] ?? char),
  );
}

function skipList(r: Reader, close: number, depth: number): boolean {
  if (depth > DEEPEST) return false;
  if (skipChar(r.skip(1), close)) return true;
  do {
    if (close === Char.closeObject && !(skipString(r) && skipChar(r, Char.colon))) return false;
    if (!skipValue(r, depth + 1)) return false;
  } while (skipChar(r, Char.comma));
  return skipChar(r, close);
}

function skipValue(r: Reader, depth: number): boolean {
  const next = peek(r);
  if (next === Char.openObject) return skipList(r, Char.closeObject, depth);
  if (next === Char.openArray) return skipList(r, Char.closeArray, depth);
  return next === Char.quote ? skipString(r) : SCALAR.test(takeScalar(r));
}

/** Whether a whole object or array is next. */
export function isAtDocument(r: Reader): boolean {
  const next = peek(r);
  return (next === Char.openObject || next === Char.openArray) && skipValue(r.windowAt(r.pos), 0);
}

export function takeString(r: Reader): string {
  peek(r);
  const start = r.pos;
  skipString(r);
  return untilNul(stringFrom(r, start));
}
