import { expect, test } from 'vitest';
import { Bits } from './index.ts';
import { tiny } from './testing/tiny.ts';

test('a set has the numbers that were added, and no other', () => {
  const bits = new Bits(tiny().pool);
  for (const number of [64, 31, 0, 33, 32]) bits.add(number);
  expect([...Array(200).keys()].filter((number) => bits.has(number))).toEqual([0, 31, 32, 33, 64]);
});
