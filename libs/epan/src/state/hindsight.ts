const MOST_SKIPPED = 16;

/** Carries objects from the first pass of `-2` to the same place in the second. */
export class Hindsight {
  private readonly values: object[] = [];
  /** By record: where its values start. */
  private readonly starts: number[] = [];
  replaying = false;
  private record = -1;
  private next = 0;

  startRecord(): void {
    this.record++;
    if (this.replaying) this.next = this.starts[this.record] ?? this.values.length;
    else this.starts.push(this.values.length);
  }

  rewind(): void {
    this.replaying = true;
    this.record = -1;
  }

  exchange<T extends object>(value: T): T {
    if (!this.replaying) {
      this.values.push(value);
      return value;
    }
    const end = this.starts[this.record + 1] ?? this.values.length;
    // The passes can differ, as when keys turn up late in the file.
    for (let index = this.next; index < end && index < this.next + MOST_SKIPPED; index++) {
      if (this.values[index].constructor !== value.constructor) continue;
      this.next = index + 1;
      return this.values[index] as T;
    }
    return value;
  }
}
