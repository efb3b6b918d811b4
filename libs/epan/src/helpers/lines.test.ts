import { expect, test } from 'vitest';
import { eachLine, lineAt } from '../index.ts';
import { bareSession } from '../testing/flows.ts';

/** Line ends lie just outside the window. */
const readerOf = (text) =>
  bareSession()
    .next()
    .readerOf(Buffer.from(`\r${text}\n`))
    .windowAt(1, text.length);

test.each([
  ['', []],
  ['a\r\nbc\nd\re', ['a|2', 'bc|1', 'd|1', 'e|open']],
  ['\n\n\r\r\n', ['|1', '|1', '|1', '|2']],
  ['a\t\f\x0e\r', ['a\t\f\x0e|1']],
])('the lines of %j', (text, expected) => {
  const seen = [];
  eachLine(readerOf(text), ({ start, length, next, ended }) =>
    seen.push(`${text.slice(start, start + length)}|${ended ? next - start - length : 'open'}`),
  );
  expect(seen).toEqual(expected);
});

test('a line may start at the end, but not beyond', () => {
  expect(lineAt(readerOf('a'), 1)).toEqual({ start: 1, length: 0, next: 1, ended: false });
  expect(() => lineAt(readerOf('a'), 2)).toThrow();
});
