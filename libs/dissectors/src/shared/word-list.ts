/** Labels that are single words, for consecutive values from `first`. */
export function wordsFrom(first: number, words: string): Record<number, string> {
  return Object.fromEntries(
    words
      .trim()
      .split(/\s+/)
      .map((word, index) => [first + index, word]),
  );
}
