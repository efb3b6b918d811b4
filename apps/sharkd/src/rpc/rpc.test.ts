import { Log } from '@dorsal/cli';
import { UserError } from '@dorsal/system';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { linesOf } from './lines.ts';
import { serve } from './serve.ts';

function reading(bytes: Buffer, size = bytes.length) {
  let at = 0;
  return (into: Buffer) => {
    const copied = bytes.copy(into, 0, at, Math.min(bytes.length, at + size));
    at += copied;
    return copied;
  };
}

test('lines come whole wherever reads end, and only the long ones are dropped', () => {
  const lines = fc.array(fc.string({ unit: 'grapheme', maxLength: 12 }));
  const property = fc.property(lines, fc.integer({ min: 1, max: 40 }), (texts, size) => {
    const bytes = Buffer.from(texts.map((text) => `${text}\n`).join(''));
    const expected = texts.map((text) => (Buffer.byteLength(text) > 20 ? undefined : text));
    expect([...linesOf(reading(bytes, size), 20)]).toEqual(expected);
  });
  fc.assert(property, { seed: 1 });
});

test('a fault in mid-answer is an error, or once part was sent, a line that is not JSON', () => {
  function* failing(rows: number) {
    for (let row = 0; row < rows; row++) yield 'a row';
    throw new UserError('The file is gone.');
  }
  const service = { call: (_, { rows }) => (rows ? failing(rows) : 'fine'), afterCall() {}, hasEnded: false };
  const input = [3, 100_000, 0].map((rows) => JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'a', rows })).join('\n');
  const logged = [];
  let output = '';
  const write = (bytes: Uint8Array) => {
    output += Buffer.from(bytes);
  };
  serve(service, reading(Buffer.from(input)), write, new Log('sharkd', (line) => logged.push(line)));
  const [early, late, next] = output.split('\n');
  expect(JSON.parse(early)).toEqual({ jsonrpc: '2.0', id: 1, error: { code: -32603, message: 'The file is gone.' } });
  expect(() => JSON.parse(late)).toThrow();
  expect(JSON.parse(next).result).toBe('fine');
  expect(logged).toHaveLength(2);
});
