import { type Catalog, entryOf, protocol, Registry } from '@dorsal/epan';
import { expect, test } from 'vitest';
import { catalog } from './catalog.ts';

/** Who has each key, and each place in a list of heuristics. */
function outcome({ tables, heuristics }: Registry): Record<string, string> {
  return Object.fromEntries([
    ...[...tables].flatMap(([table, { entries }]) =>
      [...entries].map(([key, { facts }]) => [`${table} ${key}`, facts.name]),
    ),
    ...[...heuristics].flatMap(([list, { entries }]) => entries.map(({ name }, place) => [`${list} #${place}`, name])),
  ]);
}

/** What only the order of the catalog decides. */
function ties(entries: Catalog): string[] {
  const [forward, backward] = [entries, entries.toReversed()].map((each) => outcome(new Registry(each)));
  return Object.keys(forward).flatMap((key) =>
    forward[key] === backward[key] ? [] : `${key}: ${forward[key]}, ${backward[key]}`,
  );
}

const entry = (name: string, priority?: number) =>
  entryOf(
    protocol({
      name,
      title: name,
      priority,
      joins: { table: [1] },
      heuristics: { list: { name, priority, test: () => true } },
      dissect() {},
    }),
  );

test('no two protocols tie on a key or in a list of heuristics: declare a priority', () => {
  expect(ties(catalog)).toEqual([]);
});

test('a tie is found, and a priority settles it', () => {
  expect(ties([entry('a'), entry('b')])).toEqual(['table 1: b, a', 'list #0: a, b', 'list #1: b, a']);
  expect(ties([entry('a', 1), entry('b')])).toEqual([]);
});

test.each([
  [undefined, 'plugin', 'high low plugin'],
  [20, 'plugin', 'plugin high low'],
  [10, 'plugin', 'high plugin low'],
  [-20, 'high', 'high low plugin'],
])('a plugin of priority %s leaves the key to %s, and the order %s', (priority, owner, order) => {
  const registry = new Registry([entry('low', -10), entry('high', 10)]);
  registry.add(entry('plugin', priority));
  expect(Object.values(outcome(registry)).join(' ')).toBe(`${owner} ${order}`);
});
