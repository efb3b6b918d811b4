import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Output } from './output.ts';

const BUFFER_SIZE = 1 << 18;
const step = (method, values, text) => values.map((value) => ({ method, value, text: text(value) }));

test('what is written comes out in order, wherever the buffer fills', () => {
  const steps = fc.oneof(
    step('text', fc.string({ unit: 'grapheme', maxLength: 40 }), String),
    step('text', fc.constant('é'.repeat(BUFFER_SIZE / 2 + 1)), String),
    step('line', fc.string(), (text) => `${text}\n`),
    step('integer', fc.oneof(fc.nat(), fc.maxSafeInteger()), String),
    step('byte', fc.nat(127), String.fromCharCode),
    step(
      'bytes',
      fc.string().map((text) => Buffer.from(text)),
      String,
    ),
  );
  fc.assert(
    fc.property(fc.nat(60), fc.array(steps, { maxLength: 6 }), (room, steps) => {
      const chunks = [];
      const out = new Output((bytes) => chunks.push(Buffer.from(bytes)));
      out.bytes(new Uint8Array(BUFFER_SIZE - room));
      for (const { method, value } of steps) out[method](value);
      out.flush();
      return Buffer.concat(chunks).toString('utf8', BUFFER_SIZE - room) === steps.map(({ text }) => text).join('');
    }),
  );
});

test('nothing reaches the sink before a flush, or twice', () => {
  const sizes = [];
  const out = new Output((bytes) => sizes.push(bytes.length));
  out.line('a');
  expect(sizes).toEqual([]);
  out.flush();
  out.flush();
  expect(sizes).toEqual([2]);
});
