import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compilePattern, importText, openText } from './index.ts';
import { imported, trickle } from './testing/imported.ts';

const DUMP = '1.5 é\n0000 01 02\n0002 03\n\n2.5\n0000 04\n';
const utf16 = (text) => Buffer.from(text, 'utf16le');

test.each([
  ['a byte-order mark', Buffer.from(`\ufeff${DUMP}`)],
  ['UTF-16 from PowerShell', utf16(`\ufeff${DUMP.replaceAll('\n', '\r\n')}`)],
  ['UTF-16 without a mark', utf16(DUMP)],
  ['big-endian UTF-16', utf16(`\ufeff${DUMP}`).swap16()],
  ['Latin-1', Buffer.from(DUMP, 'latin1')],
  ['CR', Buffer.from(DUMP.replaceAll('\n', '\r'))],
  ['colours', Buffer.from(DUMP.replace(/\S+/g, '\x1b[1;31m$&\x1b(B\x1b[m'))],
  ['gzip', gzipSync(DUMP)],
])('%s changes nothing, however the bytes arrive', (_, bytes) => {
  const pattern = compilePattern('^(?<time>\\d\\.5).*\\n0000 (?<data>.*)$');
  for (const size of [1, 3, 1000]) {
    const times = ['1.500000000', '2.500000000'];
    expect(imported(trickle(bytes, size), { timeFormat: '%s.%f' })).toMatchObject({ data: ['010203', '04'], times });
    expect(imported(trickle(bytes, size), { timeFormat: '%s.%f', pattern })).toMatchObject({
      data: ['0102', '04'],
      times,
    });
  }
});

test.each([
  [' \n', {}, 'empty'],
  ['hello\n', {}, 'no line has the offset 0'],
  ['hello\n', { offsets: 'none' }, 'no line has bytes'],
  ['01 02 03\n', {}, '-o none'],
  ['0010 01\n', {}, 'do not start at 0'],
  ['\n\r\r\n\0\0', {}, 'a capture file already'],
  ['ab\0\0', {}, 'binary'],
  ['hello\n', { pattern: compilePattern('(?<data>z)') }, 'nothing in it matches'],
  ['hello\n', { pattern: compilePattern('(?<data>l+)') }, 'base 16'],
])('%j yields no packet, and the reason is given', (text, options, why) => {
  expect(imported(text, options)).toMatchObject({ written: 0, whyNone: expect.stringContaining(why) });
});

test('packets without times count microseconds from now', () => {
  expect(imported('0000 01\n0000 02\n').times).toEqual(['1592224245.000001000', '1592224245.000002000']);
});

test('the packet before an endless line is kept', () => {
  const lengths = [];
  const input = openText(Buffer.from(`0000 01\n${'x'.repeat(17 << 20)}`), 'big.txt');
  expect(() => importText(input, {}, { packet: ({ length }) => lengths.push(length) })).toThrow(/"big.txt" has a line/);
  expect(lengths).toEqual([1]);
});

test('no text is a fault, and no packet is empty or too long', () => {
  const words = ['0000', '0002', '0x4:', '0', '01', 'ab', '6162', '*', '>', '#', 'I', '1.5', '\x1b[', '\n', '\n', '\r'];
  const text = fc.array(fc.oneof({ arbitrary: fc.constantFrom(...words), weight: 9 }, fc.string()), { size: 'large' });
  const options = fc.record({
    offsets: fc.constantFrom(8, 16, 'none'),
    hasAscii: fc.boolean(),
    hasDirection: fc.boolean(),
    timeFormat: fc.constantFrom(undefined, '%s.%f', 'ISO'),
    maxLength: fc.integer({ min: 1, max: 9 }),
  });
  fc.assert(
    fc.property(text, options, (text, options) => {
      const { data, written } = imported(text.join(' '), options);
      expect(data.filter((hex) => hex.length > 0 && hex.length <= 2 * options.maxLength)).toHaveLength(written);
    }),
  );
});
