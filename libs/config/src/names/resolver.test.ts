import { Address } from '@dorsal/epan';
import { Spill } from '@dorsal/spill';
import { expect, test } from 'vitest';
import { Resolver } from './resolver.ts';

test.each([0, Infinity])('names keep their order with a memory budget of %d', (budget) => {
  const spill = Object.assign(new Spill(), { budget });
  const names = new Resolver({ network: true, fromPackets: true }, { sharedLines: () => [] }, undefined, spill);
  const host = (number) => Address.ipv4(0x0a000000 + number);
  names.addHosts(['10.0.0.9 given', '10.0.0.2 fixed']);
  for (const [turn, number] of [1, 2, 3, 1].entries()) {
    names.learn(host(number), `name${turn}`);
    spill.relieve();
  }
  const answers = [3, 4, 2, 1, 3].map((number) => {
    spill.relieve();
    return names.short(host(number));
  });
  expect(answers).toEqual(['name2', '10.0.0.4', 'fixed', 'name3', 'name2']);
  expect(Array.from(names.hosts(), (entry) => entry.join(' '))).toEqual([
    '10.0.0.2 fixed',
    '10.0.0.3 name2',
    '10.0.0.1 name3',
    '10.0.0.9 given',
  ]);
  expect(Array.from(names.usedNames(), ([bytes, name]) => `${bytes[3]} ${name}`)).toEqual([
    '3 name2',
    '2 fixed',
    '1 name3',
  ]);
  spill.close();
});
