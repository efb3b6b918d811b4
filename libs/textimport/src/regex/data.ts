import { digitOf, digitTable, HEX_DIGITS, NOT_A_DIGIT } from '../digits.ts';
import type { DataBase } from '../types.ts';

const BASE64 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';

const DIGITS: Readonly<Record<DataBase, Uint8Array>> = {
  2: digitTable('01'),
  8: digitTable('01234567'),
  16: HEX_DIGITS,
  64: digitTable(BASE64),
};

export interface DecodedData {
  bytes: Uint8Array;
  count: number;
  /** The character that ended the data early. */
  stoppedAt?: string;
}

/** Digits are a stream of bits, of which an unfinished last byte is dropped. */
export function decodeData(text: string, base: DataBase): DecodedData {
  const [digits, bitsADigit] = [DIGITS[base], Math.log2(base)];
  const bytes = Buffer.allocUnsafe(Math.ceil((text.length * bitsADigit) / 8));
  let [count, bits, held] = [0, 0, 0];
  for (let at = 0; at < text.length; at++) {
    const digit = digitOf(digits, text.charCodeAt(at));
    if (digit !== NOT_A_DIGIT) {
      bits = (bits << bitsADigit) | digit;
      held += bitsADigit;
      if (held < 8) continue;
      held -= 8;
      bytes[count++] = bits >> held;
    } else if (base === 64 && text[at] === '=') {
      held = 0;
    } else if (text[at].trim() !== '' && !(base === 16 && text[at] === ':')) {
      return { bytes, count, stoppedAt: text[at] };
    }
  }
  return { bytes, count };
}
