import { Vocabulary } from '@dorsal/spill';
import { expect, test } from 'vitest';
import {
  Assembly,
  BoundedMap,
  ByteStream,
  codecBetweenSessions,
  MessageStream,
  Subject,
  Transaction,
  Unfinished,
} from '../index.ts';
import { toys } from '../testing/toys.ts';

/** As another process would read it, which has only the names of classes. */
function carried(value, from, to) {
  const [written, read] = [new Vocabulary(), new Vocabulary()];
  const { packer } = codecBetweenSessions(written, from);
  packer.start().value(value);
  let saved: unknown;
  written.keep({ value: (value) => (saved = structuredClone(value)) });
  read.keep({ value: () => saved });
  return codecBetweenSessions(read, to).unpacker.start(Buffer.from(packer.bytes)).value();
}

test.each(
  [Assembly, BoundedMap, ByteStream, MessageStream, Subject, Transaction, Unfinished].map((type) => [type.name, type]),
)('another process knows the class %s', (_, type) => {
  expect(carried(Object.create(type.prototype))).toBeInstanceOf(type);
});

test("a protocol comes back as the other session's own", () => {
  const [from, to] = [0, 1].map(() => toys({ a: {}, b: {} }).session.registry);
  expect(carried([from.slots.get('b')], from, to)[0]).toBe(to.slots.get('b'));
});

test('a class without a name is refused', () => {
  expect(() => carried(new (class {})())).toThrow('not declared');
});
