import { absoluteTime, count, type Field, type Reader, Time, ZERO_TIME } from '@dorsal/epan';

const TICKS_A_SECOND = 10_000_000n;
const SECONDS_BEFORE_1970 = 11_644_473_600;
const SPECIAL_TIMES: ReadonlyMap<bigint, string> = new Map([
  [0n, 'No time specified (0)'],
  [0x8000000000000000n, 'Infinity (relative time)'],
  [0x7fffffffffffffffn, 'Infinity (absolute time)'],
]);

export function fileTime(title: string, name?: string): Field<Time> {
  return absoluteTime(title, { size: 8, name });
}

/** Shows a FILETIME: tenths of a microsecond since 1601 (MS-DTYP, section 2.3.3). */
export function showFileTime(r: Reader, field: Field<Time>): void {
  const at = r.pos;
  r.check(at, 8);
  r.skip(8);
  if (r.tree.wanted[field.id] === 0) return;
  const ticks = r.bigAt(at, 8, true);
  const special = SPECIAL_TIMES.get(ticks);
  if (special) {
    r.add(field, ZERO_TIME, at, 8)?.setValueLabel(special);
    return;
  }
  const seconds = Number(ticks / TICKS_A_SECOND) - SECONDS_BEFORE_1970;
  r.add(field, new Time(seconds, Number(ticks % TICKS_A_SECOND) * 100), at, 8);
}

/** Shows fields of fixed size one after the other, taking each time of eight bytes for a FILETIME. */
export function showRecord(r: Reader, ...fields: Field[]): void {
  for (const field of fields) {
    if (field.type === 'absolute_time' && field.size === 8) showFileTime(r, field as Field<Time>);
    else r.show(field);
  }
}

/** `1 hour, 12 minutes, 3.500 seconds`. */
export function durationText(milliseconds: number): string {
  const seconds = (milliseconds % 60_000) / 1000;
  const minutes = Math.floor(milliseconds / 60_000);
  const units: [number, string][] = [
    [Math.floor(minutes / 1440), 'day'],
    [Math.floor(minutes / 60) % 24, 'hour'],
    [minutes % 60, 'minute'],
  ];
  const parts = units.filter(([value]) => value > 0).map(([value, unit]) => count(value, unit));
  if (!Number.isInteger(seconds)) parts.push(`${seconds.toFixed(3)} seconds`);
  else if (seconds > 0 || parts.length === 0) parts.push(count(seconds, 'second'));
  return parts.join(', ');
}
