import type { Address } from '../address.ts';
import type { Field, Value } from '../fields/field.ts';
import type { Time } from '../time.ts';
import { guidText, hexBytes, oidText } from './bytes.ts';
import { general, hex } from './numbers.ts';
import { dateText, secondsText } from './time.ts';

export function charText(code: number): string {
  if (code === 0) return "'\\0'";
  if (code === 0x27 || code === 0x5c) return `'\\${String.fromCharCode(code)}'`;
  if (code >= 0x20 && code < 0x7f) return `'${String.fromCharCode(code)}'`;
  return code >= 7 && code <= 13 ? `'\\${'abtnvfr'[code - 7]}'` : `'\\x${hex(code, 2).slice(2)}'`;
}

export function floatText(field: Field, value: number): string {
  return general(value, field.size === 4 ? 6 : 15);
}

/** A value as filters spell it: PDML's `show`, and JSON's value. Take it from an item with `itemValue`. */
export function valueText(field: Field, value: Value): string {
  switch (field.type) {
    case 'uint': {
      const { base } = field.options;
      return base === 'hex' || base === 'hex_dec' ? hex(value as number, Math.min(field.size, 8) * 2) : `${value}`;
    }
    case 'string':
    case 'stringz':
      return value as string;
    case 'boolean':
      return value ? '1' : '0';
    case 'ether':
    case 'ipv4':
    case 'ipv6':
      return (value as Address).toString();
    case 'bytes':
      return hexBytes(value as Uint8Array, field.options.separator || ':');
    case 'eui64':
    case 'protocol':
      return hexBytes(value as Uint8Array, ':');
    case 'guid':
      return guidText(value as Uint8Array);
    case 'oid':
      return oidText(value as Uint8Array);
    case 'absolute_time':
      if (field.options.nullable && (value as Time).toSeconds() === 0) return 'NULL';
      return dateText(value as Time, field.options.utc);
    case 'relative_time':
      return secondsText(value as Time);
    case 'float':
      return floatText(field, value as number);
    case 'char':
      return charText(value as number);
    case 'int':
    case 'framenum':
      return `${value}`;
    default:
      return '';
  }
}
