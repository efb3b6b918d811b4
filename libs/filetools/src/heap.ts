/** Yields the least of a changing set, for merging sorted sequences. */
export class Heap<T> {
  private readonly items: T[];
  private readonly precedes: (one: T, other: T) => boolean;

  constructor(items: T[], precedes: (one: T, other: T) => boolean) {
    this.items = items;
    this.precedes = precedes;
    for (let index = (items.length >> 1) - 1; index >= 0; index--) this.sink(index);
  }

  get least(): T | undefined {
    return this.items.length > 0 ? this.items[0] : undefined;
  }

  /** After the least has changed. */
  settle(): void {
    this.sink(0);
  }

  removeLeast(): void {
    const last = this.items.pop();
    if (last === undefined || this.items.length === 0) return;
    this.items[0] = last;
    this.sink(0);
  }

  private sink(start: number): void {
    const { items, precedes } = this;
    const item = items[start];
    let index = start;
    for (let child = 2 * index + 1; child < items.length; child = 2 * index + 1) {
      if (child + 1 < items.length && precedes(items[child + 1], items[child])) child++;
      if (!precedes(items[child], item)) break;
      items[index] = items[child];
      index = child;
    }
    items[index] = item;
  }
}
