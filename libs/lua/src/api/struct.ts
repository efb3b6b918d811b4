/** `Struct`: packs values into binary strings by a format, and unpacks them. */
import type { Host } from '../host.ts';
import type { Args, HostFunction } from '../vm/args.ts';
import { bytesOf, fail, type LuaValue, tableOf } from '../vm/values.ts';
import { fromHex, toHex } from './byte-array.ts';
import { bigAt, Int64, UInt64 } from './int64.ts';

// biome-ignore format: a table
const SIZES: Readonly<Record<string, number>> = {
  b: 1, B: 1, h: 2, H: 2, i: 4, I: 4, l: 8, L: 8, T: 8, e: 8, E: 8, f: 4, d: 8, x: 1, X: 8, c: 1, s: 0, '=': 0,
};
const LARGEST_ALIGNMENT = 8;
const LARGEST_INTEGER = 32;

interface Element {
  readonly letter: string;
  readonly size: number;
  readonly little: boolean;
  readonly alignment: number;
  /** Within parentheses, it is read but not returned. */
  readonly isSkipped: boolean;
}

function parse(a: Args): Element[] {
  const elements: Element[] = [];
  let [little, most, isSkipped] = [true, 1, false];
  for (const [, letter, digits] of a.string(1).matchAll(/(\S)(\d*)/g)) {
    const given = digits === '' ? undefined : Number(digits);
    if (letter === '<' || letter === '>') little = letter === '<';
    else if (letter === '(' || letter === ')') isSkipped = letter === '(';
    else if (letter === '!') most = given ?? LARGEST_ALIGNMENT;
    else if (letter in SIZES) {
      if (given !== undefined && !'iIcxX'.includes(letter)) a.reject(1, `invalid format option [${digits}]`);
      const size = given ?? SIZES[letter];
      if ('iI'.includes(letter) && size > LARGEST_INTEGER) fail(`integral size ${size} is larger than limit of 32`);
      const alignment = 'csx'.includes(letter) ? 1 : Math.max(1, Math.min(size, most));
      elements.push({ letter, size: letter === 'X' ? 0 : size, little, alignment, isSkipped });
    } else a.reject(1, `invalid format option [${letter}]`);
  }
  return elements;
}

const isPadding = ({ letter }: Element): boolean => letter === 'x' || letter === 'X';
const gapBefore = ({ alignment }: Element, at: number): number => (alignment - (at % alignment)) % alignment;

function packNumber({ letter, size, little }: Element, a: Args, index: number): Buffer {
  const bytes = Buffer.alloc(size);
  if (letter === 'f') bytes.writeFloatBE(a.number(index));
  else if (letter === 'd') bytes.writeDoubleBE(a.number(index));
  else {
    const digits = BigInt.asUintN(size * 8, bigAt(a, index)).toString(16);
    bytes.write(digits.padStart(size * 2, '0'), 'hex');
  }
  return little ? bytes.reverse() : bytes;
}

function packValue(element: Element, a: Args, index: number): string {
  const { letter, size } = element;
  if (letter === 's') return `${a.string(index)}\0`;
  if (letter !== 'c') return packNumber(element, a, index).toString('latin1');
  const string = a.string(index);
  return string.length < size ? a.reject(index, 'string too short') : string.slice(0, size || undefined);
}

function pack(a: Args): LuaValue[] {
  const positions: number[] = [];
  let packed = '';
  let index = 2;
  for (const element of parse(a)) {
    packed += '\0'.repeat(gapBefore(element, packed.length));
    if (element.letter === '=') positions.push(packed.length + 1);
    else packed += isPadding(element) || element.isSkipped ? '\0'.repeat(element.size) : packValue(element, a, index++);
  }
  return [packed, ...positions];
}

function unpackNumber({ letter, size, little }: Element, string: string): LuaValue {
  const bytes = little ? bytesOf(string).reverse() : bytesOf(string);
  if (letter === 'f') return bytes.readFloatBE();
  if (letter === 'd') return bytes.readDoubleBE();
  const bits = BigInt(`0x0${bytes.toString('hex')}`);
  if (letter === 'e' || letter === 'E') return new (letter === 'e' ? Int64 : UInt64)(bits);
  return Number(letter === letter.toLowerCase() ? BigInt.asIntN(size * 8, bits) : bits);
}

function unpack(a: Args): LuaValue[] {
  const data = a.string(2);
  const values: LuaValue[] = [];
  let at = a.integer(3, 1) - 1;
  if (at < 0) a.reject(3, 'position out of range');
  for (const element of parse(a)) {
    const { letter } = element;
    at += gapBefore(element, at);
    let { size } = element;
    if (letter === 'c' && size === 0) size = Number(values.pop());
    if (Number.isNaN(size)) fail("format `c0' needs a previous size");
    if (letter === 's') size = data.indexOf('\0', at) - at + 1;
    if (letter === 's' && size <= 0) fail('unfinished string in data');
    if (size < 0 || at + size > data.length) a.reject(2, 'data string too short');
    const string = data.slice(at, at + size - (letter === 's' ? 1 : 0));
    at += size;
    if (isPadding(element) || element.isSkipped) continue;
    values.push(letter === '=' ? at + 1 : 'cs'.includes(letter) ? string : unpackNumber(element, string));
  }
  return [...values, at + 1];
}

function size(a: Args): number {
  return parse(a).reduce((total, element) => {
    if (element.size === 0 && 'cs'.includes(element.letter)) a.reject(1, "options 's' and 'c0' have no fixed size");
    return total + gapBefore(element, total) + element.size;
  }, 0);
}

export function defineStruct({ lua }: Host): void {
  const functions: Record<string, HostFunction> = {
    pack,
    unpack,
    size,
    values: (a) => parse(a).filter((each) => !isPadding(each) && !each.isSkipped && each.letter !== '=').length,
    tohex: (a) => toHex(bytesOf(a.string(1)), a, 2),
    fromhex: (a) => fromHex(a.string(1), a.string(2, '')).toString('latin1'),
  };
  lua.setGlobals({ Struct: tableOf(functions) });
}
