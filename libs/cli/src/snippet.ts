/** Text that is written often, encoded once and copied a word at a time. */
export class Snippet {
  readonly words: readonly number[];
  /** In bytes. */
  readonly length: number;

  constructor(text: string) {
    const padded = Buffer.from(`${text}\0\0\0`);
    this.length = padded.length - 3;
    const words: number[] = [];
    for (let at = 0; at < this.length; at += 4) words.push(padded.readInt32LE(at));
    this.words = words;
  }
}
