import { UsageError } from '@dorsal/system';

const BILLION = 1_000_000_000;

/** An instant or a duration, with `nanoseconds` from 0 up. A record is one. */
export interface Moment {
  seconds: number;
  nanoseconds: number;
}

export function compare(one: Moment, other: Moment): number {
  return one.seconds - other.seconds || one.nanoseconds - other.nanoseconds;
}

/** Sets `target` to `base` moved by `shift`, forwards or back. */
export function move(target: Moment, base: Moment, shift: Moment, sign: 1 | -1 = 1): Moment {
  const nanoseconds = base.nanoseconds + sign * shift.nanoseconds;
  const carry = Math.floor(nanoseconds / BILLION);
  target.seconds = base.seconds + sign * shift.seconds + carry;
  target.nanoseconds = nanoseconds - carry * BILLION;
  return target;
}

export interface Shift extends Moment {
  /** Kept apart, since `-S -0` differs from `-S 0`. */
  readonly isNegative: boolean;
}

const fractionOf = (digits: string = ''): number => Number(digits.padEnd(9, '0').slice(0, 9));

export function parseShift(text: string, what: string): Shift {
  const match = /^\s*([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?$/.exec(text);
  if (!match) throw new UsageError(`"${text}" isn't a valid ${what}: give seconds, such as -0.5.`);
  return { isNegative: match[1] === '-', seconds: Number(match[2]), nanoseconds: fractionOf(match[3]) };
}

const DATE =
  /^(\d{4})-?(\d\d)-?(\d\d)(?:[T ](\d\d):?(\d\d)(?::?(\d\d)(?:[.,](\d+))?)?)? ?(?:(Z)|([+-])(\d\d):?(\d\d)?)?$/;

/** ISO 8601, in local time unless it has a zone; or seconds since 1970. */
export function parseInstant(text: string): Moment {
  const epoch = /^(\d+)(?:[.,](\d*))?$/.exec(text);
  if (epoch) return { seconds: Number(epoch[1]), nanoseconds: fractionOf(epoch[2]) };
  const [
    ,
    year,
    month,
    day,
    hour = '00',
    minute = '00',
    second = '00',
    fraction,
    utc,
    sign,
    zoneHour,
    zoneMinute = '00',
  ] = DATE.exec(text) ?? [];
  const zone = sign ? `${sign}${zoneHour}:${zoneMinute}` : (utc ?? '');
  const milliseconds = Date.parse(`${year}-${month}-${day}T${hour}:${minute}:${second}${zone}`);
  if (Number.isNaN(milliseconds))
    throw new UsageError(`"${text}" isn't a valid date and time: give YYYY-MM-DDThh:mm:ss, or seconds since 1970.`);
  return { seconds: milliseconds / 1000, nanoseconds: fractionOf(fraction) };
}
