import { expect, test } from 'vitest';
import { eachTlv } from '../index.ts';
import { bareSession } from '../testing/flows.ts';

// An element is its type, the length of its value, and its own.
test.each([
  [{}, '0100 0201aa', '1:0:2 2:1:3'],
  [{ typeSize: 2, lengthSize: 3 }, '0001000001aa', '1:1:6'],
  [{ inclusive: true }, '0102 0203aa', '1:0:2 2:1:3'],
  [{ inclusive: true }, '0102 0201', '1:0:2 malformed'],
  [{ inclusive: true, unit: 4 }, '0101aaaa', '1:2:4'],
  [{ align: 4 }, '0101aa00 0200', '1:1:3 2:0:2'],
  [{ bare: [0, 1], end: 0 }, '01 0200 00 0300', '1:0:1 2:0:2 0:0:1'],
])('elements of %j: %s', (layout, hex, expected) => {
  const r = bareSession()
    .next()
    .readerOf(Buffer.from(`ff${hex.replaceAll(' ', '')}`, 'hex'))
    .skip(1);
  const seen = [];
  const visit = (element, type, length) => seen.push(`${type}:${length}:${element.length}`);
  if (
    bareSession()
      .next()
      .attempt(() => eachTlv(r, { typeSize: 1, lengthSize: 1, ...layout }, visit))
  )
    seen.push('malformed');
  expect(seen.join(' ')).toBe(expected);
});
