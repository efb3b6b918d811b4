import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Assembly, Limit, ONE_MORE_SEGMENT, StreamRequest, UNTIL_CLOSE, Unfinished } from '../index.ts';
import { lowerLimits, newTable } from '../testing/flows.ts';

/** A message with so long a start leaves memory at its next piece. */
const START = Buffer.alloc(1 << 17, '.');

function newAssembly(overlong = 'nothing') {
  const { table, open } = newTable();
  const flow = open(1);
  const bare = flow.weight;
  const assembly = Object.assign(new Assembly(flow), { overlong });
  return { table, assembly, costs: () => [flow.weight - bare, table.blobs.bytes] };
}

test('out of memory, each byte is as it first came, whatever the order and the overlaps', () => {
  const piece = fc.tuple(fc.nat(12), fc.stringMatching(/^[ab]{0,5}$/));
  const property = fc.property(fc.array(piece, { minLength: 1, maxLength: 10 }), (pieces) => {
    const { assembly, costs } = newAssembly();
    const model = Array(20).fill(' ');
    const listed = [];
    assembly.add(99, 0, START);
    for (const [frame, [at, text]] of pieces.entries()) {
      const conflicts = [...text].some((letter, index) => ![' ', letter].includes(model[at + index]));
      for (const [index, letter] of [...text].entries()) if (model[at + index] === ' ') model[at + index] = letter;
      listed.push({ frame, offset: START.length + at, length: text.length, conflicts });
      assembly.add(frame, START.length + at, Buffer.from(text));
      expect([assembly.contiguous - START.length, costs()[0]]).toEqual([model.indexOf(' '), 0]);
    }
    const tail = () => `${assembly.join().subarray(START.length - 1)}`;
    expect([tail(), assembly.count, costs()[1]]).toEqual([`.${model.join('').split(' ')[0]}`, pieces.length + 1, 0]);
    expect(costs()[0]).toBeGreaterThan(START.length);
    expect(assembly.pieces.slice(1)).toMatchObject(listed.sort((one, other) => one.offset - other.offset));
    // What lay beyond a gap has come back too.
    for (const [at, letter] of model.entries())
      if (letter === ' ') assembly.add(1, START.length + at, Buffer.from(' '));
    expect(tail()).toBe(`.${model.join('')}`);
    assembly.release();
    expect(costs()).toEqual([0, 0]);
  });
  fc.assert(property, { numRuns: 30 });
});

test('what was joined, and what conflicts, is kept when a message leaves memory', () => {
  const { assembly, costs } = newAssembly();
  assembly.add(1, 0, Buffer.from('ab'));
  assembly.add(2, 1, Buffer.from('X'));
  assembly.join();
  assembly.add(3, 1, Buffer.from('Yc'));
  assembly.add(4, 3, START);
  assembly.add(5, 0, Buffer.from('a'));
  expect([costs()[0], `${assembly.join().subarray(0, 4)}`]).toEqual([0, 'abc.']);
  expect(assembly.pieces.filter(({ conflicts }) => conflicts).map(({ frame }) => frame)).toEqual([2, 3]);
});

test.each([
  ['nothing', 1000, true, false],
  ['nothing', 1001, false, false],
  ['start', 1000, true, false],
  ['start', 1001, true, true],
  ['all', 1001, true, true],
])('keeping %s past a limit of 1000, a message of %i', (overlong, length, isTaken, isOverlong) => {
  lowerLimits({ message: 1000, messageStart: 4 });
  const { assembly, costs } = newAssembly(overlong);
  assembly.add(1, 0, Buffer.from('ab'));
  expect([assembly.add(2, 2, Buffer.alloc(length - 2, 'c')), assembly.isOverlong]).toEqual([isTaken, isOverlong]);
  expect(`${assembly.read(0, isTaken ? 4 : 2)}`).toBe(isTaken ? 'abcc' : 'ab');
  assembly.release();
  expect([assembly.isOverlong, assembly.count, ...costs()]).toEqual([false, 0, 0, 0]);
});

test.each([
  ['start', Infinity, false, 0],
  ['all', Infinity, true, 0],
  ['all', 3 * START.length, false, 1],
])('keeping %s with a disk budget of %d', (overlong, diskBudget, keepsGrowing, losses) => {
  lowerLimits({ message: 1000, messageStart: 4 });
  const { table, assembly, costs } = newAssembly(overlong);
  table.spill.diskBudget = diskBudget;
  const sizes = [0, 1, 2, 3].map((index) => assembly.add(1, index * START.length, START) && costs()[1]);
  expect([sizes[3] > sizes[1], table.losses.take().length]).toEqual([keepsGrowing, losses]);
  expect([assembly.contiguous, assembly.pieces]).toEqual([4 * START.length, []]);
});

test.each([
  [Limit.message - 2, 'start', Limit.message, false],
  [Limit.message - 1, 'start', Limit.message + 1, true],
  [Limit.message - 1, 'nothing', Limit.message + 1, false],
  [2 ** 33, 'nothing', 2 ** 30, false],
  [2 ** 33, 'all', 2 ** 33 + 2, true],
  [ONE_MORE_SEGMENT, 'all', 3, false],
  [UNTIL_CLOSE, 'all', Number.MAX_SAFE_INTEGER, false],
])('two bytes that need %d more, keeping %s', (needed, overlong, length, isOverlong) => {
  const message = Object.assign(new Unfinished(undefined), { assembly: newAssembly().assembly });
  message.extend(Buffer.from('ab'), Object.assign(new StreamRequest(), { needed, overlong }));
  expect([message.length, message.assembly.isOverlong]).toEqual([length, isOverlong]);
});

test('a message whose start has not come has nothing contiguous, in memory or out of it', () => {
  const { assembly, costs } = newAssembly();
  assembly.add(1, 1, START);
  expect([assembly.count, costs()[0] > START.length]).toEqual([1, true]);
  assembly.add(2, 2, Buffer.from('X'));
  expect([assembly.contiguous, assembly.count, costs()[0]]).toEqual([0, 2, 0]);
  assembly.add(3, 0, Buffer.from('a'));
  expect(assembly.pieces.map(({ frame, overlaps }) => [frame, overlaps]).join(' ')).toBe('3,false 1,false 2,true');
});

test('a message that is joined as it grows stays in memory, and one that is released starts there', () => {
  const { assembly, costs } = newAssembly();
  assembly.add(1, 0, START);
  assembly.join();
  assembly.add(2, START.length, START);
  expect(costs()[1]).toBe(0);
  assembly.add(3, 0, START);
  assembly.release();
  assembly.add(4, 0, Buffer.from('a'));
  expect([costs()[1], `${assembly.join()}`, assembly.completedIn, assembly.isComplete]).toEqual([0, 'a', 0, false]);
});
