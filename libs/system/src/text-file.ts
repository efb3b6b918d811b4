import { readFileSync } from 'node:fs';
import { describeError, UserError } from './errors.ts';

/** UTF-16 is known by its byte-order mark, or by the zero byte beside an opening ASCII character. */
export function detectEncoding(start: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' {
  const [first, second] = start;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return 'utf-16be';
  return 'utf-8';
}

/** Text as editors save it, with the byte-order mark dropped and every line ending in LF. */
export function decodeText(bytes: Uint8Array): string {
  return new TextDecoder(detectEncoding(bytes)).decode(bytes).replace(/\r\n?/g, '\n');
}

export function readTextFile(path: string): string {
  try {
    return decodeText(readFileSync(path));
  } catch (error) {
    throw new UserError(`The file "${path}" could not be read: ${describeError(error)}.`);
  }
}
