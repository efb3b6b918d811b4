import { Time } from '@dorsal/epan';
import { Output } from '@dorsal/system';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LongText } from '../shared/long-text.ts';
import type { Cell } from '../statistic.ts';
import { writeCsv, writeJson } from './formats.ts';

function written(write: typeof writeJson, ...row: Cell[]) {
  let text = '';
  const out = new Output((bytes) => {
    text += Buffer.from(bytes).toString();
  });
  write(out, [{ statistic: 's', table: { columns: row.map(() => 'c'), rows: [row] } }]);
  out.flush();
  return text;
}

test('numbers keep every digit', () => {
  const row = [2n ** 64n - 1n, new Time(1_700_000_000, 1), -3, undefined];
  expect(written(writeCsv, ...row)).toBe('c,c #2,c #3,c #4\n18446744073709551615,1700000000.000000001,-3,\n');
  expect(written(writeJson, ...row)).toContain(
    '{"c": 18446744073709551615, "c #2": 1700000000.000000001, "c #3": -3, "c #4": null}',
  );
});

test('JSON gives any text back', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'binary' }), (text) => JSON.parse(written(writeJson, text))[0].rows[0].c === text),
  );
});

test.each([
  ['=1+1', "'=1+1"],
  [' @SUM(A1)', "' @SUM(A1)"],
  ['-2', "'-2"],
  ['a;=1', '"a;=1"'],
  ['",=1', '""",=1"'],
  ['\x1b[2J', '\\u001b[2J'],
])('in CSV, %j stays text', (text, cell) => {
  expect(written(writeCsv, text)).toBe(`c\n${cell}\n`);
});

test('text in parts is written as it would be whole', () => {
  const part = fc.string({ unit: fc.constantFrom(...' \t\n=-a",\\\x1b'), maxLength: 3 });
  const property = fc.property(fc.array(part, { maxLength: 4 }), (parts) => {
    for (const write of [writeCsv, writeJson])
      expect(written(write, new LongText(() => parts), 1)).toBe(written(write, parts.join(''), 1));
  });
  fc.assert(property, { numRuns: 500 });
});
