import { expect, test } from 'vitest';
import { ChunkScanner, dechunked } from './chunk-scanner.ts';

test.each([
  ['plain', '2\r\nab\r\nA\r\n\r\n0\r\n\r\nxyz\r\n0\r\n\r\n', 'ab\r\n0\r\n\r\nxyz'],
  ['with extensions and trailers', '01;a=5\r\na\r\n0\r\nAb: c\r\n\r\n', 'a'],
  ['with bare line feeds', '1\na\r\n0\n\n', 'a'],
  ['with bare carriage returns', '1\ra\r\n0\r\r', 'a'],
])('a body ends at the same byte wherever it is cut: %s', (_, body, data) => {
  const bytes = Buffer.from(`${body}HTTP`);
  for (let first = 0; first <= bytes.length; first++) {
    for (let second = first; second <= bytes.length; second++) {
      const starts = [0, first, second];
      const parts = starts.map((start, index) => bytes.subarray(start, starts[index + 1]));
      const scanner = new ChunkScanner();
      const ends = parts.map((part) => scanner.scan(part));
      const last = ends.findIndex((end) => end >= 0);
      expect(`${starts[last] + ends[last]} ${Buffer.concat([...dechunked(parts)])}`).toBe(`${body.length} ${data}`);
    }
  }
});
