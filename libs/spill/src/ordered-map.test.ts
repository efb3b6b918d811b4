import { expect, test } from 'vitest';
import { OrderedMap, Spill } from './index.ts';

test('its entries are charged by their keys and values', () => {
  const charged = (key, value, weigh) => {
    const spill = new Spill();
    new OrderedMap(spill, weigh).set(key, value);
    return spill.weight;
  };
  expect([charged(1, 0), charged('abc', 0), charged(1, 7, (value) => value)]).toEqual([150, 153, 157]);
});

test.each([
  ['short entries are sorted in memory', 1, 0, false],
  ['long keys are sorted in pages', 3000, 0, true],
  ['and so are heavy values', 1, 3000, true],
])('%s', (_, keyLength, weight, isCopied) => {
  const spill = Object.assign(new Spill(), { budget: 0 });
  const map = new OrderedMap(spill, () => weight);
  const values = [...'abcd'].map((letter) => map.set(letter.repeat(keyLength), { letter }));
  const listed = Array.from(map.entries(), ([, value]) => value);
  expect([listed, listed[0] !== values[0]]).toEqual([values, isCopied]);
});
