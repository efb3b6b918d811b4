/** How single values are spelled, in every layout. */
import type { CaptureSummary, Moment } from '@dorsal/filetools';
import type { Settings } from './settings.ts';

export const NOT_AVAILABLE = 'n/a';

const PRECISION_NAMES: Record<number, string> = {
  [-1]: 'per-packet',
  0: 'seconds',
  1: 'deciseconds',
  2: 'centiseconds',
  3: 'milliseconds',
  6: 'microseconds',
  9: 'nanoseconds',
};

const SI_PREFIXES: readonly [string, number][] = [
  ['T', 1e12],
  ['G', 1e9],
  ['M', 1e6],
  ['k', 1e3],
];

export function precisionName(precision: number): string {
  return PRECISION_NAMES[precision] ?? 'UNKNOWN';
}

/** Cut to a whole number of the largest SI unit that leaves two digits. */
export function scaled(value: number, unit: string, unitAfterPrefix: string = unit): string {
  const found = SI_PREFIXES.find(([, size]) => value >= 10 * size);
  if (!found) return `${Math.floor(value)} ${unit}`.trimEnd();
  return `${Math.floor(value / found[1])} ${found[0]}${unitAfterPrefix}`;
}

/** As C prints it: an exact tie (an odd number of eighths) goes to the even digit, where `toFixed` goes up. */
export function twoDecimals(value: number): string {
  const tiesDownward = (value * 8) % 4 === 1;
  return (tiesDownward ? value - 0.005 : value).toFixed(2);
}

function fraction({ nanoseconds, precision }: Moment): string {
  return precision > 0 ? `.${String(nanoseconds).padStart(9, '0').slice(0, precision)}` : '';
}

export function secondsText(moment: Moment): string {
  return `${moment.seconds}${fraction(moment)}`;
}

export function timeText(moment: Moment | undefined, { timesAsSeconds }: Settings): string {
  if (!moment) return NOT_AVAILABLE;
  if (timesAsSeconds) return secondsText(moment);
  const date = new Date(moment.seconds * 1000);
  if (Number.isNaN(date.getTime())) return 'Not representable';
  const two = (parts: number[]): string[] => parts.map((part) => String(part).padStart(2, '0'));
  const day = two([date.getFullYear(), date.getMonth() + 1, date.getDate()]).join('-');
  return `${day} ${two([date.getHours(), date.getMinutes(), date.getSeconds()]).join(':')}${fraction(moment)}`;
}

export function orderText({ inOrder }: CaptureSummary): string {
  if (inOrder === undefined) return 'Unknown';
  return inOrder ? 'True' : 'False';
}

export function hashTexts({ hashes }: CaptureSummary): string[] {
  return [hashes?.sha256, hashes?.ripemd160, hashes?.sha1].map((hash) => hash ?? '<unknown>');
}

/** Text from a file must not steer the terminal: control characters other than white space are spelled out. */
export function harmless(text: string): string {
  return text.replace(/(?![\t\n\r])\p{Cc}/gu, (code) => `\\x${code.charCodeAt(0).toString(16).padStart(2, '0')}`);
}
