/** A set of frames in memory, a bit for each. */
export class Marks implements Iterable<number> {
  private words = new Uint32Array(64);
  /** No word outside these has a bit set. */
  private first = Infinity;
  private last = -1;

  has(frame: number): boolean {
    const word = frame >>> 5;
    return word <= this.last && (this.words[word] & (1 << frame)) !== 0;
  }

  add(frame: number): void {
    const word = frame >>> 5;
    if (word >= this.words.length) {
      const larger = new Uint32Array(Math.ceil(word * 1.5));
      larger.set(this.words);
      this.words = larger;
    }
    this.words[word] |= 1 << frame;
    if (word < this.first) this.first = word;
    if (word > this.last) this.last = word;
  }

  /** The first member beyond a frame; 0 if there is none. */
  after(frame: number): number {
    const from = frame + 1;
    for (let word = Math.max(from >>> 5, this.first); word <= this.last; word++) {
      const bits = word === from >>> 5 ? this.words[word] & (-1 << from) : this.words[word];
      if (bits !== 0) return word * 32 + 31 - Math.clz32(bits & -bits);
    }
    return 0;
  }

  clear(): void {
    this.words.fill(0, Math.min(this.first, this.words.length), this.last + 1);
    this.first = Infinity;
    this.last = -1;
  }

  *[Symbol.iterator](): Generator<number> {
    for (let frame = this.after(0); frame !== 0; frame = this.after(frame)) yield frame;
  }
}
