import { expect, test } from 'vitest';
import { Burst } from './burst.ts';
import { inHashOrder } from './hash-order.ts';
import { clockText, fixed, sizeText } from './text.ts';

test('a tie rounds to the even digit', () => {
  expect([fixed(103.125, 2), fixed(0.375, 2), fixed(2.5, 0), fixed(-0.0001, 3)]).toEqual([
    '103.12',
    '0.38',
    '2',
    '-0.000',
  ]);
});

test('a size changes unit at ten of the next', () => {
  expect([9999, 10_000, 9_999_999, 10_000_000].map(sizeText)).toEqual(['9999 bytes', '10 kB', '9999 kB', '10 MB']);
});

test('a date may give the day of the year', () => {
  expect(clockText(1_700_000_000, { utc: true, date: 'ordinal' })).toBe('2023/318 22:13:20');
});

test('a burst is the fullest tenth of a second, even if times step back', () => {
  const burst = new Burst();
  for (const time of [0, 500, 550, 520, 590, 601, 100]) burst.add(time);
  expect(burst).toMatchObject({ most: 4, start: 500 });
});

test('hash order keeps every key as its table grows', () => {
  expect(inHashOrder(['GET', 'SEARCH', 'NOTIFY', 'POST'])).toHaveLength(4);
  const keys = Array.from({ length: 150 }, (_, index) => `key ${index}`);
  expect(inHashOrder(keys).sort()).toEqual(keys.sort());
});
