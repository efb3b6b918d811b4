import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Cursor } from './cursor.ts';

const RECORD = 500;
const COUNT = 20_000;
const FILE = Buffer.from(Uint32Array.from({ length: (RECORD * COUNT) / 4 }, (_, index) => index).buffer);

/** Fetches the records with these numbers, and counts what that reads. */
function cost(numbers) {
  const total = { reads: 0, bytes: 0, wrong: 0 };
  const readAt = (into, offset, length, position) => {
    const count = FILE.copy(into, offset, position, position + length);
    total.reads++;
    total.bytes += count;
    return count;
  };
  const cursor = new Cursor({ readAt }, 'file');
  for (const number of numbers) {
    const place = number * RECORD;
    cursor.jumpTo(place);
    if (!cursor.input.peek(RECORD).equals(FILE.subarray(place, place + RECORD))) total.wrong++;
    cursor.input.advance(RECORD);
  }
  expect(total.wrong).toBe(0);
  return total;
}

const every = (step) => Array.from({ length: COUNT / step - 1 }, (_, index) => (index + 1) * step);

test.each([
  ['every record', every(1)],
  ['one in ten', every(10)],
  ['every record, backwards', every(1).reverse()],
])('%s takes few reads, and each byte about once', (_, numbers) => {
  const { reads, bytes } = cost(numbers);
  expect(reads).toBeLessThan(100);
  expect(bytes).toBeLessThan(FILE.length * 1.1);
});

test.each([
  ['forwards', every(1000)],
  ['backwards', every(1000).reverse()],
])('one record in a thousand, %s, takes one small read each', (_, numbers) => {
  expect(cost(numbers)).toMatchObject({ reads: numbers.length, bytes: numbers.length * 2048 });
});

test('any walk finds the right bytes', () => {
  const step = fc.oneof(fc.integer({ min: -40, max: 40 }), fc.integer({ min: -COUNT, max: COUNT }));
  fc.assert(
    fc.property(fc.array(step, { maxLength: 60, size: 'max' }), (steps) => {
      let number = 0;
      cost(steps.map((each) => (number = (number + each + COUNT) % COUNT)));
    }),
    { seed: 14 },
  );
});
