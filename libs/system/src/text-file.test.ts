import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeText, readTextFile } from './text-file.ts';

test('text is the same in every encoding and with every line end', () => {
  const encode = fc.constantFrom(
    (text) => Buffer.from(text),
    (text) => Buffer.from(text, 'utf16le'),
    (text) => Buffer.from(text, 'utf16le').swap16(),
  );
  const lines = fc.array(fc.string({ unit: 'grapheme' })).map((rest) => ['#', ...rest]);
  fc.assert(
    fc.property(
      lines,
      encode,
      fc.constantFrom('', '\ufeff'),
      fc.constantFrom('\n', '\r', '\r\n'),
      (lines, encode, mark, end) => {
        expect(decodeText(encode(mark + lines.join(end)))).toBe(lines.join('\n'));
      },
    ),
  );
});

test('a file that cannot be read is named, with the cause', () => {
  expect(() => readTextFile('no/such')).toThrow('The file "no/such" could not be read: no such file or directory.');
});
