/** POSIX strptime in the C locale, with GNU's additions and `%f` for a fraction of a second. */
import { UsageError } from '@dorsal/system';
import { nanosecondsOf, type TimeFields, ZONE_PATTERN, zoneSeconds } from './calendar.ts';

export type ParseTime = (text: string) => TimeFields | undefined;

interface Conversion {
  /** Sticky. */
  pattern: RegExp;
  /** False if the value is out of range. */
  store(fields: TimeFields, text: string): boolean;
}

const MONTHS = 'January February March April May June July August September October November December'.split(' ');
const WEEKDAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');

function conversion(pattern: string, key?: keyof TimeFields, parse?: (text: string) => number | undefined): Conversion {
  return {
    pattern: new RegExp(pattern, 'iy'),
    store(fields, text) {
      if (!key) return true;
      const value = parse?.(text.trimStart());
      fields[key] = value;
      return !Number.isNaN(value);
    },
  };
}

function numeric(key: keyof TimeFields | undefined, min: number, max: number): Conversion {
  return conversion(`\\s*\\d{1,${String(max).length}}`, key, (text) => {
    const value = Number(text);
    return value >= min && value <= max ? value : Number.NaN;
  });
}

/** A name in full, or its first three letters. */
function named(key: keyof TimeFields, names: readonly string[], first: number): Conversion {
  const short = names.map((name) => name.slice(0, 3).toLowerCase());
  return conversion(
    [...names, ...short].join('|'),
    key,
    (text) => first + short.indexOf(text.slice(0, 3).toLowerCase()),
  );
}

const BLANKS = conversion('\\s*');

const CONVERSIONS: Readonly<Record<string, Conversion | undefined>> = {
  a: named('weekday', WEEKDAYS, 0),
  b: named('month', MONTHS, 1),
  C: numeric('century', 0, 99),
  d: numeric('day', 1, 31),
  f: conversion('\\d+', 'nanoseconds', nanosecondsOf),
  G: numeric(undefined, 0, 9999),
  g: numeric(undefined, 0, 99),
  H: numeric('hour', 0, 23),
  I: numeric('clockHour', 1, 12),
  j: numeric('dayOfYear', 1, 366),
  M: numeric('minute', 0, 59),
  m: numeric('month', 1, 12),
  p: named('halfDay', ['AM', 'PM'], 0),
  S: numeric('second', 0, 61),
  s: conversion('\\d+', 'epoch', Number),
  U: numeric('sundayWeek', 0, 53),
  u: numeric('weekday', 1, 7),
  V: numeric(undefined, 0, 53),
  W: numeric('mondayWeek', 0, 53),
  w: numeric('weekday', 0, 6),
  Y: numeric('year', 0, 9999),
  y: numeric('yearOfCentury', 0, 99),
  // Other names of zones are ambiguous, so they mean local time.
  Z: conversion('\\s*[a-z]*', 'zone', (name) => (/^(UTC?|GMT|Z)$/i.test(name) ? 0 : undefined)),
  z: conversion(`\\s*(?:${ZONE_PATTERN})`, 'zone', zoneSeconds),
  '%': conversion('%'),
};

const SHORTHANDS: Readonly<Record<string, string | undefined>> = {
  A: '%a',
  B: '%b',
  c: '%a %b %d %T %Y',
  D: '%m/%d/%y',
  e: '%d',
  F: '%Y-%m-%d',
  h: '%b',
  k: '%H',
  l: '%I',
  n: ' ',
  P: '%p',
  R: '%H:%M',
  r: '%I:%M:%S %p',
  T: '%H:%M:%S',
  t: ' ',
  X: '%T',
  x: '%D',
};

/** A conversion, whose flags, width and modifier change nothing in reading; or any other character. */
const FORMAT_PART = /%[-_0^#]*\d*[EO]?(.?)|./gs;

function conversionsOf(format: string): Conversion[] {
  return [...format.matchAll(FORMAT_PART)].flatMap(([part, letter]) => {
    if (letter === undefined) return /\s/.test(part) ? BLANKS : conversion(part.replace(/\W/, '\\$&'));
    const shorthand = SHORTHANDS[letter];
    const found = shorthand ? conversionsOf(shorthand) : CONVERSIONS[letter];
    if (!found) throw new UsageError(`The time format "${format}" has "${part}", which stands for no part of a time.`);
    return found;
  });
}

/** What follows the time in a text is ignored. */
export function compileTimeFormat(format: string): ParseTime {
  const conversions = conversionsOf(format);
  return (text) => {
    const fields: TimeFields = {};
    let at = 0;
    for (const { pattern, store } of conversions) {
      pattern.lastIndex = at;
      if (!pattern.test(text) || !store(fields, text.slice(at, pattern.lastIndex))) return undefined;
      at = pattern.lastIndex;
    }
    return fields;
  };
}
