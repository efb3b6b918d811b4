import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Assembly, Limit } from '../index.ts';
import { toys } from '../testing/toys.ts';

/** Runs a test within a dissector, where there is a flow to hold an assembly. */
function withAssembly<T>(use: (assembly: Assembly) => T): T {
  let result: T;
  const { session, feed, bugs } = toys({
    a: { dissect: (_, p) => (result = use(new Assembly(p.enterFlow('udp', 1, 2)))) },
  });
  session.demand.allProtocols();
  feed([0]);
  expect(bugs).toEqual([]);
  return result;
}

/** Adds pieces such as `2cd`, which is `cd` at 2. A bar joins what is there so far. */
function fill(assembly: Assembly, pieces: string) {
  for (const [index, piece] of pieces.split(' ').entries()) {
    if (piece === '|') assembly.join();
    else assembly.add(index + 1, Number(piece[0]), Buffer.from(piece.slice(1)));
  }
  return assembly;
}

const marks = ({ pieces }: Assembly) =>
  pieces.map(({ frame, overlaps, conflicts }) => `${frame}${overlaps ? 'o' : ''}${conflicts ? 'c' : ''}`).join(' ');

// The last column lists the pieces' frames, with o for an overlap and c for a conflict.
test.each([
  ['in order', '0ab 2cd', 'abcd', '1 2'],
  ['backwards', '4e 2cd 0ab', 'abcde', '3 2 1'],
  ['a gap of one byte', '0ab 3d', 'ab', '1 2'],
  ['no start', '1b', '', '1'],
  ['a gap that is filled', '0ab 3d 4e 2c', 'abcde', '1 4 2 3'],
  ['an empty piece', '0ab 2 2c', 'abc', '1 2 3'],
  ['a copy', '0ab 0ab', 'ab', '1 2o'],
  ['a copy that differs: the first holds', '0ab 0aX', 'ab', '1 2oc'],
  ['a byte of overlap', '0ab 1bc', 'abc', '1 2o'],
  ['a byte of conflict', '0ab 1Xc', 'abc', '1 2oc'],
  ['a conflict at the start of an overlap', '0abc 1Xcd', 'abcd', '1 2oc'],
  ['a conflict at the end of an overlap', '0abc 1bXd', 'abcd', '1 2oc'],
  ['a piece within another', '0abcd 1b 4e', 'abcde', '1 2o 3'],
  ['a conflict within another', '0abcd 1X 3de', 'abcde', '1 2oc 3o'],
  ['a piece over several', '0a 1b 2c 1bcd', 'abcd', '1 2 4o 3o'],
  ['the lower offset holds, though it came later', '1Xc 0ab', 'abc', '2 1oc'],
  ['growing after a join', '0ab | 2cd | 4e | 5fghijklm', 'abcdefghijklm', '1 3 5 7'],
  ['what was joined holds', '0a 1bc | 0XYZd', 'abcd', '1 2 4oc'],
  ['a gap that is filled after a join', '0a 2c | 1b', 'abc', '1 4 2'],
])('%s', (_, pieces, text, expected) => {
  const seen = withAssembly((assembly) => [`${fill(assembly, pieces).join()}`, assembly.contiguous, marks(assembly)]);
  expect(seen).toEqual([text, text.length, expected]);
});

test.each([
  [undefined, false, 'abc'],
  [4, false, 'abc'],
  [3, true, 'abc'],
  [2, true, 'ab'],
])('three bytes of a message of %s', (total, isComplete, text) => {
  const seen = withAssembly((assembly) => {
    fill(assembly, '0abc 4e').total = total;
    return [assembly.isComplete, `${assembly.join()}`];
  });
  expect(seen).toEqual([isComplete, text]);
});

test('a piece is copied, whatever its bytes', () => {
  const bytes = Uint8Array.from({ length: 256 }, (_, byte) => byte);
  const expected = [...bytes];
  const joined = withAssembly((assembly) => assembly.add(1, 0, bytes) && bytes.fill(0) && [...assembly.join()]);
  expect(joined).toEqual(expected);
});

test('a released assembly starts afresh', () => {
  const seen = withAssembly((assembly) => {
    fill(assembly, '0abc 5f |').release();
    return [assembly.contiguous, assembly.pieces.length, `${fill(assembly, '0x 1y').join()}`, marks(assembly)];
  });
  expect(seen).toEqual([0, 0, 'xy', '1 2']);
});

test.each([
  [-1, true],
  [0, true],
  [1, false],
])('a piece that ends %i past the size limit', (excess, isKept) => {
  const seen = withAssembly((assembly) => [
    assembly.add(1, (64 << 20) + excess - 2, Buffer.of(1, 2)),
    assembly.pieces.length,
  ]);
  expect(seen).toEqual([isKept, Number(isKept)]);
});

test('copies of one piece are not held without end', () => {
  const piece = Buffer.alloc(Limit.message / 4);
  const kept = withAssembly((assembly) => Array.from({ length: 14 }, () => assembly.add(1, 1, piece)).filter(Boolean));
  expect(kept).toHaveLength(12);
});

test('any pieces of a message, in any order, give its start and no conflict', () => {
  const message = Buffer.from('abcdefghijklmnopqrst');
  const piece = fc.tuple(fc.nat(12), fc.integer({ min: 1, max: 8 }), fc.boolean());
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 12 }), (pieces) => {
      const gap = [...message.keys(), 20].find(
        (at) => !pieces.some(([from, length]) => from <= at && at < from + length),
      );
      const seen = withAssembly((assembly) => {
        for (const [from, length, joins] of pieces)
          if (assembly.add(1, from, message.subarray(from, from + length)) && joins) assembly.join();
        return [`${assembly.join()}`, marks(assembly).includes('c')];
      });
      expect(seen).toEqual([`${message.subarray(0, gap)}`, false]);
    }),
  );
});
