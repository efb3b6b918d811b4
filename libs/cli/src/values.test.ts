import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseChoice, parseWholeNumber } from './values.ts';

test('a number within bounds is read', () => {
  fc.assert(
    fc.property(fc.integer(), (value) => parseWholeNumber(String(value), 'count', { min: -(2 ** 31) }) === value),
  );
});

test.each([
  ['', "isn't a decimal number"],
  ['0x10', "isn't a decimal number"],
  ['1.5', "isn't a decimal number"],
  ['0', 'the least is 1'],
  ['10', 'the most is 9'],
])('the number %j is refused', (text, message) => {
  expect(() => parseWholeNumber(text, 'count', { min: 1, max: 9 })).toThrow(message);
});

test('a wrong choice is answered with the right ones', () => {
  expect(parseChoice('b', 'mode', ['a', 'b'])).toBe('b');
  expect(() => parseChoice('c', 'mode', ['a', 'b'])).toThrow('"c" isn\'t a valid mode; the choices are a, b.');
});
