import fc from 'fast-check';
import { expect, test } from 'vitest';
import { imported } from '../testing/imported.ts';
import { LONGEST_MATCH } from './parser.ts';
import { compilePattern } from './pattern.ts';

const matched = (source, text, options = {}) => imported(text, { pattern: compilePattern(source), ...options });

test.each([
  ['(?P<data>[[:xdigit:]]+);', '01;02;', ['01', '02']],
  ["(?'data'\\d++)\\h*\\R", '01 \n', ['01']],
  ['(?is)A(?<data>.*?)Z', 'a01\n02z', ['0102']],
  ['(?x) a \\  (?<data> \\d+ ) # a comment\n [ ]', 'a 01 ', ['01']],
  ['\\A(?<data>\\d+)', '01\n02\n', ['01']],
  ['(?<data>\\d+)\\Z', '01\n02\n', ['02']],
  ['\\Q[+]\\E(?#note)(?>x)(?<data>[^]x]+)]', '[+]x01]', ['01']],
  ['(?P<mark>.)(?<data>\\d\\d)(?P=mark)\\x{21}', 'a01b! a02a!', ['02']],
  ['(?<data>\\d+)\\r\\n', '01\r\n02\r\n', ['01', '02']],
  ['(?<data>\\d*)', 'x01x', ['01']],
])('Perl syntax: %s', (source, text, data) => {
  expect(matched(source, text).data).toEqual(data);
});

test.each([
  ['(', /isn't valid: Unterminated group/],
  ['(?<data>\\p{L})', /\\p is not supported/],
  ['[(?<data>)]', /needs a group/],
])('%s is refused', (source, message) => {
  expect(() => compilePattern(source)).toThrow(message);
});

test('groups give the time, direction and number', () => {
  const source = '^(?<dir>.) (?<seqno>\\d+) (?<time>\\S+) (?<data>.*)$';
  expect(matched(source, '< 7 5 01:02\n> 8 6 03 04\n? 9 x 05-06\n', { timeFormat: '%s' })).toMatchObject({
    data: ['0102', '0304', '05'],
    times: ['5.000000000', '6.000000000', '6.000001000'],
    options: [
      { 2: 1, 5: 7 },
      { 2: 2, 5: 8 },
      { 2: 0, 5: 9 },
    ],
    warnings: [expect.stringContaining('ends at "-"'), expect.stringContaining('"x" in match 3')],
  });
});

test('data comes back from each base', () => {
  const bits = (bytes) => [...bytes].map((byte) => byte.toString(2).padStart(8, '0')).join('');
  const encoders = {
    2: bits,
    8: (bytes) => bits(bytes).replace(/.{1,3}/g, (three) => Number.parseInt(three.padEnd(3, '0'), 2)),
    16: (bytes) => bytes.toString('hex'),
    64: (bytes) => bytes.toString('base64'),
  };
  fc.assert(
    fc.property(fc.uint8Array({ minLength: 1 }), fc.constantFrom(2, 8, 16, 64), (array, dataBase) => {
      const bytes = Buffer.from(array);
      expect(matched('(?<data>.+)', encoders[dataBase](bytes), { dataBase }).data).toEqual([bytes.toString('hex')]);
    }),
  );
});

test('matches of many lines are whole across blocks and long gaps', () => {
  const sizes = [1, 30_000, 2, 70_000, 3];
  const text = sizes.map((size) => `<${'ab\n'.repeat(size)}>`).join('-\n'.repeat(LONGEST_MATCH / 2 + 9));
  for (const source of ['<(?<data>[^>]+)>', '<(?<data>[ab\\n]+)']) {
    expect(matched(source, text).data.map((hex) => hex.length / 2)).toEqual(sizes);
  }
});

test('an endless match is refused', () => {
  expect(() => matched('(?<data>[^>]+)', 'ab\n'.repeat(LONGEST_MATCH))).toThrow(/is longer than/);
});
