/** The display filter that finds packets with an item like this one. */
import {
  calendarOf,
  type Field,
  fraction,
  general,
  hex,
  hexBytes,
  type Item,
  itemValue,
  labelOf,
  type Source,
  type Time,
  type Value,
  valueText,
} from '@dorsal/epan';

/** Enough to tell any two doubles apart. */
const EXACT_DIGITS = 17;
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what is escaped
const ESCAPED = /["\\\0\x07-\x0d]/g;

function escapeCharacter(character: string): string {
  const code = character.charCodeAt(0);
  if (code >= 7 && code <= 13) return `\\${'abtnvfr'[code - 7]}`;
  return code === 0 ? '\\x00' : `\\${character}`;
}

export const quoteForFilter = (text: string): string => `"${text.replace(ESCAPED, escapeCharacter)}"`;

function timeLiteral({ seconds, nanoseconds }: Time, utc: boolean): string | undefined {
  const { date } = calendarOf(seconds, utc);
  if (Number.isNaN(date.getTime())) return undefined;
  const minutes = Math.round((date.getTime() / 1000 - seconds) / 60);
  const east = Math.abs(minutes);
  const offset = `${minutes < 0 ? '-' : '+'}${`${Math.floor(east / 60) * 100 + (east % 60)}`.padStart(4, '0')}`;
  const clock = date.toISOString().slice(0, -5).replace('T', ' ');
  return `"${clock}${nanoseconds === 0 ? '' : fraction(nanoseconds)}${utc ? 'Z' : offset}"`;
}

function integerLiteral(field: Field, value: number | bigint): string {
  const { base, labels, mask } = field.options;
  const label = base === 'none' && labels ? labelOf(labels, Number(value)) : undefined;
  if (label !== undefined) return quoteForFilter(label);
  if (field.type === 'int' || (base !== 'hex' && base !== 'hex_dec' && base !== 'oui')) return `${value}`;
  const bits = mask ? mask.toString(2).length - field.shift : field.size * 8;
  return hex(value, (bits + 3) >> 2);
}

function literal(field: Field, value: Value): string | undefined {
  switch (field.type) {
    case 'uint':
    case 'int':
      return integerLiteral(field, value as number | bigint);
    case 'string':
    case 'stringz':
      return quoteForFilter(value as string);
    case 'bytes':
      return (value as Uint8Array).length === 0 ? '""' : valueText(field, value);
    case 'float':
      return general(field.size === 4 ? Math.fround(value as number) : (value as number), EXACT_DIGITS);
    case 'absolute_time':
      return timeLiteral(value as Time, field.options.utc === true);
    default:
      return valueText(field, value);
  }
}

/** An item without a value is found by its bytes, if they are those of `frame`. */
export function itemFilter(item: Item, frame: Source): string | undefined {
  const { field } = item;
  if (field.type === 'none' && item.length > 0) {
    const bytes = item.source === frame ? item.bytes() : undefined;
    if (!bytes?.length) return undefined;
    return `frame[${item.offset}:${bytes.length}] == ${hexBytes(bytes, ':')}`;
  }
  if (field.type === 'protocol' || field.type === 'none') return field.name;
  const value = literal(field, itemValue(item));
  return value === undefined ? field.name : `${field.name} == ${value}`;
}
