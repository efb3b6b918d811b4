import { expect, test } from 'vitest';
import { Blob, Spill } from './index.ts';

test('a blob takes room only for the blocks that were written, and gives back only those', () => {
  const { blobs } = new Spill();
  const blob = new Blob(blobs);
  blob.write(3 * 65_536 - 1, Buffer.from('ab'));
  expect([blobs.bytes, blobs.reads]).toEqual([2 * 65_536, 0]);
  expect([`${blob.read(3 * 65_536 - 1, 2)}`, blobs.reads]).toEqual(['ab', 1]);
  blob.release();
  expect(blobs.bytes).toBe(0);
});

test('a blob that was packed comes back on the same bytes', () => {
  const { blobs, packer, unpacker } = new Spill();
  const blob = new Blob(blobs);
  blob.write(0, Buffer.from('kept'));
  packer.start().value(blob);
  const copy = unpacker.start(packer.bytes).value();
  copy.write(0, Buffer.from('w'));
  expect([`${blob.read(0, 4)}`, packer.length < 20]).toEqual(['wept', true]);
});
