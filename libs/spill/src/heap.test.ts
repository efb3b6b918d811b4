import { expect, test } from 'vitest';
import { Heap, PagePool } from './index.ts';

test('records lie side by side, in units, with their length in front', () => {
  const heap = new Heap(new PagePool());
  expect(heap.bytes).toBe(0);
  expect([28, 29, 0, 252, 253].map((size) => heap.put(Buffer.alloc(size)))).toEqual([32, 64, 128, 160, 416]);
  expect(heap.bytes).toBe(704);
});

test('a heap that was cleared starts again, and offers none of its former room', () => {
  const heap = new Heap(new PagePool());
  heap.remove([1, 2, 3].map(() => heap.put(Buffer.alloc(1)))[2]);
  heap.clear();
  expect([heap.bytes, heap.put(Buffer.alloc(1)), heap.put(Buffer.alloc(1))]).toEqual([0, 32, 64]);
});

test('reading makes no garbage, and keeps no huge buffer', () => {
  const heap = new Heap(new PagePool());
  const [small, large, huge] = [10, 65_536, 65_537].map((size) => heap.put(Buffer.alloc(size)));
  const first = heap.get(small);
  expect(heap.get(small) === first).toBe(true);
  const kept = heap.get(large);
  expect([large, huge, small].map((address) => heap.get(address) === kept)).toEqual([true, false, true]);
});
