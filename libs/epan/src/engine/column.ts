/** No more of a column is printed, so a packet of a million messages need not build it. */
export const LONGEST_COLUMN = 4095;

/** The text of the Protocol or the Info column. What stands before the fence survives `set` and `clear`. */
export class Column {
  /** The first `count` make up the text. They are joined late or never, since a higher layer replaces many. */
  readonly parts: (string | number)[] = [];
  count = 0;
  /** While set, the text is neither replaced nor added to. */
  frozen = false;
  private fencedCount = 0;
  /** In characters, where a number counts as one. */
  private length = 0;
  private fencedLength = 0;

  get text(): string {
    return this.join(0);
  }

  /** What `set` would replace. */
  get unfenced(): string {
    return this.join(this.fencedCount);
  }

  set(text: string): this {
    if (this.frozen) return this;
    this.clear();
    return text === '' ? this : this.push(text, text.length);
  }

  clear(): this {
    if (this.frozen) return this;
    this.count = this.fencedCount;
    this.length = this.fencedLength;
    return this;
  }

  append(text: string): this {
    return this.frozen || this.length > LONGEST_COLUMN || text === '' ? this : this.push(text, text.length);
  }

  /** Appends a label and a whole number. It is for the commonest packets: no string is made. */
  appendNumber(label: string, value: number): this {
    return this.frozen || this.length > LONGEST_COLUMN ? this : this.append(label).push(value, 1);
  }

  /** Appends, after the separator unless the column is empty. */
  add(separator: string, text: string): this {
    return (this.length === 0 ? this : this.append(separator)).append(text);
  }

  /** Puts text in front of all, behind the fence if there is one. */
  prepend(text: string): this {
    return this.fencedLength === 0 ? this.unshift(text) : this.prependFenced(text);
  }

  /** Puts text in front of all and fences it, without fencing more. */
  prependFenced(text: string): this {
    if (text === '') return this;
    this.fencedCount++;
    this.fencedLength += text.length;
    return this.unshift(text);
  }

  fence(): this {
    this.fencedCount = this.count;
    this.fencedLength = this.length;
    return this;
  }

  reset(): void {
    this.count = this.fencedCount = this.length = this.fencedLength = 0;
    this.frozen = false;
  }

  private push(part: string | number, length: number): this {
    this.parts[this.count++] = part;
    this.length += length;
    return this;
  }

  private unshift(text: string): this {
    const { parts } = this;
    this.push(text, text.length);
    for (let index = this.count - 1; index > 0; index--) parts[index] = parts[index - 1];
    parts[0] = text;
    return this;
  }

  private join(from: number): string {
    let text = '';
    for (let index = from; index < this.count; index++) text += this.parts[index];
    return text;
  }
}
