/** No more of a column is printed, so a packet of a million messages need not build it. */
const LONGEST = 4096;

/** The text of the Protocol or the Info column. What stands before the fence survives `set` and `clear`. */
export class Column {
  private fenced = '';
  private open = '';
  /** While set, the text is neither replaced nor added to. */
  frozen = false;

  get text(): string {
    return this.fenced + this.open;
  }

  /** What `set` would replace. */
  get unfenced(): string {
    return this.open;
  }

  set(text: string): this {
    if (!this.frozen) this.open = text;
    return this;
  }

  clear(): this {
    return this.set('');
  }

  append(text: string): this {
    if (!this.frozen && this.fenced.length + this.open.length < LONGEST) this.open += text;
    return this;
  }

  /** Appends, after the separator unless the column is empty. */
  add(separator: string, text: string): this {
    return this.append(this.fenced === '' && this.open === '' ? text : separator + text);
  }

  /** Puts text in front of all, behind the fence if there is one. */
  prepend(text: string): this {
    if (this.fenced === '') this.open = text + this.open;
    else this.fenced = text + this.fenced;
    return this;
  }

  /** Puts text in front of all and fences it, without fencing more. */
  prependFenced(text: string): this {
    this.fenced = text + this.fenced;
    return this;
  }

  fence(): this {
    this.fenced += this.open;
    this.open = '';
    return this;
  }

  reset(): void {
    this.fenced = this.open = '';
    this.frozen = false;
  }
}
