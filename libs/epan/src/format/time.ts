import type { Time } from '../time.ts';
import { count } from './numbers.ts';
import { calendarOf } from './zone.ts';

const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];
const MINUTE = 60;
const HOUR = 3600;
const DAY = 86400;

const two = (value: number): string => (value < 10 ? `0${value}` : `${value}`);

/** The first digits of a fraction of a second, with their point. */
export function fraction(nanoseconds: number, digits: number = 9): string {
  return digits === 0 ? '' : `.${`${Math.abs(nanoseconds) + 1e9}`.slice(1, digits + 1)}`;
}

/** `-1.500000000`. */
export function secondsText({ seconds, nanoseconds }: Time, digits: number = 9): string {
  return `${seconds < 0 || nanoseconds < 0 ? '-' : ''}${Math.abs(seconds)}${fraction(nanoseconds, digits)}`;
}

/** The last second that was spelled. Packets come many to a second, and a `Date` is slow. */
const latest = { seconds: Number.NaN, utc: false, clock: '', zone: '' };

/** What stands before the fraction of a date and after it, if it can be spelled. It is valid until the next call. */
export function dateParts(
  seconds: number,
  utc: boolean,
): { readonly clock: string; readonly zone: string } | undefined {
  if (seconds !== latest.seconds || utc !== latest.utc) {
    const { date, zone } = calendarOf(seconds, utc);
    if (Number.isNaN(date.getTime())) return undefined;
    const day = `${MONTHS[date.getUTCMonth()]} ${`${date.getUTCDate()}`.padStart(2)}, ${date.getUTCFullYear()}`;
    const clock = `${day} ${two(date.getUTCHours())}:${two(date.getUTCMinutes())}:${two(date.getUTCSeconds())}`;
    Object.assign(latest, { seconds, utc, clock, zone });
  }
  return latest;
}

/** `Apr 25, 2016 22:28:26.714596000 UTC`. */
export function dateText({ seconds, nanoseconds }: Time, utc: boolean = false): string {
  const parts = dateParts(seconds, utc);
  return parts ? `${parts.clock}${fraction(nanoseconds)} ${parts.zone}` : 'Not representable';
}

/** `1 day, 2 hours, 5 seconds`. */
export function durationText(seconds: number): string {
  if (seconds === 0) return '0 seconds';
  const whole = Math.abs(seconds);
  const parts: [number, string][] = [
    [Math.floor(whole / DAY), 'day'],
    [Math.floor((whole % DAY) / HOUR), 'hour'],
    [Math.floor((whole % HOUR) / MINUTE), 'minute'],
    [whole % MINUTE, 'second'],
  ];
  return parts
    .filter(([amount]) => amount > 0)
    .map(([amount, unit]) => (seconds < 0 ? '-' : '') + count(amount, unit))
    .join(', ');
}
