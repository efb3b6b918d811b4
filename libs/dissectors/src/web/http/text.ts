/** Looks at the text of a message in place, so that no string is made for what nobody asked for. */
import type { Reader } from '@dorsal/epan';

export const SPACE = 0x20;
export const COLON = 0x3a;
const TAB = 0x09;
const LOWER_CASE = 0x20;

/** A set of words, each with a value. */
export class Words<T> {
  private readonly byLength: [word: Buffer, value: T][][] = [];
  private readonly fold: number;

  constructor(entries: readonly (readonly [string, T])[], letterCase: 'exact' | 'any') {
    this.fold = letterCase === 'any' ? LOWER_CASE : 0;
    for (const [word, value] of entries) {
      this.byLength[word.length] ??= [];
      this.byLength[word.length].push([Buffer.from(this.fold ? word.toLowerCase() : word), value]);
    }
  }

  /** The value of the word at `[start, end)`, which must have been captured. */
  find({ buffer, base }: Reader, start: number, end: number): T | undefined {
    const length = end - start;
    const candidates = length < this.byLength.length ? this.byLength[length] : undefined;
    if (!candidates) return undefined;
    for (let index = 0; index < candidates.length; index++) {
      const word = candidates[index][0];
      let same = 0;
      while (same < length && (buffer[base + start + same] | this.fold) === word[same]) same++;
      if (same === length) return candidates[index][1];
    }
    return undefined;
  }
}

export function skipBlanks({ buffer, base }: Reader, from: number, end: number): number {
  let at = from;
  while (at < end && (buffer[base + at] === SPACE || buffer[base + at] === TAB)) at++;
  return at;
}
