/** How each type of field comes off the wire. */
import type { Field, Value } from '../fields/field.ts';
import { untilNul } from '../format/text.ts';
import { Time } from '../time.ts';
import type { Cursor } from './cursor.ts';
import { MALFORMED } from './faults.ts';

/** How many bits a field's value has. */
export function valueBits(field: Field, size: number = field.size): number {
  const { mask } = field.options;
  if (field.mask !== 0) return 32 - Math.clz32(field.mask) - field.shift;
  return mask ? mask.toString(2).length - field.shift : size * 8;
}

/** An integer field's value, from the unit of `size` bytes that holds it. */
export function fromUnit(field: Field, raw: number | bigint, size: number): number | bigint | boolean {
  if (typeof raw === 'number' && field.size <= 4) {
    const value = field.mask === 0 ? raw : (raw & field.mask) >>> field.shift;
    if (field.type === 'boolean') return value !== 0;
    if (field.type !== 'int') return value;
    const spare = 32 - valueBits(field, size);
    return (value << spare) >> spare;
  }
  const { mask } = field.options;
  const value = mask ? (BigInt(raw) & BigInt(mask)) >> BigInt(field.shift) : BigInt(raw);
  if (field.type === 'boolean') return value !== 0n;
  const signed = field.type === 'int' ? BigInt.asIntN(valueBits(field, size), value) : value;
  return field.size <= 4 ? Number(signed) : signed;
}

export function unitAt(r: Cursor, field: Field, offset: number, size: number): number | bigint {
  const little = field.little || r.little;
  return size <= 4 ? r.uintAt(offset, size, little) : r.bigAt(offset, size, little);
}

/** The length of a field that was read without one. */
export function naturalLength(r: Cursor, field: Field, offset: number): number {
  if (field.size >= 0) return field.size;
  if (field.type === 'stringz') return r.stringzLength(offset, field.options.encoding?.startsWith('utf16') ? 2 : 1);
  return Math.max(0, r.captured - offset);
}

function floatAt(r: Cursor, offset: number, length: number, little: boolean): number {
  const at = r.check(offset, length);
  if (length === 4) return little ? r.buffer.readFloatLE(at) : r.buffer.readFloatBE(at);
  if (length === 8) return little ? r.buffer.readDoubleLE(at) : r.buffer.readDoubleBE(at);
  throw MALFORMED;
}

function guidAt(r: Cursor, offset: number, little: boolean): Uint8Array {
  const guid = Buffer.from(r.bytesAt(offset, 16));
  if (little) {
    guid.subarray(0, 4).swap32();
    guid.subarray(4, 8).swap16();
  }
  return guid;
}

/** The value of a field that is not an integer. */
export function decodeAt(r: Cursor, field: Field, offset: number, length: number): Value {
  const little = field.little || r.little;
  switch (field.type) {
    case 'ipv4':
      return r.ipv4At(offset);
    case 'ipv6':
      return r.ipv6At(offset);
    case 'ether':
      return r.etherAt(offset);
    case 'string':
    case 'stringz':
      return untilNul(r.textAt(offset, length, field.options.encoding));
    case 'float':
      return floatAt(r, offset, length, little);
    case 'guid':
      return guidAt(r, offset, little);
    case 'absolute_time':
    case 'relative_time':
      return new Time(r.u32At(offset, little), length === 8 ? r.u32At(offset + 4, little) : 0);
    case 'none':
    case 'protocol':
      return undefined;
    default:
      return r.bytesAt(offset, length);
  }
}
