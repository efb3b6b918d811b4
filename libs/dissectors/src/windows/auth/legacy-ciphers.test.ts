import { expect, test } from 'vitest';
import { md4, rc4 } from './legacy-ciphers.ts';

test('MD4 gives the digests of RFC 1320', () => {
  expect(md4(Buffer.from('')).toString('hex')).toBe('31d6cfe0d16ae931b73c59d7e0c089c0');
  expect(md4(Buffer.from('1234567890'.repeat(8))).toString('hex')).toBe('e33b4ddc9c38f2199c3e7b164fcc0536');
});

test('RC4 gives the key stream of RFC 6229', () => {
  expect(rc4(Uint8Array.of(1, 2, 3, 4, 5), Buffer.alloc(8)).toString('hex')).toBe('b2396305f03dc027');
});
