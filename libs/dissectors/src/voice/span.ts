import { type Field, type Item, printable, type Reader } from '@dorsal/epan';

/** A stretch of a text protocol that knows where it stands, so that its parts can be shown as fields. */
export class Span {
  readonly r: Reader;
  readonly start: number;
  /** A character for each byte. */
  readonly text: string;

  constructor(r: Reader, start: number, text: string) {
    this.r = r;
    this.start = start;
    this.text = text;
  }

  static at(r: Reader, start: number, length: number): Span {
    return new Span(r, start, r.textAt(start, length, 'latin1'));
  }

  get length(): number {
    return this.text.length;
  }

  /** For a label or a column. */
  get shown(): string {
    return printable(this.r.textAt(this.start, this.length, 'utf8'));
  }

  /** The value of a decimal number of 32 bits, if that is all that the text holds. */
  get number(): number | undefined {
    return /^\d{1,10}$/.test(this.text) && Number(this.text) < 2 ** 32 ? Number(this.text) : undefined;
  }

  slice(from: number, to?: number): Span {
    return new Span(this.r, this.start + Math.min(from, this.length), this.text.slice(from, to));
  }

  trimStart(): Span {
    return this.slice(this.text.search(/[^ \t\r\n]|$/));
  }

  trim(): Span {
    let end = this.length;
    while (end > 0 && ' \t\r\n'.includes(this.text[end - 1])) end--;
    return this.slice(0, end).trimStart();
  }

  /** What stands before the first separator and, if there is one, what follows it. */
  cut(separator: string): [before: Span, after: Span | undefined] {
    const at = this.text.indexOf(separator);
    return at < 0 ? [this, undefined] : [this.slice(0, at), this.slice(at + separator.length)];
  }

  split(separator: string): Span[] {
    let { start } = this;
    return this.text.split(separator).map((text) => {
      const part = new Span(this.r, start, text);
      start += text.length + separator.length;
      return part;
    });
  }

  /** The index of the first such character outside quotes and angle brackets, or -1. */
  find(character: string, from: number = 0): number {
    const { text } = this;
    let closer = '';
    for (let at = from; at < text.length; at++) {
      if (closer === '') {
        if (text[at] === character) return at;
        if (text[at] === '"' || text[at] === '<') closer = text[at] === '"' ? '"' : '>';
      } else if (text[at] === closer) closer = '';
      else if (text[at] === '\\' && closer === '"') at++;
    }
    return -1;
  }

  /** The members of a list, without leading space. Separators in quotes and angle brackets do not count. */
  list(separator: string): Span[] {
    const members: Span[] = [];
    for (let from = 0; from < this.length; ) {
      const at = this.find(separator, from);
      const end = at < 0 ? this.length : at;
      const member = this.slice(from, end).trimStart();
      if (member.length > 0) members.push(member);
      from = end + 1;
    }
    return members;
  }

  /** A parameter's name, in lower case, and its value. */
  parameter(): [name: string, value: Span | undefined] {
    const [name, value] = this.cut('=');
    return [name.trim().text.toLowerCase(), value?.trim()];
  }

  show(field: Field<string>): Item | undefined {
    return this.r.showAt(field, this.start, this.length);
  }

  /** Adds a field whose value was worked out from this text. */
  add<T>(field: Field<T>, value: NoInfer<T>): Item | undefined {
    return this.r.add(field, value, this.start, this.length);
  }

  /** Shows the text as it is, without a field. */
  note(): Item | undefined {
    return this.r.note('', this.start, this.length)?.setLabel(this.shown);
  }
}

/** Shows each part as the field in its place. */
export function showParts(parts: readonly Span[], fields: readonly Field<string>[]): void {
  for (let i = 0; i < Math.min(parts.length, fields.length); i++) parts[i].show(fields[i]);
}
