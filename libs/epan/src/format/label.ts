/** The line that `-V` prints for an item, made only when it is printed. */
import type { Address } from '../address.ts';
import type { Field, Value } from '../fields/field.ts';
import { labelOf } from '../fields/labels.ts';
import type { Names } from '../names.ts';
import { fromUnit, valueBits } from '../tree/decode.ts';
import { type Item, itemValue } from '../tree/item.ts';
import { briefBytes, hexBytes } from './bytes.ts';
import { bitPattern, hex } from './numbers.ts';
import { fitBytes, LONGEST_LABEL, printable } from './text.ts';
import { charText, valueText } from './value.ts';

const LONGEST_OUI = 31;
const TRUNCATED_MARK = ' [truncated]';

function withUnit(field: Field, value: Value, text: string): string {
  const { unit } = field.options;
  if (unit === undefined) return text;
  return text + (typeof unit === 'string' ? unit : unit[Number(value) === 1 ? 0 : 1]);
}

function numberText(field: Field, value: number | bigint, brief: boolean): string {
  const { base } = field.options;
  if (field.type === 'char') return charText(value as number);
  if (base === undefined || base === 'dec' || base === 'none') return `${value}`;
  if (base === 'oct') return value ? `0${value.toString(8)}` : '0';
  const digits = hex(value < 0 ? BigInt.asUintN(valueBits(field), BigInt(value)) : value, (valueBits(field) + 3) >> 2);
  if (base === 'dec_hex') return brief ? `${value}` : `${value} (${digits})`;
  return base === 'hex_dec' && !brief ? `${digits} (${value})` : digits;
}

function ouiText(oui: number, names: Names): string {
  const digits = hexBytes(Uint8Array.of(oui >> 16, oui >> 8, oui), ':');
  const vendor = names.vendor(oui);
  return vendor === undefined ? digits : `${digits} (${vendor})`.slice(0, LONGEST_OUI);
}

function integerText(field: Field, value: number | bigint, names: Names): string {
  const { labels, unknown, base, port } = field.options;
  if (labels) {
    const label = labelOf(labels, Number(value)) ?? unknown ?? 'Unknown';
    if (label !== false) return base === 'none' ? label : `${label} (${numberText(field, value, true)})`;
  }
  if (port) return names.longPort(port, value as number);
  if (base === 'oui') return ouiText(value as number, names);
  return withUnit(field, value, numberText(field, value, false));
}

/** What follows `Title: ` in a label. */
export function displayText(field: Field, value: Value, names: Names): string {
  const { options } = field;
  if (options.format) return options.format(value);
  switch (field.type) {
    case 'uint':
    case 'int':
    case 'char':
      return integerText(field, value as number | bigint, names);
    case 'boolean':
      return options.flagLabels?.[value ? 0 : 1] ?? (value ? 'True' : 'False');
    case 'string':
    case 'stringz':
      return printable(value as string);
    case 'bytes':
      return (value as Uint8Array).length === 0 ? '<MISSING>' : briefBytes(value as Uint8Array, options.separator);
    case 'ether':
    case 'ipv4':
    case 'ipv6':
      return names.long(value as Address);
    case 'relative_time':
      return `${valueText(field, value)} seconds`;
    default:
      return withUnit(field, value, valueText(field, value));
  }
}

function bitSummary(bit: Field, value: Value, all: boolean, names: Names): string {
  const { labels, format, flagLabels } = bit.options;
  if (bit.type === 'boolean' && !(all && flagLabels)) return value ? `, ${bit.title}` : '';
  if (labels) return `, ${bit.title}: ${labelOf(labels, Number(value)) ?? 'Unknown'}`;
  return all || format ? `, ${bit.title}: ${displayText(bit, value, names)}` : '';
}

function bitsSummary({ field, raw }: Item, names: Names): string {
  const all = field.options.summary === 'all';
  return field.bits.map((bit) => bitSummary(bit, fromUnit(bit, raw ?? 0, field.size), all, names)).join('');
}

function maskPattern({ field, raw, value }: Item): string {
  const { mask, width = field.size * 8 } = field.options;
  if (!mask) return '';
  const unit =
    raw ?? (typeof value === 'boolean' ? (value ? mask : 0) : BigInt(value as number) << BigInt(field.shift));
  return `${bitPattern(unit, mask, width)} = `;
}

function fits(text: string): boolean {
  return text.length * 3 <= LONGEST_LABEL || Buffer.byteLength(text) <= LONGEST_LABEL;
}

/** A label that says it was cut is a byte shorter than the longest. */
function cutShort(text: string): string {
  return fitBytes(text, LONGEST_LABEL - 1);
}

function written(text: string): string {
  return fits(text) ? text : cutShort(TRUNCATED_MARK + text);
}

/** Without what the dissector put before and after it. */
export function ownLabel(item: Item, names: Names): string {
  const { field } = item;
  if (item.label !== undefined) return written(item.label);
  if (item.valueLabel !== undefined) return written(`${maskPattern(item)}${field.title}: ${item.valueLabel}`);
  if (field.options.label) return written(field.options.label(itemValue(item)));
  if (field.type === 'none' || field.type === 'protocol') return field.title;
  const shown = displayText(field, itemValue(item), names);
  const text = `${maskPattern(item)}${field.title}: ${shown}`;
  if (field.options.summary) return text + bitsSummary(item, names);
  return fits(text) ? text : cutShort(`${field.title}${TRUNCATED_MARK}: ${shown}`);
}

/** Without the brackets of a generated item. */
export function labelText(item: Item, names: Names): string {
  return fitBytes(item.prefix + ownLabel(item, names) + item.suffix, LONGEST_LABEL);
}
