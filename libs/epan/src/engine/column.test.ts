import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Column, LONGEST_COLUMN } from './column.ts';

/** Each step, on the text before the fence and after it. */
const MODEL = {
  set: ([fenced], text) => [fenced, text],
  append: ([fenced, open], text) => [fenced, open + text],
  add: ([fenced, open], text) => [fenced, fenced + open === '' ? text : `${open}, ${text}`],
  appendNumber: ([fenced, open], text) => [fenced, `${open}${text}42`],
  prepend: ([fenced, open], text) => (fenced === '' ? ['', text + open] : [text + fenced, open]),
  prependFenced: ([fenced, open], text) => [text + fenced, open],
  fence: ([fenced, open]) => [fenced + open, ''],
};

test('a column reads as two strings with a fence between them would', () => {
  const step = fc.tuple(fc.constantFrom(...Object.keys(MODEL)), fc.constantFrom('', 'a', 'bc'));
  fc.assert(
    fc.property(fc.array(step), (steps) => {
      const column = new Column();
      let model = ['', ''];
      for (const [name, text] of steps) {
        column[name](...(name === 'add' ? [', ', text] : [text, 42]));
        model = MODEL[name](model, text);
      }
      expect([column.text, column.unfenced]).toEqual([model.join(''), model[1]]);
    }),
  );
});

test('a frozen column keeps its text, until it is reset', () => {
  const column = new Column().set('a');
  expect(column.frozen).toBe(false);
  column.frozen = true;
  expect(column.set('b').clear().append('c').appendNumber('d', 1).text).toBe('a');
  column.fence().reset();
  expect([column.text, column.add(', ', 'e').prepend('f').text, column.clear().text]).toEqual(['', 'fe', '']);
});

test.each([
  [LONGEST_COLUMN - 2, 'x1y'],
  [LONGEST_COLUMN - 1, 'x1'],
  [LONGEST_COLUMN, 'x1'],
  [LONGEST_COLUMN + 1, ''],
])('after %i characters, a column still takes %j', (length, rest) => {
  const column = new Column().set('.'.repeat(length)).appendNumber('x', 1).append('y');
  expect([LONGEST_COLUMN, column.text.slice(length)]).toEqual([4095, rest]);
});

test('an empty text is no part of a column', () => {
  const column = new Column().set('').append('').prependFenced('');
  expect([column.count, column.append('a').set('b').text, column.count]).toEqual([0, 'b', 1]);
});
