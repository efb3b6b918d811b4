import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dumpOf, imported } from '../testing/imported.ts';

test.each([
  ['packets start at offset 0', '0000 01 02\n0002 03\n0000 04', ['010203', '04']],
  ['text ends a row', '0000 01 02 x 03\n', ['0102']],
  ['a long word ends single bytes', '0000 31 32 33 34  1234\n', ['31323334']],
  ['quoted mail', '> 0000 01\n>>0001 02\n> > 0002: 03\n', ['010203']],
  ['a prefix on each line', 'rx 123 0000 01\nrx 124 0001 02\n', ['0102']],
  ['comments and prose', '0000 01\n# 0001 ff\nin 2024 it was\n\n0001 02\n', ['0102']],
  ['the next offset takes back text', '0000 61 62 20 ab\n0003 63 64 20 cd\n0006\n', ['616220636420']],
  ['xxd', '00000000: 6162 6364 65  abcde\n', ['6162636465']],
  ['tcpdump', 'IP a > b: win 0, length 0\n\t0x0000:  4500 0014\n\t0x0004:  01\n', ['4500001401']],
  ['groups whose text looks like more', '0000: 3132 3334  1234\n', ['31323334']],
  ['a star repeats a row', '0000 01 02\n*\n0006 03\n', ['01020102010203']],
  ['a packet list between dumps', '0000 01 02 03\n  2 0.5 a > b\nFrame 2: 74 bytes\n0000 04\n', ['010203', '04']],
  ['bit fields are no dump', '0000 01\n0000 0000 0000 .... = Reserved\n', ['01']],
  ['no-break spaces', '0000\xa001\xa002\n', ['0102']],
])('%s', (_, text, data) => {
  expect(imported(text)).toMatchObject({ data, warnings: [] });
});

test.each([
  [8, '000 01 02 03 04 05 06 07 08\n010 09\n', '010203040506070809'],
  [10, 'abc 00\n000 01 02 03 04 05 06 07 08 09 0a\n010 0b\n', '0102030405060708090a0b'],
  ['none', 'x 01 02 y 03\n0002 04\n0003\n', '010204'],
  ['none', '0102030405\n0607\n08\n', '0102030405060708'],
  ['none', '0000 01\n0001 02\n', '0102'],
])('offsets of the kind %s: %j', (offsets, text, data) => {
  expect(imported(text, { offsets }).data).toEqual([data]);
});

test('a gap in the offsets ends the packet, with a warning', () => {
  expect(imported('0000 01\n0010 02\n0011 03\n0000 04\n')).toMatchObject({
    data: ['01', '04'],
    warnings: ['Line 2 has the offset 10 where 1 was due; the rest of the packet is ignored.'],
  });
});

test('a star cannot stand for more than a packet', () => {
  expect(imported('0000 01\n*\nffffffff 02\n').data).toEqual(['01']);
});

test('long data is split, a microsecond apart and in the same direction', () => {
  expect(
    imported('O 5\n0000 01 02 03\n0003 04 05\n', { maxLength: 2, timeFormat: '%s', hasDirection: true }),
  ).toMatchObject({
    data: ['0102', '0304', '05'],
    times: ['5.000000000', '5.000001000', '5.000002000'],
    options: [{ 2: 2 }, { 2: 2 }, { 2: 2 }],
  });
});

test.each([
  ['%s.%f', '1.5 0000 01\n9.5 0001 01\n2.5 0000 02\n'],
  ['%s.%f', 'Title\n1.5\n0000 01\n> 2.5\n> 0000 02\n'],
  ['%s.%f', '  1 1.5 a > b\n0000 01\n  2 2.5 a > b\n0000 02\n'],
  ['%b %d %Y %H %M %S.%f', 'Jan 01 1970 00 00 01.5\n0000 01\nJan 01 1970 00 00 02.5\n0000 02\n'],
  ['%Y %m %d %T.%f', '1970 01 01\n0:00:01.5\n0000 01\n1970 01 01 0:00:02.5\n0000 02\n'],
])('times of the form %s are found in %j', (timeFormat, text) => {
  expect(imported(text, { timeFormat })).toMatchObject({ times: ['1.500000000', '2.500000000'], warnings: [] });
});

test('a time that does not match is reported once, and follows the one before', () => {
  const { times, warnings } = imported('7\n0000 01\nx\x07\n0000 01\ny\n0000 01\n', { timeFormat: '%s' });
  expect(times).toEqual(['7.000000000', '7.000001000', '7.000002000']);
  expect(warnings).toEqual([expect.stringContaining('"x?" before the packet on line 4')]);
});

test('directions are I and O in either case', () => {
  const { options } = imported('i\n0000 01\nO 0000 01\n0000 01\n', { hasDirection: true });
  expect(options).toEqual([{ 2: 1 }, { 2: 2 }, { 2: 0 }]);
});

const hexLikeBytes = fc.array(fc.constantFrom(0x20, 0x31, 0x61, 0xab, 0x11), { minLength: 1, maxLength: 40 });
const packets = fc.array(
  fc.oneof(
    fc.uint8Array({ minLength: 1, maxLength: 80 }),
    hexLikeBytes.map((bytes) => Uint8Array.from(bytes)),
  ),
);

test('any packets come back from their dump, in any grouping', () => {
  const offset = fc.constantFrom(
    (at) => at.toString(16).padStart(6, '0'),
    (at) => `0x${at.toString(16)}:`,
  );
  const style = fc.record({ group: fc.integer({ min: 1, max: 4 }), perLine: fc.constantFrom(12, 24), offset });
  fc.assert(
    fc.property(packets, style, (all, style) => {
      const { data } = imported(all.map((bytes) => dumpOf(bytes, style)).join('\n'), { hasAscii: true });
      expect(data).toEqual(all.map((bytes) => Buffer.from(bytes).toString('hex')));
    }),
    { numRuns: 300 },
  );
});

test('only the first numbers of a line are tried as its offset', () => {
  expect(imported(`${'1234 '.repeat(63)}0000 0a 1b\n`).data).toEqual(['0a1b']);
  expect(imported(`${'1234 '.repeat(200_000)}0000 0a 1b\n`).data).toEqual([]);
});
