/** A literal has no type of its own: it is read as whatever it is compared with. */
import { Address, type Field, labelOf, parseIpAddress, Time, type Value } from '@dorsal/epan';
import { Misfit, type Span } from './errors.ts';
import { constant, type Kind, type Operand } from './types.ts';

export interface Literal extends Span {
  readonly kind: string;
  readonly text: string;
}

const MONTHS = 'janfebmaraprmayjunjulaugsepoctnovdec';
const NOUNS: Readonly<Record<Kind, string>> = {
  integer: 'number',
  float: 'number',
  boolean: 'truth value',
  string: 'string',
  bytes: 'byte string',
  ipv4: 'IPv4 address',
  ipv6: 'IPv6 address',
  instant: 'absolute time, such as "2024-03-01 10:00:00"',
  duration: 'number of seconds',
  none: 'value',
};

export const textOf = (literal: Literal): string =>
  Buffer.from(literal.text, literal.kind === 'string' ? 'latin1' : 'utf8').toString();

function parseInteger(text: string): number | bigint | undefined {
  const [, sign, digits] = /^([+-]?)(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)$/i.exec(text) ?? [];
  if (digits === undefined) return undefined;
  const value = BigInt(digits.replace(/^0(?=\d)/, '0o')) * (sign === '-' ? -1n : 1n);
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

function valueOfLabel(field: Field | undefined, label: string): number | undefined {
  const labels = field?.options.labels;
  if (!labels) return undefined;
  const candidates =
    typeof labels === 'function'
      ? Array.from({ length: 0x10000 }, (_, value) => value)
      : Object.keys(labels).map(Number);
  const lower = label.toLowerCase();
  return candidates.find((value) => labelOf(labels, value)?.toLowerCase() === lower);
}

function readInteger(literal: Literal, field: Field | undefined): Value {
  const { kind, text } = literal;
  if (kind === 'char') return text.length === 1 ? text.charCodeAt(0) : undefined;
  const value =
    (kind === 'string' ? undefined : parseInteger(text)) ?? valueOfLabel(field, textOf(literal)) ?? parseInteger(text);
  if (value === undefined || !field) return value;
  // Masked and computed fields can hold more than their width on the wire suggests, but never more than their type.
  const bits = field.size * 8;
  const [least, most] = field.type === 'int' ? [-(2 ** (bits - 1)), 2 ** (bits - 1)] : [0, 2 ** bits];
  if (value >= most)
    throw new Misfit(`"${text}" is too big for this field, whose maximum is ${BigInt(most) - 1n}.`, literal);
  if (value < least)
    throw new Misfit(`"${text}" is too small for this field, whose minimum is ${BigInt(least)}.`, literal);
  return value;
}

function readBoolean(literal: Literal, field: Field | undefined): Value {
  const lower = textOf(literal).toLowerCase();
  const index = [['true', 'false'], field?.options.flagLabels ?? []]
    .map((pair) => pair.findIndex((label) => label.toLowerCase() === lower))
    .find((at) => at >= 0);
  const number = parseInteger(lower);
  return index !== undefined ? index === 0 : number === undefined ? undefined : number !== 0;
}

function encodeOid(text: string): Buffer | undefined {
  const [top, second, ...rest] = text.split('.').map(Number);
  const arcs = [top * 40 + second, ...rest];
  if (!arcs.every(Number.isSafeInteger)) return undefined;
  const septets = (arc: number, isLast: boolean): number[] => [
    ...(arc > 127 ? septets(Math.floor(arc / 128), false) : []),
    (arc % 128) | (isLast ? 0 : 0x80),
  ];
  return Buffer.from(arcs.flatMap((arc) => septets(arc, true)));
}

function readBytes(literal: Literal, field: Field | undefined): Value {
  const { kind, text } = literal;
  if (field?.type === 'oid' && /^\d+(\.\d+)+$/.test(text)) return encodeOid(text);
  const isFixed = field !== undefined && ['ether', 'guid', 'eui64'].includes(field.type);
  if ((kind === 'string' && !isFixed) || kind === 'char') return Buffer.from(text, 'latin1');
  const number = /^0[xb]/i.test(text) ? parseInteger(text) : undefined;
  if (number !== undefined && number <= 0xff) return Buffer.of(Number(number));
  const groups = text.replace(/^:|^0x/i, '').split(/[:.-]/);
  if (!groups.every((group) => /^([\da-f]|([\da-f]{2})+)$/i.test(group))) return undefined;
  const bytes = Buffer.from(groups.map((group) => group.padStart(2, '0')).join(''), 'hex');
  return isFixed && bytes.length !== field.size ? undefined : bytes;
}

function readSubnet(text: string, kind: 'ipv4' | 'ipv6'): Operand | undefined {
  const [host, suffix] = text.split('/');
  const address = parseIpAddress(host);
  const length = Number(suffix ?? Infinity);
  if (address?.kind !== kind || (suffix !== undefined && !(length <= address.size * 8))) return undefined;
  const bound = (fill: number): Address => {
    const bytes = address.toBytes().map((byte, index) => {
      const hostBits = 0xff >> Math.max(0, Math.min(8, length - index * 8));
      return (byte & ~hostBits) | (fill & hostBits);
    });
    return kind === 'ipv4' ? Address.ipv4At(bytes) : Address.ipv6At(bytes);
  };
  return suffix === undefined ? constant(kind, address) : constant(kind, bound(0), bound(0xff));
}

const fractionOf = (digits: string = ''): number => Number(digits.padEnd(9, '0').slice(0, 9));

function readDuration(text: string): Time | undefined {
  const [, sign, whole, fraction] = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?$/.exec(text) ?? [];
  if (whole === undefined) return undefined;
  return sign === '-' ? Time.of(-Number(whole), -fractionOf(fraction)) : new Time(Number(whole), fractionOf(fraction));
}

/** ISO 8601 or `Jan 2, 2006 15:04:05`, in local time unless it has a zone. */
function readInstant(text: string): Time | undefined {
  const iso = text.replace(/^([a-z]{3}) +(\d\d?), (\d{4})/i, (_, month: string, day: string, year) => {
    return `${year}-${`${MONTHS.indexOf(month.toLowerCase()) / 3 + 1}`.padStart(2, '0')}-${day.padStart(2, '0')}`;
  });
  const [, date, hour = '00', minute = '00', second = '00', fraction, utc, offset, offsetMinutes = '00'] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d)(?::(\d\d)(?::(\d\d)(?:[.,](\d+))?)?)?)? ?(?:(Z|UTC)|([+-]\d\d):?(\d\d)?)?$/.exec(
      iso,
    ) ?? [];
  const milliseconds = Date.parse(
    `${date}T${hour}:${minute}:${second}${offset ? `${offset}:${offsetMinutes}` : utc ? 'Z' : ''}`,
  );
  return Number.isNaN(milliseconds) ? readDuration(text) : new Time(milliseconds / 1000, fractionOf(fraction));
}

const READERS: Readonly<Partial<Record<Kind, (literal: Literal, field: Field | undefined) => Value>>> = {
  integer: readInteger,
  float: ({ text }) =>
    parseInteger(text) ?? (/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : undefined),
  boolean: readBoolean,
  string: textOf,
  bytes: readBytes,
  instant: ({ text }) => readInstant(text),
  duration: ({ text }) => readDuration(text),
};

export function tryLiteral(literal: Literal, kind: Kind, field?: Field): Operand | undefined {
  if (kind === 'ipv4' || kind === 'ipv6') return readSubnet(literal.text, kind);
  const value = READERS[kind]?.(literal, field);
  return value === undefined ? undefined : constant(kind, value);
}

export function readLiteral(literal: Literal, kind: Kind, field?: Field): Operand {
  const operand = tryLiteral(literal, kind, field);
  if (operand) return operand;
  const problem = field?.options.labels
    ? `cannot be found among the possible values for ${field.name}`
    : `is not a valid ${NOUNS[kind]}`;
  throw new Misfit(`"${textOf(literal)}" ${problem}.`, literal);
}
