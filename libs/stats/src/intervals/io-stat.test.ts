import fc from 'fast-check';
import { expect, test } from 'vitest';
import { measure, rowsOf, udpFrame } from '../testing/measure.ts';

const frames = [10, 20, 30, 40, 50].map((ttl) => udpFrame(1, 2, 'x'.repeat(ttl), { ttl }));

test('prints a box of intervals', () => {
  expect(measure(frames, 'io,stat,0.025,ip.ttl>10,MAX(ip.ttl)ip.ttl')).toBe(`
=========================================
| IO Statistics                         |
|                                       |
| Duration: 0.040 secs                  |
| Interval: 0.025 secs                  |
|                                       |
| Col 1: ip.ttl>10                      |
|     2: MAX(ip.ttl)ip.ttl              |
|---------------------------------------|
|                |1               |2    |
| Interval       | Frames | Bytes | MAX |
|---------------------------------------|
| 0.000 <> 0.025 |      2 |   134 |  30 |
| 0.025 <> 0.040 |      2 |   174 |  50 |
=========================================
`);
});

test.each([
  ['COUNT(ip.addr)', 10],
  ['SUM(ip.ttl)', 150],
  ['MIN(ip.ttl)ip.ttl > 10', 20],
  ['AVG(ip.ttl)ip.ttl in {10, 50}', 30],
  ['SUM(frame.time_delta)', 0.04],
  ['LOAD(frame.time_delta)', 1],
  ['FRAMES', 5],
  ['BYTES()ip.ttl == 10', 52],
])('calculates %s', (column, value) => {
  expect(rowsOf(frames, `io,stat,0,${column}`)[0][column]).toBe(value);
});

test('spreads a load over the intervals that it spans', () => {
  const column = 'LOAD(frame.time_relative)frame.number == 5';
  expect(rowsOf(frames, `io,stat,0.015,${column}`).map((row) => row[column])).toEqual([1, 1, 1]);
});

test('no interval loses a packet', () => {
  const property = fc.property(fc.integer({ min: 1, max: 60 }), fc.integer({ min: 0, max: 5 }), (ms, count) => {
    const rows = rowsOf(frames.slice(0, count), `io,stat,${ms / 1000}`);
    expect(rows.reduce((sum, row) => sum + Number(row.frames), 0)).toBe(count);
  });
  fc.assert(property, { numRuns: 30 });
});

test.each([
  ['io,stat', 1],
  ['io,stat,soon', 1],
  ['io,stat,0.0000001', 1],
  ['io,stat,1,no.such.field', 1],
  ['io,stat,1,SUM(ip.src)ip.src', 10],
  ['io,stat,1,LOAD(ip.ttl)ip.ttl', 10],
])('refuses %s', (argument, exitCode) => {
  expect(() => measure(frames, argument)).toThrow(expect.objectContaining({ exitCode }));
});
