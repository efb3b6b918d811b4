const MOST_SKIPPED = 16;

/** What `p.hindsight` keeps for plugins: their objects, from the first pass to the same place in the second. */
export class Hindsight {
  private readonly byRecord = new Map<number, object[]>();
  private record = 0;
  private next = 0;

  get isUsed(): boolean {
    return this.byRecord.size > 0;
  }

  keep(ordinal: number, value: object): void {
    if (this.byRecord.get(ordinal)?.push(value) === undefined) this.byRecord.set(ordinal, [value]);
  }

  recall<T extends object>(ordinal: number, value: T): T {
    if (ordinal !== this.record) this.next = 0;
    this.record = ordinal;
    // The passes can differ, as when keys turn up late in the file.
    const near = this.byRecord.get(ordinal)?.slice(this.next, this.next + MOST_SKIPPED) ?? [];
    const index = near.findIndex(({ constructor: type }) => type === value.constructor);
    this.next += index + 1;
    return index < 0 ? value : (near[index] as T);
  }

  rewind(): void {
    this.record = 0;
  }
}
