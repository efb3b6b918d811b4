/** The clocks of legacy formats: ticks since a start, and local dates. */

export interface Time {
  seconds: number;
  nanoseconds: number;
}

export const MILLISECOND = 1_000_000;
export const MICROSECOND = 1000;
const SECOND = 1_000_000_000n;

/** A date and time of day in the local zone; months count from 1. */
export interface WallClock {
  year: number;
  month: number;
  day: number;
  hour: number;
  minute: number;
  second: number;
}

export function toWallClock(seconds: number): WallClock & { weekday: number } {
  const date = new Date(seconds * 1000);
  return {
    year: date.getFullYear(),
    month: date.getMonth() + 1,
    day: date.getDate(),
    hour: date.getHours(),
    minute: date.getMinutes(),
    second: date.getSeconds(),
    weekday: date.getDay(),
  };
}

export function fromWallClock({ year, month, day, hour, minute, second }: WallClock): number {
  return new Date(year, month - 1, day, hour, minute, second).getTime() / 1000;
}

export function midnightOf({ year, month, day }: Pick<WallClock, 'year' | 'month' | 'day'>): number {
  return fromWallClock({ year, month, day, hour: 0, minute: 0, second: 0 });
}

/** Whole ticks of `tick` nanoseconds from the second `start` to `time`. */
export function ticksSince(start: number, time: Time, tick: number): bigint {
  return BigInt(time.seconds - start) * (SECOND / BigInt(tick)) + BigInt(Math.floor(time.nanoseconds / tick));
}

/** Sets `time` to `nanoseconds` after the second `start`. */
export function setTime(time: Time, start: number, nanoseconds: bigint | number): void {
  const total = BigInt(nanoseconds);
  const fraction = ((total % SECOND) + SECOND) % SECOND;
  time.seconds = start + Number((total - fraction) / SECOND);
  time.nanoseconds = Number(fraction);
}
