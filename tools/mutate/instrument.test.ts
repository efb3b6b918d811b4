import { transformSync } from 'esbuild';
import { expect, test } from 'vitest';
import { instrument } from './instrument.ts';
import { Switches } from './switches.ts';

/** What a function's body returns as it is, and with each mutant; a star marks those that the first run felt. */
function outcomes(body: string) {
  const mutants = [];
  const { code } = transformSync(instrument('f.ts', `function f(a, b) { ${body} }`, mutants), { loader: 'ts' });
  const switches = new Switches();
  const run = () => `${new Function('$m', `${code} return f(2, 2)`)(switches)}`;
  const felt = new Uint8Array(mutants.length);
  switches.felt = felt;
  const original = run();
  switches.felt = undefined;
  const mutated = mutants.map((_, id) => {
    switches.active = id;
    return run() + (felt[id] ? '*' : '');
  });
  return [original, ...mutated].join(' ');
}

test.each([
  ['return a < b', 'false true* true*'],
  ['return a < b + a', 'true true false* false*'],
  ['return (a + b) * a', '8 2* 0*'],
  ['return a === b', 'true false*'],
  ['return (a | 0) as 2', '2'],
  ["return 'n' + a", 'n2'],
  ['return a && b.c', 'undefined 2* undefined true*'],
  ['return a ? b : a.c', '2 2 undefined*'],
  ['return [7, 7n, true]', '7,7,true 8,7,true* 7,8,true* 7,7,false*'],
  ['return { 1: a, b }.b', '2'],
  ['if (a) b++; else b--; return b', '3 3 1* 2* 3'],
])('%s', (body, expected) => expect(outcomes(body)).toBe(expected));
