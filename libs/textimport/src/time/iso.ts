import { nanosecondsOf, type TimeFields, ZONE_PATTERN, zoneSeconds } from './calendar.ts';

const DATE = '(\\d{4})-?(0[1-9]|1[0-2])-?(0[1-9]|[12]\\d|3[01])';
const CLOCK = '([01]\\d|2[0-4]):?([0-5]\\d)(?::?([0-5]\\d|60)(?:[.,](\\d+))?)?';
const ISO_TIME = new RegExp(`^${DATE}[T ]?${CLOCK}(${ZONE_PATTERN})?`, 'i');

/** ISO 8601 dates with times, with or without separators. */
export function parseIso(text: string): TimeFields | undefined {
  const match = ISO_TIME.exec(text);
  if (!match) return undefined;
  const [, year, month, day, hour, minute, second = '0', fraction = '', zone] = match;
  return {
    year: Number(year),
    month: Number(month),
    day: Number(day),
    hour: Number(hour),
    minute: Number(minute),
    second: Number(second),
    nanoseconds: nanosecondsOf(fraction),
    zone: zone === undefined ? undefined : zoneSeconds(zone),
  };
}
