import type { Order } from '@dorsal/spill';

/** A `Map`, or one of those that spill. */
interface Keyed<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

/** The value under a key, made on first use. */
export function obtain<K, V>(map: Keyed<K, V>, key: K, create: () => V): V {
  let value = map.get(key);
  if (value === undefined) {
    value = create();
    map.set(key, value);
  }
  return value;
}

export function increment<K>(counts: Keyed<K, number>, key: K, by: number = 1): void {
  counts.set(key, (counts.get(key) ?? 0) + by);
}

/** The first `most` of a stable sort, with no more than twice as many in memory. */
export function foremost<T>(items: Iterable<T>, most: number, order: Order<T>): T[] {
  let best: T[] = [];
  for (const item of items) if (best.push(item) > 2 * most) best = best.sort(order).slice(0, most);
  return best.sort(order).slice(0, most);
}

export function* chained<T>(...lists: readonly Iterable<T>[]): Generator<T> {
  for (const list of lists) yield* list;
}

/** Parents before their children. It keeps its own stack, since a capture decides how deep a tree is. */
export function depthFirst<Node>(roots: readonly Node[], childrenOf: (node: Node) => readonly Node[]): Node[] {
  const visited: Node[] = [];
  const pending = roots.toReversed();
  for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
    visited.push(node);
    for (const child of childrenOf(node).toReversed()) pending.push(child);
  }
  return visited;
}

/** Rows made one at a time, as they are written. */
export function* mapped<T, Row>(items: Iterable<T>, toRow: (item: T) => Row): Iterable<Row> {
  for (const item of items) yield toRow(item);
}
