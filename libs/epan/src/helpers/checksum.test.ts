import { expect, test } from 'vitest';
import { Address, internetChecksum, pseudoHeaderSum } from '../index.ts';
import { bareSession } from '../testing/flows.ts';

test.each([
  ['the example of RFC 1071', '0001f203f4f5f6f7abcd', 10, 8, 0x220d],
  ['an odd length', 'abcd0102030405', 5, 0, 0xfbfd],
  ['zeros', 'abcd0000', 4, 0, 0xffff],
  ['ones', 'abcdffff', 4, 0, 0],
  ['bytes that were not captured', 'abcd00', 4, 0, undefined],
  ['a field past the end', 'abcd0000', 3, 2, undefined],
])('the Internet checksum of %s', (_, hex, length, field, expected) => {
  const r = bareSession()
    .next()
    .readerOf(Buffer.from(`ee${hex}`, 'hex'))
    .windowAt(1);
  expect(internetChecksum(r, length, field)).toBe(expected);
});

test('the pseudo-header adds every word of both addresses', () => {
  const src = new Address('ipv6', -1, -2, -3, -4);
  expect(pseudoHeaderSum({ src, dst: Address.ipv4(100) }, 6, 20)).toBe(2 ** 34 - 10 + 126);
});
