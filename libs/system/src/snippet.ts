/** Text that is written often, encoded once and copied a word at a time. */
export class Snippet {
  /** Eight bytes each. A NaN would not keep its bits, but needs the byte 0xff, or 0x7f after a lead byte: not UTF-8. */
  readonly words: readonly number[];
  /** In bytes. */
  readonly length: number;

  constructor(text: string) {
    const padded = Buffer.from(text + '\0'.repeat(7));
    this.length = padded.length - 7;
    const words: number[] = [];
    for (let at = 0; at < this.length; at += 8) words.push(padded.readDoubleLE(at));
    this.words = words;
  }
}
