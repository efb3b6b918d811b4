import { Time } from '@dorsal/epan';
import { Output } from '@dorsal/system';
import fc from 'fast-check';
import { expect, test } from 'vitest';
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
