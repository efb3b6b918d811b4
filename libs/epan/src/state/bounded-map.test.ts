import { expect, test } from 'vitest';
import { BoundedMap } from '../index.ts';
import { newTable } from '../testing/flows.ts';

function filled(map, ...keys) {
  for (const key of keys) map.set(key, key * 10);
  return map;
}

test('a full map forgets the quarter that was set longest ago', () => {
  const map = filled(new BoundedMap(8), 1, 2, 3, 4, 5, 6, 7, 8, 1);
  expect(map.size).toBe(8);
  expect([...filled(map, 9).values()]).toEqual([40, 50, 60, 70, 80, 10, 90]);
  expect([map.get(2), map.get(4)]).toEqual([undefined, 40]);
});

test('its flow pays for each entry once', () => {
  const flow = newTable().open(1);
  const [bare, map] = [flow.weight, new BoundedMap(4, flow)];
  expect([map.size, ...map.entries(), ...map.values()]).toEqual([0]);
  filled(map, 1, 1);
  expect(flow.weight).toBeGreaterThan(bare);
  for (const key of [1, 1, 2]) map.delete(key);
  expect(flow.weight).toBe(bare);
});

test('the user is told once of what was forgotten', () => {
  const { table, open } = newTable();
  filled(new BoundedMap(4, open(1)), 1, 2, 3, 4, 5, 6);
  expect(table.losses.take()).toEqual(['Entries forgotten, as one flow had over 4 of a kind: 2.']);
  expect(table.losses.take()).toEqual([]);
});

test('each forgotten entry is released, and counted if it matters', () => {
  const { table, open } = newTable();
  const released = [];
  const release = (entry, flow) => released.push(entry + flow.srcPort);
  filled(new BoundedMap(4, open(7), { what: 'Lost', matters: (entry) => entry > 10, release }), 1, 2, 3, 4, 5, 6, 7);
  expect([released, table.losses.take()]).toEqual([[17, 27, 37], ['Lost: 2.']]);
});
