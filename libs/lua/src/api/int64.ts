/** `Int64` and `UInt64`. */
import type { Host } from '../host.ts';
import type { Args, HostFunction } from '../vm/args.ts';
import type { ClassDefinition } from '../vm/objects.ts';
import { bytesOf, fail, type LuaValue } from '../vm/values.ts';
import { hexOf } from './bit.ts';

const unsigned = (value: bigint): bigint => BigInt.asUintN(64, value);
const magnitude = (value: bigint): bigint => (value < 0n ? -value : value);

export class Int64 {
  readonly value: bigint;

  constructor(value: bigint) {
    this.value = BigInt.asIntN(64, value);
  }
}

export class UInt64 {
  readonly value: bigint;

  constructor(value: bigint) {
    this.value = unsigned(value);
  }
}

type Wide = Int64 | UInt64;
type WideClass = typeof Int64 | typeof UInt64;

export function isWide(value: LuaValue): value is Wide {
  return value instanceof Int64 || value instanceof UInt64;
}

/** From either class, a number, or decimal digits. */
export function bigAt(a: Args, index: number): bigint {
  const value = a.at(index);
  if (isWide(value)) return value.value;
  if (typeof value === 'string') return BigInt(/^\s*[-+]?\d+/.exec(value)?.[0] ?? 0);
  const number = a.integer(index);
  return Number.isFinite(number) ? BigInt(number) : 0n;
}

function power(base: bigint, exponent: bigint): bigint {
  let result = 1n;
  for (let rest = exponent, square = base; rest > 0n; rest >>= 1n, square = unsigned(square * square)) {
    if (rest & 1n) result = unsigned(result * square);
  }
  return result;
}

function toBytes(value: bigint, little: boolean): Buffer {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64BE(unsigned(value));
  return little ? bytes.reverse() : bytes;
}

function statics(Type: WideClass): Record<string, HostFunction> {
  const top = Type === Int64 ? 2n ** 63n - 1n : -1n;
  return {
    new(a) {
      if (a.at(1) === undefined) return new Type(0n);
      if (typeof a.at(1) !== 'number' || a.at(2) === undefined) return new Type(bigAt(a, 1));
      return new Type((bigAt(a, 2) << 32n) | BigInt.asUintN(32, bigAt(a, 1)));
    },
    max: () => new Type(top),
    min: () => new Type(top + 1n),
    fromhex(a) {
      const [, digits] = /^\s*(?:0x)?([\da-f]+)/i.exec(a.string(1) || '0') ?? fail('Error decoding the hex string');
      return new Type(BigInt(`0x${digits}`));
    },
    decode(a) {
      const bytes = bytesOf(a.string(1));
      if (bytes.length !== 8) return undefined;
      return new Type(a.boolean(2, true) ? bytes.readBigUInt64LE() : bytes.readBigUInt64BE());
    },
  };
}

function operators(Type: WideClass, name: string): Record<string, HostFunction> {
  const operand = (a: Args, index: number): bigint => new Type(bigAt(a, index)).value;
  const binary = (operate: (left: bigint, right: bigint) => bigint | boolean): HostFunction => {
    return (a) => {
      const result = operate(operand(a, 1), operand(a, 2));
      return typeof result === 'boolean' ? result : new Type(result);
    };
  };
  return {
    __unm: (a) => new Type(Type === Int64 ? -operand(a, 1) : operand(a, 1)),
    __add: binary((left, right) => left + right),
    __sub: binary((left, right) => left - right),
    __mul: binary((left, right) => left * right),
    __div: binary((left, right) => left / (right || fail(`Trying to divide ${name} by zero`))),
    __mod: binary((left, right) => left % (right || fail(`Trying to modulo ${name} by zero`))),
    __pow: binary(power),
    __eq: binary((left, right) => left === right),
    __lt: binary((left, right) => left < right),
    __le: binary((left, right) => left <= right),
  };
}

function definition(Type: WideClass, name: string): ClassDefinition<Wide> {
  const folding =
    (combine: (left: bigint, right: bigint) => bigint) =>
    ({ value }: Wide, a: Args): Wide =>
      new Type(a.from(1).reduce<bigint>((all, _, index) => combine(all, bigAt(a, index + 1)), value));
  const shifting =
    (shift: (bits: bigint, by: bigint) => bigint) =>
    ({ value }: Wide, a: Args): Wide =>
      new Type(shift(unsigned(value), bigAt(a, 1) & 63n));
  return {
    name,
    lifetime: 'value',
    statics: statics(Type),
    operators: operators(Type, name),
    meta: { __tostring: ({ value }) => `${value}` },
    methods: {
      tonumber: ({ value }) => Number(value),
      tohex: ({ value }, a) => hexOf(unsigned(value).toString(16), a.integer(1, 16), 16),
      encode: ({ value }, a) => toBytes(value, a.boolean(1, true)).toString('latin1'),
      higher: ({ value }) => Math.sign(Number(value)) * Number(magnitude(value) >> 32n),
      lower: ({ value }) => Number(BigInt.asUintN(32, magnitude(value))),
      bnot: ({ value }) => new Type(~value),
      bswap: ({ value }) => new Type(toBytes(value, true).readBigUInt64BE()),
      band: folding((left, right) => left & right),
      bor: folding((left, right) => left | right),
      bxor: folding((left, right) => left ^ right),
      lshift: shifting((bits, by) => bits << by),
      rshift: shifting((bits, by) => bits >> by),
      arshift: shifting((bits, by) => BigInt.asIntN(64, bits) >> by),
      rol: shifting((bits, by) => (bits << by) | (bits >> (64n - by))),
      ror: shifting((bits, by) => (bits >> by) | (bits << (64n - by))),
    },
  };
}

export function defineIntegers({ lua }: Host): void {
  lua.objects.define(Int64, definition(Int64, 'Int64'));
  lua.objects.define(UInt64, definition(UInt64, 'UInt64'));
}
