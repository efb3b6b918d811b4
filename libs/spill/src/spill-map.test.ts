import { expect, test } from 'vitest';
import { SpillMap } from './index.ts';
import { tiny } from './testing/tiny.ts';

test('an entry weighs its key and its present value', () => {
  const map = new SpillMap(tiny(), { weigh: (value) => value });
  const weights = [
    [1, 0],
    [1, 50],
    [1, 7],
    ['four', 0],
  ].map(([key, value]) => {
    map.set(key, value);
    return map.weight;
  });
  expect(weights).toEqual([weights[0], weights[0] + 50, weights[0] + 7, 2 * weights[0] + 11]);
  for (const key of [1, 'four', 'none']) map.delete(key);
  expect([map.weight, weights[0] > 0]).toEqual([0, true]);
});

test('it sheds the longest idle, and no more than it must', () => {
  const map = new SpillMap(tiny());
  const values = [0, 1, 2, 3].map((key) => map.set(key, {}));
  map.get(0);
  map.shed(map.weight / 2);
  expect(values.map((value, key) => map.get(key) === value)).toEqual([true, false, false, true]);
});

test('each drop takes the older half of what is left, and tells only of a loss', () => {
  const dropped = [];
  const map = new SpillMap(tiny(), { onDropped: (count) => dropped.push(count) });
  map.dropOlder();
  for (let key = 0; key < 8; key++) map.set(key, key);
  map.shed(0);
  map.dropOlder();
  map.dropOlder();
  expect([dropped, new Set(map.entries().map(([key]) => key))]).toEqual([[4, 2], new Set([6, 7])]);
});

test('a relief leaves room to grow, also when nothing can move', () => {
  const spill = Object.assign(tiny(), { budget: 1000 });
  const asked = [];
  const holders = [1500, 500].map((weight) => ({ weight, shed: (left) => asked.push(left) }));
  for (const holder of holders) spill.add(holder);
  expect([spill.budget, spill.ceiling]).toEqual([1000, 700]);
  spill.weight = 2000;
  spill.relieve();
  expect([asked[0] === 3 * asked[1], asked[0] + asked[1] < 700, spill.ceiling > 2000]).toEqual([true, true, true]);
  for (const holder of [...holders, ...holders]) spill.remove(holder);
  spill.relieve();
  expect([spill.weight, spill.ceiling]).toEqual([0, 700]);
});
