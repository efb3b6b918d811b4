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
    const earlier = this.next < end ? this.values[this.next++] : undefined;
    // The passes can differ, as when keys turn up late in the file.
    return earlier?.constructor === value.constructor ? (earlier as T) : value;
  }
}
