/** How `io,stat` cuts a capture into intervals. All lengths are microseconds. */
export const SECOND = 1_000_000;
const MOST_DIGITS = 5;

export interface Span {
  readonly index: number;
  readonly start: number;
  readonly end: number;
  readonly isLast: boolean;
}

export interface Timeline {
  /** Of the capture, as measured. */
  readonly exactDuration: number;
  /** Rounded for showing. */
  readonly duration: number;
  readonly interval: number;
  /** The capture is one interval. */
  readonly isWhole: boolean;
  /** Digits before and after the point of a time. */
  readonly digits: number;
  readonly decimals: number;
  readonly count: number;
}

export function digitsOf(microseconds: number): number {
  return Math.min(`${Math.floor(microseconds / SECOND)}`.length, MOST_DIGITS);
}

/** `interval` is infinite for the whole capture; `decimals` are those that the user gave it. */
export function timelineOf(exactDuration: number, interval: number, decimals: number, lastUsed: number): Timeline {
  const isWhole = interval > exactDuration;
  const shown = isWhole ? (digitsOf(exactDuration) >= 2 ? 1 : 3) : decimals;
  const step = SECOND / 10 ** shown;
  const rest = exactDuration % step;
  const duration = step > 1 && rest > step / 2 ? exactDuration - rest + step : exactDuration;
  return {
    exactDuration,
    duration,
    interval: isWhole ? duration : interval,
    isWhole,
    digits: digitsOf(duration),
    decimals: shown,
    count: isWhole ? 1 : Math.max(Math.ceil(duration / interval), lastUsed + 1),
  };
}

export function* spansOf({ count, interval }: Timeline, duration: number): Iterable<Span> {
  for (let index = 0; index < count; index++) {
    const isLast = index === count - 1;
    yield { index, start: index * interval, end: isLast ? duration : (index + 1) * interval, isLast };
  }
}
