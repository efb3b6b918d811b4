import { expect, test } from 'vitest';
import { Spill, sorted } from './index.ts';

const byRank = (one, other) => one.rank - other.rank;

/** Whether the items went through pages, which gives copies. */
function isStored(budget: number, count: number, weigh?) {
  const spill = Object.assign(new Spill(), { budget });
  const items = Array.from({ length: count }, (_, place) => ({ rank: (count - place) % 7, place }));
  const result = [...sorted(spill, items, byRank, weigh)];
  expect(result).toEqual(items.toSorted(byRank));
  expect(spill.pool.bytesOnDisk).toBe(0);
  return !items.includes(result[0]);
}

test.each([
  [100_000, 200, 0, false],
  [100_000, 201, 0, true],
  [100_000, 100, 100, false],
  [100_000, 101, 100, true],
  [0, 2, 3995, false],
  [0, 2, 3996, true],
  [0, 500, 0, true],
])('with a budget of %i, %i items of %i more bytes go through pages: %s', (budget, count, weight, expected) => {
  expect(isStored(budget, count, weight ? () => weight : undefined)).toBe(expected);
});
