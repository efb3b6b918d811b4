import { expect, onTestFinished, test } from 'vitest';
import { RowIndex, Spill } from './index.ts';

const hashOf = (row: number) => Math.imul(row + 1, 0x9e3779b1);

test('only rows of the very hash are offered, also where the search wraps', () => {
  const index = new RowIndex(new Spill().pool);
  const hashes = [-1, -2, -1, 0, -3];
  for (const [row, hash] of hashes.entries()) index.add(hash, row);
  const offered = (hash) => {
    const rows = [];
    index.find(hash, (row) => !rows.push(row));
    return rows;
  };
  expect([-1, -2, 0, -3, 1].map(offered)).toEqual([[0, 2], [1], [3], [4], []]);
});

test('it grows without losing a row, and gives back its room each time', () => {
  const spill = Object.assign(new Spill(), { budget: 0 });
  onTestFinished(() => spill.close());
  const index = new RowIndex(spill.pool);
  const sizes = [1, 2].map(() => {
    expect(index.find(hashOf(5), () => true)).toBe(-1);
    for (let row = 0; row < 16_384; row++) index.add(hashOf(row), row);
    const rows = Array.from({ length: 16_384 }, (_, row) => row);
    expect(rows.filter((row) => index.find(hashOf(row), () => true) !== row)).toEqual([]);
    index.release();
    return spill.pool.bytesOnDisk;
  });
  expect(sizes[1]).toBe(sizes[0]);
  expect(sizes[0]).toBeLessThanOrEqual(16_384 * 2 * 8 * 1.5);
});
