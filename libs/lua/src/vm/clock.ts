/** The C functions beneath `os.time`, `os.date` and `os.clock`. */
import { calendarOf } from '@dorsal/epan';
import type { Memory } from './memory.ts';

/** The words of `struct tm`. */
const Tm = { second: 0, minute: 1, hour: 2, day: 3, month: 4, year: 5, weekday: 6, yearDay: 7, isDst: 8 } as const;
const TM_OFFSET = 9;
const DAY = 86_400_000;
const WEEKDAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');
const MONTHS = 'January February March April May June July August September October November December'.split(' ');

// biome-ignore format: a table
const SHORTHANDS: Readonly<Record<string, string>> = {
  c: '%a %b %e %H:%M:%S %Y', D: '%m/%d/%y', F: '%Y-%m-%d', h: '%b', r: '%I:%M:%S %p', R: '%H:%M', T: '%H:%M:%S',
  x: '%m/%d/%y', X: '%H:%M:%S',
};

const padded = (value: number, width: number = 2, fill: string = '0'): string =>
  `${Math.floor(value)}`.padStart(width, fill);

/** In the C locale. */
function conversions(tm: readonly number[], zone: string): Record<string, string> {
  const [second, minute, hour, day, month, years, weekday, yearDay] = tm;
  const year = years + 1900;
  const sinceMonday = (weekday + 6) % 7;
  const thursday = new Date(Date.UTC(year, month, day + 3 - sinceMonday));
  const weekYear = thursday.getUTCFullYear();
  const offset = Math.abs(tm[TM_OFFSET]) / 60;
  // biome-ignore format: a table
  return {
    a: WEEKDAYS[weekday].slice(0, 3), A: WEEKDAYS[weekday], b: MONTHS[month].slice(0, 3), B: MONTHS[month],
    C: padded(year / 100), y: padded(year % 100), Y: `${year}`, m: padded(month + 1), d: padded(day),
    e: padded(day, 2, ' '), j: padded(yearDay + 1, 3), u: `${sinceMonday + 1}`, w: `${weekday}`,
    H: padded(hour), I: padded(hour % 12 || 12), p: hour < 12 ? 'AM' : 'PM', M: padded(minute), S: padded(second),
    U: padded((yearDay + 7 - weekday) / 7), W: padded((yearDay + 7 - sinceMonday) / 7),
    G: `${weekYear}`, g: padded(weekYear % 100), V: padded((+thursday - Date.UTC(weekYear, 0)) / DAY / 7 + 1),
    z: `${tm[TM_OFFSET] < 0 ? '-' : '+'}${padded(offset / 60)}${padded(offset % 60)}`, Z: zone,
    n: '\n', t: '\t', '%': '%',
  };
}

function strftime(format: string, values: Record<string, string>): string {
  return format.replace(/%[EO]?(.)/g, (all, letter: string) =>
    letter in SHORTHANDS ? strftime(SHORTHANDS[letter], values) : (values[letter] ?? all),
  );
}

function isSummerTime(date: Date): boolean {
  const offsets = [0, 6].map((month) => new Date(date.getFullYear(), month).getTimezoneOffset());
  return date.getTimezoneOffset() < Math.max(...offsets);
}

/** The words of `struct tm`, up to its zone. */
function breakDown(seconds: number, utc: boolean): number[] {
  const local = new Date(seconds * 1000);
  const offset = utc ? 0 : -60 * local.getTimezoneOffset();
  const date = new Date((seconds + offset) * 1000);
  const year = date.getUTCFullYear();
  // biome-ignore format: a table
  return [
    date.getUTCSeconds(), date.getUTCMinutes(), date.getUTCHours(), date.getUTCDate(), date.getUTCMonth(), year - 1900,
    date.getUTCDay(), Math.floor((+date - Date.UTC(year, 0)) / DAY), Number(!utc && isSummerTime(local)), offset,
  ];
}

export function formatDate(format: string, seconds: number, utc: boolean): string {
  return strftime(format, conversions(breakDown(seconds, utc), utc ? 'GMT' : calendarOf(seconds, false).zone));
}

export function clockCalls(memory: Memory) {
  const tmAt = (address: number): Int32Array => memory.words.subarray(address >> 2, (address >> 2) + TM_OFFSET + 1);
  const storing =
    (utc: boolean) =>
    (time: number, address: number): number => {
      // C's time has 32 bits here.
      tmAt(address).set(breakDown(memory.word(time), utc));
      return address;
    };
  return {
    time: () => Date.now() / 1000,
    difftime: (later: number, earlier: number) => later - earlier,
    clock: () => process.cpuUsage().user,
    clockGettime(_clock: number, address: number): number {
      memory.setWord(address, Date.now() / 1000);
      memory.setWord(address + 4, process.hrtime()[1]);
      return 0;
    },
    gmtime: storing(true),
    localtime: storing(false),
    mktime(address: number): number {
      const tm = tmAt(address);
      const date = new Date(tm[Tm.year] + 1900, tm[Tm.month], tm[Tm.day], tm[Tm.hour], tm[Tm.minute], tm[Tm.second]);
      const hoursOff = tm[Tm.isDst] < 0 ? 0 : Number(isSummerTime(date)) - tm[Tm.isDst];
      return +date / 1000 + hoursOff * 3600;
    },
    strftime(to: number, most: number, format: number, address: number): number {
      const text = strftime(memory.text(format), conversions([...tmAt(address)], ''));
      return text.length < most ? memory.setText(to, text) : 0;
    },
  };
}
