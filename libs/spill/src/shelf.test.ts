import { expect, test } from 'vitest';
import { Shelf } from './index.ts';
import { tiny } from './testing/tiny.ts';

const numberIn = (record) => record.readUInt16LE(0);

function shelfOf(count, { pool } = tiny()) {
  const shelf = new Shelf(pool);
  for (let key = 0; key < count; key++) shelf.put(key, Uint8Array.of(key, key >> 8), 2);
  return shelf;
}

test('finding leaves a record, taking removes it, and only those of the hash are offered', () => {
  const shelf = shelfOf(1500);
  const wrong = [...Array(1500).keys()].filter((key) => shelf.find(key, numberIn) !== key);
  expect([wrong, shelf.take(7, numberIn), shelf.find(7, numberIn), shelf.size]).toEqual([[], 7, undefined, 1499]);
  expect(shelf.removeIf((record) => numberIn(record) !== 8)).toBe(1498);
  expect([Array.from(shelf.all(), numberIn), shelf.bytes < 20_000]).toEqual([[8], true]);
});

test('records that are taken, and a shelf that is cleared, leave their room', () => {
  const spill = tiny();
  const shelf = shelfOf(0, spill);
  for (let key = 0; key < 100; key++) {
    shelf.put(key, Buffer.alloc(4000), 4000);
    shelf.take(key, numberIn);
  }
  expect(shelf.bytes).toBeLessThan(20_000);
  for (let round = 0; round < 30; round++) shelfOf(3, spill).clear();
  shelf.put(1, Buffer.alloc(2), 2);
  shelf.clear();
  expect([shelf.size, shelf.bytes, shelf.find(1, numberIn), spill.pool.bytesOnDisk]).toEqual([0, 0, undefined, 0]);
});
