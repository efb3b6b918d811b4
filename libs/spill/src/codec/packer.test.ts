import { expect, test } from 'vitest';
import { tiny } from '../testing/tiny.ts';

test.each([
  [0, 1],
  [223, 1],
  [224, 5],
  [-1, 5],
  [0.5, 9],
  [undefined, 1],
  ['abc', 5],
  ['aĀ', 6],
  [[1, 2], 4],
  [Buffer.of(1), 3],
])('%j takes %i bytes', (value, size) => {
  const { packer } = tiny();
  packer.start().value(value);
  expect(packer.length).toBe(size);
});

test('depth counts what is nested, not what is beside, and not what was refused before', () => {
  const { packer } = tiny();
  const nest = (depth) => (depth === 0 ? 0 : [nest(depth - 1)]);
  expect(() => packer.start().value(nest(1001))).toThrow('nested');
  packer.start().value([nest(999), nest(999)]);
  expect(packer.length).toBe(4 * 999 + 4);
});

test('the room of a huge value is not kept, nor its objects', () => {
  const { packer, unpacker } = tiny();
  const objects = Array.from({ length: 100 }, (_, index) => [index]);
  packer.start().value([Buffer.alloc(2 << 20), objects]);
  packer.start().value(objects[99]);
  expect([packer.bytes.length < 1 << 20, unpacker.start(packer.bytes).value()]).toEqual([true, [99]]);
});

test('a value that straddles the end of the buffer is whole', () => {
  for (let size = 4080; size < 4096; size++) {
    const { packer, unpacker } = tiny();
    const value = ['x'.repeat(size), 0.1, 300, true];
    packer.start().value(value);
    expect(unpacker.start(packer.bytes).value()).toEqual(value);
  }
});

test('inherited properties are left to the prototype', () => {
  const { packer, unpacker } = tiny();
  packer.start().value([Object.assign(Object.create({ shared: 1 }), { own: 2 }), 3]);
  const [copy, after] = unpacker.start(packer.bytes).value();
  expect([Object.entries(copy), copy.shared, after]).toEqual([[['own', 2]], 1, 3]);
});

test('an object with spelt-out keys can be changed like any other', () => {
  const { packer, unpacker } = tiny();
  const value = JSON.parse('{"__proto__":1}');
  packer.start().value(value);
  const copy = unpacker.start(packer.bytes).value();
  expect(Object.getOwnPropertyDescriptor(copy, '__proto__')).toEqual(
    Object.getOwnPropertyDescriptor(value, '__proto__'),
  );
});
