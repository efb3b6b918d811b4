/** Length-encoded integers and strings, and the binary values of prepared statements. */
import type { Field, Reader } from '@dorsal/epan';
import { mariadb, NULL_MARK, value } from './fields.ts';
import { ColumnType } from './labels.ts';
import type { ValueType } from './session.ts';

/** The bytes that follow each prefix. */
const WIDE: Readonly<Record<number, number>> = { 252: 2, 253: 3, 254: 8 };

/** Reads a length-encoded integer; NULL is undefined. */
function readEncoded(r: Reader): number | undefined {
  const start = r.pos;
  const prefix = r.read(mariadb.prefix);
  if (prefix === NULL_MARK) return undefined;
  const size = WIDE[prefix];
  const number = size ? r.bigAt(r.pos, size) : BigInt(prefix);
  r.add(mariadb.length, number, size ? r.pos : start, size ?? 1);
  r.skip(size ?? 0);
  return Number(number);
}

export function readNumber(r: Reader, field?: Field<bigint>, hidesZero: boolean = false): number {
  const start = r.pos;
  const number = readEncoded(r) ?? 0;
  if (field && (number !== 0 || !hidesZero)) r.add(field, BigInt(number), start, r.pos - start);
  return number;
}

export function readCounted(r: Reader, length: Field<bigint>, text: Field<string>): string {
  return r.read(text, readNumber(r, length));
}

/** A string beneath a line with its title. */
export function showString(r: Reader, field: Field<string>): void {
  r.group(field.title);
  const length = readEncoded(r);
  if (length === undefined) r.add(field, 'NULL', r.pos - 1, 1);
  else r.show(field, length);
  r.close();
}

/** Without showing its length. */
export function takeCounted(r: Reader): Reader {
  const prefix = r.u8();
  return r.take(WIDE[prefix] ? r.uint(WIDE[prefix]) : prefix);
}

const NUMBERS: Readonly<Record<number, readonly [signed: Field, unsigned: Field]>> = {
  [ColumnType.TINY]: [value.tiny, value.unsigned_tiny],
  [ColumnType.SHORT]: [value.short, value.unsigned_short],
  [ColumnType.YEAR]: [value.year, value.year],
  [ColumnType.LONG]: [value.long, value.unsigned_long],
  [ColumnType.INT24]: [value.long, value.unsigned_long],
  [ColumnType.LONGLONG]: [value.longlong, value.unsigned_longlong],
  [ColumnType.FLOAT]: [value.float, value.float],
  [ColumnType.DOUBLE]: [value.double, value.double],
};

const CLOCK = [value.hour, value.minute, value.second, value.secondb];
const DATE = [value['datetime.length'], value.year, value.month, value.day, ...CLOCK];

/** A length, and as many of the parts as it covers. */
const TIMES: Readonly<Record<number, readonly Field[]>> = {
  [ColumnType.TIMESTAMP]: DATE,
  [ColumnType.DATE]: DATE,
  [ColumnType.DATETIME]: DATE,
  [ColumnType.TIME]: [value['time.length'], value['time.sign'], value['time.days'], ...CLOCK],
};

export function showValue(r: Reader, { type, isUnsigned }: ValueType): void {
  if (NUMBERS[type]) r.show(NUMBERS[type][isUnsigned ? 1 : 0]);
  else if (TIMES[type]) {
    const time = r.take(r.u8At() + 1);
    for (const part of TIMES[type]) if (time.remaining > 0) time.show(part);
  } else if (type !== ColumnType.NULL) {
    const start = r.pos;
    const text = takeCounted(r);
    r.add(value.string, text.text(text.length, 'utf8'), start, r.pos - start);
  }
}

/** Whether a bitmap of NULLs at `offset` has this bit. */
export function isNull(r: Reader, offset: number, bit: number): boolean {
  return ((r.u8At(offset + (bit >> 3)) >> (bit & 7)) & 1) !== 0;
}
