import { expect, test } from 'vitest';
import { Codec, constant, portable, Vocabulary } from '../index.ts';

class Named {}
const [DEFINITION, read] = [{}, () => {}];
portable('vocabulary.test', { Named, DEFINITION, read });

function packed(value) {
  const vocabulary = new Vocabulary();
  const { packer } = new Codec(vocabulary, []);
  packer.start().value(value);
  let saved: unknown;
  vocabulary.keep({ value: (value) => (saved = structuredClone(value)) });
  return { packer, saved, vocabulary };
}

function unpacked({ packer, saved }, load?) {
  const vocabulary = new Vocabulary();
  vocabulary.keep({ value: () => saved });
  return new Codec(vocabulary, [], load).unpacker.start(packer.bytes).value();
}

test('what has a name is read with a saved vocabulary, and nothing need be loaded', () => {
  const value = [new Named(), { a: 1 }, DEFINITION, read];
  const [stored, loaded] = [packed(value), []];
  const copy = unpacked(stored, (name) => loaded.push(name));
  expect(copy).toStrictEqual(value);
  expect([stored.packer.isPortable, copy[2] === DEFINITION, loaded]).toEqual([true, true, []]);
});

test.each([
  ['class', new (class {})()],
  ['constant', constant({})],
])('a %s without a name is not portable', (_, value) => {
  const [stored, loaded] = [packed([value, new Named(), DEFINITION]), []];
  expect(() => unpacked(stored, (name) => loaded.push(name))).toThrow('something without a name');
  expect([stored.packer.isPortable, stored.packer.start().isPortable, loaded]).toEqual([false, true, []]);
});

test('the loader is asked for a name that is not declared', () => {
  const [stored, loaded] = [packed(DEFINITION), []];
  stored.saved.constants[0] = 'later/thing';
  expect(() => unpacked(stored, (name) => loaded.push(name))).toThrow('later/thing, which is not declared');
  expect(loaded).toEqual(['later/thing']);
});

test('each shape and constant is listed once', () => {
  const { shapes, constants } = packed([{ a: 1 }, { a: 1, b: 2 }, { a: 2 }, { a: 2, b: 3 }, read, read]).vocabulary;
  expect([shapes.length, constants.length]).toEqual([2, 1]);
});
