import { Spill } from '@dorsal/spill';
import { expect, test } from 'vitest';
import { Values } from './values.ts';

test('a number from zero up is its own handle, and anything else is stored until it is removed', () => {
  const spill = new Spill();
  const values = new Values(spill.pool);
  expect([0, 0.5, 7].map((number) => values.put(spill, number))).toEqual([0, 0.5, 7]);
  const others = [-1, '5', true, undefined];
  const handles = others.map((value) => values.put(spill, value));
  expect([0, 0.5, ...handles].map((handle) => values.get(spill, handle))).toEqual([0, 0.5, ...others]);
  expect(handles.filter((handle) => !(handle < 0))).toEqual([]);
  for (const handle of [handles[1], 0, 0.5]) values.remove(handle);
  expect(values.put(spill, 'again')).toBe(handles[1]);
});
