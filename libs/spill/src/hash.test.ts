import { expect, test } from 'vitest';
import { hashKey, randomSeed } from './index.ts';

test('a hash is the same in every process, as saved tables are found by it', () => {
  expect([7, 2 ** 40 + 7, '', 'key'].map((key) => hashKey(key, 1))).toEqual([
    1029916029, 2081158024, -2048212548, 140546465,
  ]);
});

test('seeds differ', () => {
  expect(new Set(Array.from({ length: 5 }, randomSeed)).size).toBeGreaterThan(1);
});
