import type { Time } from '../types.ts';

/** What a text says of a time. Months and days count from 1, and weekdays from Sunday as 0. */
export interface TimeFields {
  epoch?: number;
  year?: number;
  century?: number;
  yearOfCentury?: number;
  month?: number;
  day?: number;
  dayOfYear?: number;
  sundayWeek?: number;
  mondayWeek?: number;
  weekday?: number;
  hour?: number;
  clockHour?: number;
  /** 0 before noon, 1 after. */
  halfDay?: number;
  minute?: number;
  second?: number;
  nanoseconds?: number;
  /** Seconds east of Greenwich; local time if absent. */
  zone?: number;
}

/** POSIX puts two-digit years from this one on in the 1900s. */
const PIVOT_YEAR = 69;
const NANOSECOND_DIGITS = 9;
const ZERO = 0x30;
const [SUNDAY, MONDAY] = [0, 1];
/** Capture files count nanoseconds since 1970 in 64 bits. */
const LAST_SECOND = 18_446_744_072;

export function nanosecondsOf(fraction: string): number {
  let nanoseconds = 0;
  for (let at = 0; at < NANOSECOND_DIGITS; at++) {
    nanoseconds = nanoseconds * 10 + (at < fraction.length ? fraction.charCodeAt(at) - ZERO : 0);
  }
  return nanoseconds;
}

/** `Z`, or `+hh`, `+hhmm` or `+hh:mm` with either sign. */
export const ZONE_PATTERN = 'Z|[+-]\\d\\d(?::?[0-5]\\d)?';

export function zoneSeconds(zone: string): number {
  const digits = zone.replace(/\D/g, '');
  return (zone[0] === '-' ? -60 : 60) * (Number(digits.slice(0, 2)) * 60 + Number(digits.slice(2)));
}

function yearOf({ year, century, yearOfCentury }: TimeFields): number | undefined {
  if (yearOfCentury === undefined) return year ?? (century === undefined ? undefined : century * 100);
  return (century ?? (yearOfCentury < PIVOT_YEAR ? 20 : 19)) * 100 + yearOfCentury;
}

function dayOfYearOf({ dayOfYear, sundayWeek, mondayWeek, weekday }: TimeFields, year: number): number | undefined {
  const week = sundayWeek ?? mondayWeek;
  if (dayOfYear !== undefined || week === undefined || weekday === undefined) return dayOfYear;
  const weekStart = sundayWeek === undefined ? MONDAY : SUNDAY;
  const firstWeekStart = 1 + ((7 + weekStart - new Date(Date.UTC(year, 0)).getUTCDay()) % 7);
  return firstWeekStart + (week - 1) * 7 + ((7 + weekday - weekStart) % 7);
}

function secondsOf(fields: TimeFields, now: Date): number {
  const { clockHour, halfDay = 0, minute = now.getMinutes(), second = now.getSeconds(), zone } = fields;
  const year = yearOf(fields) ?? now.getFullYear();
  const dayOfYear = fields.day === undefined ? dayOfYearOf(fields, year) : undefined;
  const month = dayOfYear === undefined ? (fields.month ?? now.getMonth() + 1) : 1;
  const day = dayOfYear ?? fields.day ?? now.getDate();
  const hour = clockHour === undefined ? (fields.hour ?? now.getHours()) : (clockHour % 12) + 12 * halfDay;
  // `Date` would take the year 99 for 1999.
  if (year < 100) return Number.NaN;
  if (zone === undefined) return new Date(year, month - 1, day, hour, minute, second).getTime() / 1000;
  return Date.UTC(year, month - 1, day, hour, minute, second) / 1000 - zone;
}

/** Completes a time with the parts of the present that it lacks. Undefined if no capture file can hold it. */
export function timeOf(fields: TimeFields, now: Date): Time | undefined {
  const seconds = fields.epoch ?? secondsOf(fields, now);
  return seconds >= 0 && seconds <= LAST_SECOND ? { seconds, nanoseconds: fields.nanoseconds ?? 0 } : undefined;
}
