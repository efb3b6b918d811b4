/** The value under a key, made on first use. */
export function obtain<K, V>(map: Map<K, V>, key: K, create: () => V): V {
  let value = map.get(key);
  if (value === undefined) {
    value = create();
    map.set(key, value);
  }
  return value;
}

export function increment<K>(counts: Map<K, number>, key: K): void {
  counts.set(key, (counts.get(key) ?? 0) + 1);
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
