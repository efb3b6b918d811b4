import { Time } from '@dorsal/epan';
import { Output } from '@dorsal/system';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { base64Of, decimals, type JsonValue, writeCompactJson } from './json-value.ts';

function written(value: JsonValue) {
  const parts: Buffer[] = [];
  const out = new Output((bytes) => parts.push(Buffer.from(bytes)));
  writeCompactJson(out, value);
  out.flush();
  return Buffer.concat(parts).toString();
}

test('plain values are written as JSON.stringify writes them', () => {
  const property = fc.property(fc.jsonValue({ stringUnit: 'binary' }), (value) => {
    expect(written(value as JsonValue)).toBe(JSON.stringify(value));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('base64 does not depend on where the parts end', () => {
  const property = fc.property(fc.array(fc.uint8Array()), fc.constantFrom(0, 100_000), (small, size) => {
    const parts = [...small, Buffer.alloc(size, 'abcde'), ...small];
    expect(written(base64Of(parts))).toBe(`"${Buffer.concat(parts).toString('base64')}"`);
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});

test('times and decimals keep their zeros, and what is undefined is left out', () => {
  const value = {
    a: new Time(1, 5),
    b: undefined,
    c: new Set([new Time(0, -1), decimals(2, 2), decimals(1 / 0, 2), 3n]),
  };
  expect(written(value)).toBe('{"a":1.000000005,"c":[-0.000000001,2.00,null,3]}');
});
