/** Numbers and times as the text tables spell them. */
import { type Packet, printable, type Time, ZERO_TIME } from '@dorsal/epan';

const SIZE_UNITS = ['bytes', 'kB', 'MB', 'GB', 'TB'];
const DAY = 86_400_000;

/** As C's `%.Nf`, which rounds an exact tie to the even digit. */
export function fixed(value: number, digits: number): string {
  const isTie = Math.abs((value * 2 ** (digits + 1)) % 2) === 1;
  if (!isTie) return value.toFixed(digits);
  const cut = value.toFixed(digits + 1).slice(0, digits === 0 ? -2 : -1);
  return Number(cut.at(-1)) % 2 === 0 ? cut : value.toFixed(digits);
}

export function right(value: string | number | bigint, width: number): string {
  return `${value}`.padStart(width);
}

export function left(value: string | number | bigint, width: number): string {
  return `${value}`.padEnd(width);
}

/** An odd space goes to the left. */
export function centred(text: string, width: number): string {
  return text.padStart(text.length + Math.ceil((width - text.length) / 2)).padEnd(width);
}

/** Text as a string of the filter language. */
export function quoted(text: string): string {
  return `"${printable(text.replace(/["\\]/g, '\\$&'))}"`;
}

/** `9999 bytes`, `10 kB`. */
export function sizeText(bytes: number): string {
  let unit = 0;
  while (unit < SIZE_UNITS.length - 1 && bytes >= 10 * 1000 ** (unit + 1)) unit++;
  return `${Math.floor(bytes / 1000 ** unit)} ${SIZE_UNITS[unit]}`;
}

export function sinceStart(p: Packet): Time {
  const { firstTime } = p.session;
  return firstTime && p.record.hasTime ? p.time.minus(firstTime) : ZERO_TIME;
}

export function milliseconds({ seconds, nanoseconds }: Time): number {
  return seconds * 1000 + nanoseconds / 1e6;
}

interface ClockStyle {
  readonly utc: boolean;
  readonly date?: 'calendar' | 'ordinal';
}

/** The values of `-t` that show the time of day. */
export const CLOCK_STYLES: Readonly<Record<string, ClockStyle | undefined>> = {
  a: { utc: false },
  ad: { utc: false, date: 'calendar' },
  adoy: { utc: false, date: 'ordinal' },
  u: { utc: true },
  ud: { utc: true, date: 'calendar' },
  udoy: { utc: true, date: 'ordinal' },
};

/** `03:21:27`, `2011-06-27 03:21:27` or `2011/178 03:21:27`. */
export function clockText(seconds: number, { utc, date }: ClockStyle): string {
  const offset = utc ? 0 : new Date(seconds * 1000).getTimezoneOffset() * 60;
  const moment = new Date((seconds - offset) * 1000);
  if (Number.isNaN(moment.getTime())) return 'XX:XX:XX';
  const [day, clock] = moment.toISOString().slice(0, -5).split('T');
  if (date !== 'ordinal') return date ? `${day} ${clock}` : clock;
  const year = moment.getUTCFullYear();
  const ordinal = Math.floor((moment.getTime() - Date.UTC(year, 0, 0)) / DAY);
  return `${year}/${`${ordinal}`.padStart(3, '0')} ${clock}`;
}
