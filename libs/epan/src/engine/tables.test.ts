import { expect, test } from 'vitest';
import { KeyedTable, OrderedList } from './tables.ts';

test('keys of any kind find their own protocol, also after a change', () => {
  const { entries } = new KeyedTable();
  const keys = [0, 1, 65_535, 65_536, 65_537, -1, '1'];
  for (const [index, key] of keys.entries()) {
    expect(entries.find(key)).toBeUndefined();
    entries.set(key, `slot ${index}`);
  }
  expect(keys.map((key) => entries.find(key))).toEqual(keys.map((_, index) => `slot ${index}`));
  entries.delete(1);
  expect(entries.find(1)).toBeUndefined();
});

test('heuristics go by priority, and then as they came', () => {
  const list = new OrderedList();
  for (const [name, priority] of [0, 1, 0, -1, 1].entries()) list.insert({ name, priority });
  expect(list.entries.map(({ name }) => name)).toEqual([1, 4, 0, 2, 3]);
});
