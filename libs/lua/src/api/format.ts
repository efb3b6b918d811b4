/** Where this VM's C library falls short of a 64-bit POSIX one: `long` has 32 bits, and `strftime` is C89's. */
import type { Host } from '../host.ts';
import type { Args } from '../vm/args.ts';
import { formatDate } from '../vm/clock.ts';
import type { LuaValue } from '../vm/values.ts';

const CONVERSION = /%([-+ #0]*)(\d*)(?:\.(\d*))?(.)/g;
const LATEST_DATE = 8e12;
const RADIXES: Readonly<Record<string, number>> = { d: 10, i: 10, u: 10, o: 8, x: 16, X: 16 };
const ALTERNATE_PREFIXES: Readonly<Record<string, string>> = { o: '0', x: '0x', X: '0X' };

function isWide(value: LuaValue): value is number {
  return typeof value === 'number' && Math.abs(value) >= 2 ** 31 && Math.abs(value) < 2 ** 64;
}

function formatWide(value: number, flags: string, width: number, precision: number, letter: string): string {
  const plain = BigInt(Math.trunc(Math.abs(value))).toString(RADIXES[letter]);
  const digits = (letter === 'X' ? plain.toUpperCase() : plain).padStart(precision, '0');
  const sign = value < 0 ? '-' : (['+', ' '].find((flag) => flags.includes(flag)) ?? '');
  const alternate = flags.includes('#') ? (ALTERNATE_PREFIXES[letter] ?? '') : '';
  const prefix = 'di'.includes(letter) ? sign : alternate;
  if (flags.includes('-')) return (prefix + digits).padEnd(width);
  if (flags.includes('0') && precision === 0) return prefix + digits.padStart(width - prefix.length, '0');
  return (prefix + digits).padStart(width);
}

/** Formats the wide integers itself, and has Lua copy them in with `%s`. */
function withWideAsStrings(a: Args): LuaValue[] | undefined {
  if (!a.values.some(isWide)) return undefined;
  const values = [...a.values];
  let index = 0;
  values[0] = a.string(1).replace(CONVERSION, (all, flags: string, width, precision, letter: string) => {
    const value = letter === '%' ? undefined : values[++index];
    if (!(letter in RADIXES) || !isWide(value) || (value < 0 && !'di'.includes(letter))) return all;
    values[index] = formatWide(value, flags, Number(width), Number(precision ?? 0), letter);
    return '%s';
  });
  return values;
}

/** Formats the date itself, and has Lua copy it. */
function withDateAsText(a: Args): LuaValue[] | undefined {
  const [, zone, format] = /^(!?)(.*)$/s.exec(a.string(1, '%c')) ?? [];
  if (format === '*t' || a.count === 0) return undefined;
  const seconds = a.integer(2, Date.now() / 1000);
  if (!(Math.abs(seconds) < LATEST_DATE)) a.reject(2, 'time out of range');
  return [`!${formatDate(format, seconds, zone === '!').replaceAll('%', '%%')}`];
}

export function widenFormats({ lua }: Host): void {
  lua.intercept('os', 'date', withDateAsText);
  lua.intercept('string', 'format', withWideAsStrings);
}
