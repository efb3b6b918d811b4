import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Column } from './column.ts';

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
