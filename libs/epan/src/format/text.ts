export type Encoding = 'ascii' | 'utf8' | 'latin1' | 'utf16le' | 'utf16be';

/** In bytes. */
export const LONGEST_LABEL = 239;

const ESCAPES: Readonly<Record<string, string>> = {
  '\x07': '\\a',
  '\b': '\\b',
  '\f': '\\f',
  '\n': '\\n',
  '\r': '\\r',
  '\t': '\\t',
  '\v': '\\v',
};
const NOT_PLAIN = /[^ -~]/;
const UNPRINTABLE = /[\p{Cc}\p{Cf}\p{Cn}\p{Cs}]/gu;
const NOT_ASCII = /[\x80-\xff]/g;

/** Bytes as text. What is not valid in the encoding becomes U+FFFD. */
export function decodeBytes(buffer: Buffer, start: number, end: number, encoding: Encoding): string {
  if (encoding === 'ascii') {
    const text = buffer.toString('latin1', start, end);
    let seen = 0;
    for (let at = start; at < end; at++) seen |= buffer[at];
    return seen < 0x80 ? text : text.replace(NOT_ASCII, '\ufffd');
  }
  if (encoding !== 'utf16be') return buffer.toString(encoding, start, end);
  return Buffer.from(buffer.subarray(start, end - ((end - start) & 1)))
    .swap16()
    .toString('utf16le');
}

export function untilNul(text: string): string {
  const nul = text.indexOf('\0');
  return nul < 0 ? text : text.slice(0, nul);
}

function escapeCharacter(character: string): string {
  const code = character.codePointAt(0) ?? 0;
  if (code < 0x80) return ESCAPES[character] ?? `\\${code.toString(8).padStart(3, '0')}`;
  const digits = code.toString(16).toUpperCase();
  return code > 0xffff ? `\\U${digits.padStart(8, '0')}` : `\\u${digits.padStart(4, '0')}`;
}

/** Text from a packet, made safe for a label or a column: control characters become escapes. */
export function printable(text: string): string {
  return NOT_PLAIN.test(text) ? text.replace(UNPRINTABLE, escapeCharacter) : text;
}

/** The longest start of `text` that fits in this many bytes of UTF-8. */
export function fitBytes(text: string, most: number): string {
  if (text.length * 3 <= most || Buffer.byteLength(text) <= most) return text;
  const bytes = Buffer.from(text.slice(0, most + 1));
  let end = most;
  while ((bytes[end] & 0xc0) === 0x80) end--;
  return bytes.toString('utf8', 0, end);
}
