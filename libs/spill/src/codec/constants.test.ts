import { expect, test } from 'vitest';
import { Spill } from '../spill.ts';
import { isConstant, nameClashes, portable, portableName, portableNamed, unpackable } from './constants.ts';

const unique = () => `test ${Math.random()}`;

test('a class is named by its prototype, and anything else becomes a named constant', () => {
  class Shape {}
  const [prefix, table, arrow] = [unique(), { prototype: {} }, () => {}];
  portable(prefix, { Shape, table, arrow });
  expect([Shape.prototype, table, arrow].map(portableName)).toEqual(
    ['Shape', 'table', 'arrow'].map((key) => `${prefix}/${key}`),
  );
  expect([new Shape(), table, arrow].map(isConstant)).toEqual([false, true, true]);
  expect(portableNamed(`${prefix}/Shape`)).toBe(Shape.prototype);
});

test('a name that is given twice is noted', () => {
  const prefix = unique();
  const noted = () => nameClashes.filter((name) => name.startsWith(prefix));
  portable(prefix, { one: {} });
  expect(noted()).toEqual([]);
  portable(prefix, { one: {} });
  expect(noted()).toEqual([`${prefix}/one`]);
});

test('a class can refuse to be packed', () => {
  class Table {}
  unpackable(Table.prototype, 'a table');
  expect(() => new Spill().packer.start().value([new Table()])).toThrow('a table');
});
