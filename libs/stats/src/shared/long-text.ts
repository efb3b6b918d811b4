/** ASCII text that may be too long for one string. */
export class LongText {
  readonly parts: () => Iterable<string>;

  constructor(parts: () => Iterable<string>) {
    this.parts = parts;
  }
}
