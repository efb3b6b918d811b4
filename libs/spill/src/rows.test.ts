import { expect, onTestFinished, test } from 'vitest';
import { Rows, Spill } from './index.ts';

function tiny() {
  const spill = Object.assign(new Spill(), { budget: 0 });
  onTestFinished(() => spill.close());
  return spill.pool;
}

test('rows that are only read cost no disk', () => {
  const pool = tiny();
  const rows = new Rows(pool, 3000);
  expect(rows.at).toBe(0);
  for (let row = 0; row < 200; row++)
    expect([rows.open(row, false).getUint8(rows.at), rows.at]).toEqual([0, (row % 2) * 3000]);
  expect(pool.bytesOnDisk).toBe(0);
});

test('a row that is used all the time stays in memory, and release makes it zeros', () => {
  const rows = new Rows(tiny(), 8192);
  for (let row = 1; row < 40; row++) rows.open(row, false);
  const view = rows.open(0, true);
  view.setUint8(0, 7);
  for (let row = 1; row < 100; row++) {
    rows.open(row, false);
    expect(rows.open(0, false) === view).toBe(true);
  }
  rows.release();
  expect(rows.open(0, false).getUint8(0)).toBe(0);
});
