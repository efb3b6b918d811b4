/** Local time. The runtime knows each zone's offsets, but only the system's zone files know their abbreviations. */
import { readFileSync } from 'node:fs';

const HEADER = 44;
const TYPE_SIZE = 6;

/** The abbreviations of a TZif file (RFC 8536), by offset from UTC; a later use of an offset wins. */
function abbreviations(file: Buffer): Map<number, string> {
  const counts = (at: number): number[] =>
    Array.from({ length: 6 }, (_, index) => file.readUInt32BE(at + 20 + 4 * index));
  const [universal, standard, leaps, oldTimes, oldTypes, oldLetters] = counts(0);
  const second = HEADER + oldTimes * 5 + oldTypes * TYPE_SIZE + oldLetters + leaps * 8 + standard + universal;
  const [, , , times, types] = counts(second);
  const typesAt = second + HEADER + times * 9;
  const used = [0, ...file.subarray(typesAt - times, typesAt)];
  return new Map(
    used.map((type) => {
      const name = typesAt + types * TYPE_SIZE + file[typesAt + type * TYPE_SIZE + 5];
      return [file.readInt32BE(typesAt + type * TYPE_SIZE), file.toString('latin1', name, file.indexOf(0, name))];
    }),
  );
}

function readAbbreviations(): Map<number, string> {
  const zone = process.env.TZ?.replace(/^:/, '') ?? '/etc/localtime';
  try {
    return abbreviations(readFileSync(zone.startsWith('/') ? zone : `/usr/share/zoneinfo/${zone}`));
  } catch {
    return new Map();
  }
}

/** The zone is the process's, not a session's. */
let known: Map<number, string> | undefined;

function zoneName(offset: number, instant: Date): string {
  known ??= readAbbreviations();
  if (!known.has(offset))
    known.set(offset, instant.toLocaleTimeString('en-US', { timeZoneName: 'short' }).replace(/.*\s/, ''));
  return known.get(offset) as string;
}

const IS_UTC = /^:?(Etc\/)?UTC0?$/.test(process.env.TZ ?? '');

/** A date whose UTC fields are the local ones, and the zone's name. */
export function calendarOf(seconds: number, utc: boolean): { date: Date; zone: string } {
  const instant = new Date(seconds * 1000);
  if (utc || IS_UTC || Number.isNaN(instant.getTime())) return { date: instant, zone: 'UTC' };
  const offset = Math.round(-instant.getTimezoneOffset() * 60);
  return { date: new Date((seconds + offset) * 1000), zone: zoneName(offset, instant) };
}
