import { expect, test } from 'vitest';
import { Address } from '../index.ts';
import { AddressCache } from './address-cache.ts';

const viewOf = (bytes: Buffer) => new DataView(bytes.buffer, bytes.byteOffset);

test.each([
  ['ether', 6],
  ['ipv4', 4],
  ['ipv6', 16],
])('a repeated %s address is the same object', (kind, size) => {
  const cache = new AddressCache();
  const bytes = Buffer.from('.0123456789abcdef').subarray(0, size + 1);
  const first = cache[kind](viewOf(bytes), 1);
  expect([first.kind, ...first.toBytes()]).toEqual([kind, ...bytes.subarray(1)]);
  expect(cache[kind](viewOf(bytes), 1)).toBe(first);
});

test('addresses that share a slot are never mistaken for each other', () => {
  const cache = new AddressCache();
  const bytes = Buffer.alloc(16);
  const view = viewOf(bytes);
  let mistakes = 0;
  for (const kind of ['ether', 'ipv4', 'ipv6']) {
    for (const at of [0, 4, 8, 12]) {
      for (let value = 0; value < 300; value++) {
        bytes.fill(0).writeInt32LE(Math.imul(value ** 3, 0x2545f491), at);
        if (!cache[kind](view, 0).equals(Address[`${kind}At`](bytes))) mistakes++;
      }
    }
  }
  expect(mistakes).toBe(0);
});
