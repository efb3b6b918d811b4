import { type Option, parseChoice, parseWholeNumber } from '@dorsal/cli';
import { calendarOf, fraction, type Packet, secondsText, type Time, ZERO_TIME } from '@dorsal/epan';
import type { Write } from './cells.ts';

export const TIME_FORMATS = ['r', 'd', 'dd', 'e', 'a', 'ad', 'adoy', 'u', 'ud', 'udoy'] as const;
export type TimeFormat = (typeof TIME_FORMATS)[number];

export interface TimeStyle {
  readonly format: TimeFormat;
  /** Of a second; by default, as many as the packet has. */
  readonly digits?: number;
  /** Durations in hours, minutes and seconds. */
  readonly hms?: boolean;
}

const DAY_MS = 86_400_000;

function hmsText({ seconds, nanoseconds }: Time, digits: number): string {
  const whole = Math.abs(seconds);
  const rest = `${whole % 60}${fraction(nanoseconds, digits)}s`;
  const minutes = `${Math.floor(whole / 60) % 60}`;
  const padded = whole % 60 < 10 ? ` ${rest}` : rest;
  const text =
    whole >= 3600
      ? `${Math.floor(whole / 3600)}h ${minutes.padStart(2)}m ${padded}`
      : whole >= 60
        ? `${minutes}m ${padded}`
        : rest;
  return (seconds < 0 || nanoseconds < 0 ? '- ' : '') + text;
}

function clockText(time: Time, format: TimeFormat, digits: number): string {
  const { date } = calendarOf(time.seconds, format[0] === 'u');
  if (Number.isNaN(date.getTime())) return 'Not representable';
  const [day, clock] = date.toISOString().slice(0, -5).split('T');
  const year = date.getUTCFullYear();
  const dayOfYear = `${Math.floor((date.getTime() - Date.UTC(year, 0)) / DAY_MS) + 1}`.padStart(3, '0');
  const prefix = format.endsWith('doy') ? `${year}/${dayOfYear} ` : format.endsWith('d') ? `${day} ` : '';
  return prefix + clock + fraction(time.nanoseconds, digits);
}

export function timeColumn({ format, digits: fixed, hms }: TimeStyle): (p: Packet) => string {
  const origin = ({ r: 'firstTime', d: 'previousTime', dd: 'previousDisplayedTime' } as const)[
    format as 'r' | 'd' | 'dd'
  ];
  return ({ record, time, session }) => {
    if (!record.hasTime) return '';
    const digits = fixed ?? record.precision;
    if (format === 'e') return secondsText(time, digits);
    if (!origin) return clockText(time, format, digits);
    const earlier = session[origin];
    return (hms ? hmsText : secondsText)(earlier ? time.minus(earlier) : ZERO_TIME, digits);
  };
}

export function timeWriter({ format, digits, hms }: TimeStyle): Write | undefined {
  if (format !== 'r' || hms) return undefined;
  return (cells, { record, time, session: { firstTime } }, width) =>
    record.hasTime &&
    firstTime !== undefined &&
    cells.seconds(time.minus(firstTime), digits ?? record.precision, width);
}

/** `-t`, for tshark and rawshark. */
export const timeOption: Option<{ time: TimeStyle }> = {
  short: 't',
  value: 'FORMAT[.DIGITS]',
  help: 'Show times as r relative, d or dd delta, e epoch, a, ad or adoy local, or u, ud or udoy UTC',
  apply(settings, text) {
    const [format, digits] = text.split('.');
    settings.time = {
      ...settings.time,
      format: format === '' ? settings.time.format : parseChoice(format, 'time stamp type', TIME_FORMATS),
      digits: digits ? parseWholeNumber(digits, 'time precision', { max: 9 }) : undefined,
    };
  },
};
