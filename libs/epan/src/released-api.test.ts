import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import * as epan from './index.ts';

test('all that a release exported is still there: a line for each name, with the methods of a class', () => {
  const lines = readFileSync(new URL('released-api.txt', import.meta.url), 'utf8')
    .trim()
    .split('\n');
  const missing = lines.flatMap((line) => {
    const [name, ...methods] = line.split(' ');
    if (!(name in epan)) return name;
    return methods
      .filter((method) => !(method in Reflect.get(epan, name).prototype))
      .map((method) => `${name}.${method}`);
  });
  expect(lines.length).toBeGreaterThan(150);
  expect(missing).toEqual([]);
});
