/** The values of fields, from a script's form to the engine's and back. */
import { Address, type Field, Time, untilNul, type Value } from '@dorsal/epan';
import type { Args } from '../vm/args.ts';
import { bytesOf, type LuaValue, toLua } from '../vm/values.ts';
import { addressAt } from './address.ts';
import { ByteArray } from './byte-array.ts';
import { bigAt, Int64, UInt64 } from './int64.ts';
import { NSTime } from './nstime.ts';

/** For an integer or a flag: the unit that its mask is applied to. */
export function unitAt(field: Field, a: Args, index: number): number | bigint {
  const value = a.at(index);
  if (typeof value === 'boolean') return value ? (field.options.mask ?? 1) : 0;
  if (field.size > 4) return BigInt.asUintN(64, bigAt(a, index));
  return typeof value === 'object' ? Number(BigInt.asUintN(32, bigAt(a, index))) : a.integer(index) >>> 0;
}

/** For any other field. Bytes are cut to the `length` of their range, if there is one. */
export function valueAt(field: Field, a: Args, index: number, length: number | undefined): Value {
  switch (field.type) {
    case 'float':
      return field.size === 4 ? Math.fround(a.number(index)) : a.number(index);
    case 'string':
    case 'stringz':
      return untilNul(a.text(index));
    case 'absolute_time':
    case 'relative_time':
      return a.object(index, NSTime).time;
    case 'ipv4':
    case 'ipv6':
    case 'ether': {
      const address = addressAt(a, index);
      return address.kind === field.type ? address : a.expected(index, `${field.type} Address`);
    }
    default: {
      const value = a.at(index);
      return (value instanceof ByteArray ? Buffer.from(value.bytes) : bytesOf(a.string(index))).subarray(0, length);
    }
  }
}

export function forScript(field: Field, value: Value): LuaValue {
  if (typeof value === 'bigint') return new (field.type === 'int' ? Int64 : UInt64)(value);
  if (typeof value === 'string') return toLua(value);
  if (typeof value !== 'object' || value instanceof Address) return value;
  return value instanceof Time ? new NSTime(value) : new ByteArray(value);
}
