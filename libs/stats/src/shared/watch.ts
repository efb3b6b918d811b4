/** How a tap asks for fields, and reads them message by message. */

import { type EventName, type EventValue, type Item, labelOf, type Occurrences, type Time } from '@dorsal/epan';
import { UsageError } from '@dorsal/system';
import type { Host } from '../statistic.ts';

export function watchField({ session }: Host, name: string): Occurrences {
  const occurrences = session.demand.field(name);
  if (!occurrences) throw new UsageError(`There is no field named '${name}'.`);
  return occurrences;
}

/** Returns a function that visits the current packet's events, apart from those within a quoted packet. */
export function watchEvent<Name extends EventName>(
  { session }: Host,
  name: Name,
): (visit: (event: EventValue<Name>) => void) => void {
  const events = session.demand.event(name);
  return (visit) => {
    for (let i = 0; i < events.count; i++) {
      const { layer, value } = events.items[i];
      if (!layer.isQuoted) visit(value);
    }
  };
}

/** The index of the first item that was added after `order`. */
function firstAfter({ items, count }: Occurrences, order: number): number {
  let low = 0;
  for (let high = count; low < high; ) {
    const middle = (low + high) >> 1;
    if (items[middle].order > order) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The fields that were added between one subtree of a protocol and its next. */
export class Message<Name extends string> {
  readonly root: Item;
  private readonly end: number;
  private readonly fields: Readonly<Record<Name, Occurrences>>;

  constructor(root: Item, end: number, fields: Readonly<Record<Name, Occurrences>>) {
    this.root = root;
    this.end = end;
    this.fields = fields;
  }

  item(name: Name): Item | undefined {
    const occurrences = this.fields[name];
    const index = firstAfter(occurrences, this.root.order);
    return index < occurrences.count && occurrences.items[index].order < this.end
      ? occurrences.items[index]
      : undefined;
  }

  has(name: Name): boolean {
    return this.item(name) !== undefined;
  }

  number(name: Name): number | undefined {
    const value = this.item(name)?.value;
    return value === undefined ? undefined : Number(value);
  }

  text(name: Name): string | undefined {
    return this.item(name)?.value?.toString();
  }

  time(name: Name): Time | undefined {
    return this.item(name)?.value as Time | undefined;
  }

  /** What a field's definition calls a value, by default the one in this message. */
  label(name: Name, value: number | undefined = this.number(name)): string | undefined {
    const { labels } = (this.item(name)?.field ?? this.fields[name].fields[0]).options;
    return labels && value !== undefined ? labelOf(labels, value) : undefined;
  }
}

/**
 * Returns a function that lists the current packet's messages, apart from quoted ones. Each occurrence of a field or
 * protocol in `heads` starts one.
 */
export function watchMessages<const Name extends string>(
  host: Host,
  heads: readonly string[],
  names: readonly Name[],
): () => Message<Name>[] {
  const starts = heads.map((name) => watchField(host, name));
  const fields = Object.fromEntries(names.map((name) => [name, watchField(host, name)])) as Record<Name, Occurrences>;
  return () => {
    if (starts.every(({ count }) => count === 0)) return [];
    const roots = starts.flatMap((each) => each.all()).sort((one, other) => one.order - other.order);
    return roots
      .map((root, index) => new Message(root, roots[index + 1]?.order ?? Infinity, fields))
      .filter(({ root }) => !root.layer.isQuoted);
  };
}
