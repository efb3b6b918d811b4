import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { OrderedMap, RowIndex, Rows, Sequence, Spill, sorted } from './index.ts';

function spillOf(budget) {
  const spill = new Spill();
  spill.budget = budget;
  onTestFinished(() => spill.close());
  return spill;
}

const pagesInUse = ({ pool }) => pool.frames.length - pool.spareFrames.length;
const budgets = fc.constantFrom(0, 50_000, Infinity);

test('a sequence gives its values back in order, from any position', () => {
  const value = fc.oneof(
    fc.jsonValue({ maxDepth: 1 }),
    fc.nat(40_000).map((length) => 'x'.repeat(length)),
  );
  const property = fc.property(fc.array(value, { size: 'medium' }), fc.nat(), (values, pick) => {
    const spill = spillOf(0);
    const sequence = new Sequence(spill);
    const positions = [...values.map((each) => sequence.push(each)), sequence.end];
    const from = pick % positions.length;
    expect([...sequence]).toEqual(values);
    expect([...sequence.between(positions[from])]).toEqual(values.slice(from));
    expect([...sequence.between(0, positions[from])]).toEqual(values.slice(0, from));
    sequence.release();
    expect([[...sequence], pagesInUse(spill)]).toEqual([[], 0]);
  });
  fc.assert(property, { numRuns: 40 });
});

test('a sort is stable at any budget', () => {
  const property = fc.property(fc.array(fc.nat(20), { maxLength: 900, size: 'max' }), budgets, (keys, budget) => {
    const items = keys.map((key, place) => ({ key, place }));
    const order = (one, other) => one.key - other.key;
    expect([...sorted(spillOf(budget), items, order)]).toEqual(items.toSorted(order));
  });
  fc.assert(property, { numRuns: 60 });
});

test('a sort leaves memory by the weight of its items, and gives its room back even if it is not read to the end', () => {
  const spill = spillOf(100_000);
  const texts = Array.from({ length: 100 }, (_, index) => `${199 - index}`.padEnd(5000));
  const byText = (one, other) => one.localeCompare(other);
  const [first] = sorted(spill, texts, byText, ({ length }) => length);
  expect(first).toBe(texts.at(-1));
  expect(spill.pool.bytesOnDisk).toBeGreaterThan(300_000);
  expect(pagesInUse(spill)).toBe(0);
});

test('an ordered map lists what a Map would, whenever it is relieved', () => {
  const key = fc.oneof(fc.nat(60), fc.nat(60).map(String));
  const step = fc.tuple(fc.constantFrom('set', 'set', 'change', 'delete', 'relieve'), key, fc.nat());
  const property = fc.property(fc.array(step, { maxLength: 400, size: 'max' }), budgets, (steps, budget) => {
    const spill = spillOf(budget);
    const [map, model] = [new OrderedMap(spill), new Map()];
    for (const [action, key, number] of steps) {
      if (action === 'relieve') spill.relieve();
      for (const each of [map, model]) {
        if (action === 'set') each.set(key, { number });
        if (action === 'delete') each.delete(key);
        if (action === 'change' && each.get(key)) each.get(key).number += number;
      }
    }
    expect(map.size).toBe(model.size);
    expect([...map.entries()]).toEqual([...model]);
    expect([...map.entries({ newestFirst: true })]).toEqual([...model].reverse());
    map.release();
    expect([spill.weight, pagesInUse(spill)]).toEqual([0, 0]);
  });
  fc.assert(property, { numRuns: 60 });
});

test('rows keep what was last written to them, and are zeros otherwise', () => {
  const writes = fc.array(fc.tuple(fc.nat(3000), fc.nat(255)), { maxLength: 300, size: 'max' });
  const property = fc.property(fc.constantFrom(1, 104, 3000, 8192), writes, (size, list) => {
    const rows = new Rows(spillOf(0).pool, size);
    for (const [row, byte] of list) new Uint8Array(rows.open(row, true).buffer, rows.at, size).fill(byte);
    const model = new Map(list);
    for (const row of list.flatMap(([each]) => [each, each + 1])) {
      const view = rows.open(row, false);
      expect([view.getUint8(rows.at), view.getUint8(rows.at + size - 1)]).toEqual(Array(2).fill(model.get(row) ?? 0));
    }
  });
  fc.assert(property, { numRuns: 25 });
});

test('an index finds each row as it grows, also among those that share a hash', () => {
  const property = fc.property(fc.integer(), fc.integer({ min: 1, max: 4 }), (seed, sharing) => {
    const spill = spillOf(0);
    const index = new RowIndex(spill.pool);
    // The first few are at the table's end, from where a search goes round.
    const hashOf = (row) => (row < 5 ? -1 : Math.imul(Math.floor(row / sharing) ^ seed, 0x9e3779b1) >>> 0);
    const rows = Array.from({ length: 10_000 }, (_, row) => row);
    const find = (row) => index.find(hashOf(row), (each) => each === row);
    for (const row of rows) index.add(hashOf(row), row);
    expect(rows.filter((row) => find(row) !== row)).toEqual([]);
    expect(find(rows.length)).toBe(-1);
    index.release();
    expect([find(0), spill.pool.bytesOnDisk > 0]).toEqual([-1, true]);
  });
  fc.assert(property, { numRuns: 3 });
});
