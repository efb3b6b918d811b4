/** The library `bit`, whose results are signed words. `bit32` is Lua's own. */
import type { Host } from '../host.ts';
import type { Args, HostFunction } from '../vm/args.ts';
import { tableOf } from '../vm/values.ts';

function word(a: Args, index: number): number {
  return Math.round(a.number(index)) | 0;
}

function folding(combine: (left: number, right: number) => number): HostFunction {
  return (a) => {
    let result = word(a, 1);
    for (let index = 2; index <= a.count; index++) result = combine(result, word(a, index));
    return result;
  };
}

function shifting(shift: (value: number, by: number) => number): HostFunction {
  return (a) => shift(word(a, 1), word(a, 2) & 31) | 0;
}

/** The last `width` digits; a negative width asks for capitals. */
export function hexOf(digits: string, width: number, most: number): string {
  const text = digits.padStart(most, '0').slice(Math.max(0, most - Math.abs(width)));
  return width < 0 ? text.toUpperCase() : text;
}

export function defineBit({ lua }: Host): void {
  const functions: Record<string, HostFunction> = {
    tobit: (a) => word(a, 1),
    bnot: (a) => ~word(a, 1),
    band: folding((left, right) => left & right),
    bor: folding((left, right) => left | right),
    bxor: folding((left, right) => left ^ right),
    lshift: shifting((value, by) => value << by),
    rshift: shifting((value, by) => value >>> by),
    arshift: shifting((value, by) => value >> by),
    rol: shifting((value, by) => (value << by) | (value >>> -by)),
    ror: shifting((value, by) => (value >>> by) | (value << -by)),
    bswap(a) {
      const value = word(a, 1);
      return (value << 24) | ((value & 0xff00) << 8) | ((value >>> 8) & 0xff00) | (value >>> 24);
    },
    tohex: (a) => hexOf((word(a, 1) >>> 0).toString(16), a.integer(2, 8), 8),
  };
  lua.help('library', 'bit', tableOf(functions));
}
