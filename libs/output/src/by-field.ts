import type { Field, Item } from '@dorsal/epan';

/** What a printer works out once for each field, from the first item that it meets. */
export class ByField<T> {
  /** By field id, and without holes, which would make it slow. */
  private readonly known: (T | undefined)[] = [];
  private readonly make: (field: Field, item: Item) => T;

  constructor(make: (field: Field, item: Item) => T) {
    this.make = make;
  }

  of(item: Item): T {
    const { id } = item.field;
    return (id < this.known.length ? this.known[id] : undefined) ?? this.learn(item);
  }

  private learn(item: Item): T {
    const { known } = this;
    const made = this.make(item.field, item);
    while (known.length < item.field.id) known.push(undefined);
    known[item.field.id] = made;
    return made;
  }
}
