const NANOSECONDS = 1_000_000_000;

/** One whole number that V8 holds as a double would make it box the parts of every time. */
const small = (value: number): number => ((value | 0) === value ? value | 0 : value);

/** An instant or a duration. In a negative duration both parts are negative or zero. */
export class Time {
  readonly seconds: number;
  readonly nanoseconds: number;

  constructor(seconds: number, nanoseconds: number = 0) {
    this.seconds = seconds;
    this.nanoseconds = nanoseconds;
  }

  /** From parts of any size and sign. */
  static of(seconds: number, nanoseconds: number): Time {
    const carry = Math.trunc(nanoseconds / NANOSECONDS);
    const whole = small(seconds + carry);
    const rest = small(nanoseconds - carry * NANOSECONDS);
    if (whole > 0 && rest < 0) return new Time(whole - 1, rest + NANOSECONDS);
    if (whole < 0 && rest > 0) return new Time(whole + 1, rest - NANOSECONDS);
    return new Time(whole, rest);
  }

  plus(other: Time): Time {
    return Time.of(this.seconds + other.seconds, this.nanoseconds + other.nanoseconds);
  }

  /** Cut towards zero. */
  get wholeMilliseconds(): number {
    return Math.trunc(this.seconds * 1e3 + this.nanoseconds / 1e6);
  }

  minus(other: Time): Time {
    const seconds = this.seconds - other.seconds;
    const nanoseconds = this.nanoseconds - other.nanoseconds;
    if (seconds >= 0 && nanoseconds >= 0 && nanoseconds < NANOSECONDS) return new Time(seconds, nanoseconds);
    if (seconds > 0 && nanoseconds < 0 && nanoseconds >= -NANOSECONDS)
      return new Time(seconds - 1, nanoseconds + NANOSECONDS);
    return Time.of(seconds, nanoseconds);
  }

  /** Exact for gaps of up to a hundred days. */
  nanosecondsSince(other: Pick<Time, 'seconds' | 'nanoseconds'>): number {
    return (this.seconds - other.seconds) * NANOSECONDS + (this.nanoseconds - other.nanoseconds);
  }

  compare(other: Time): number {
    return this.seconds - other.seconds || this.nanoseconds - other.nanoseconds;
  }

  toSeconds(): number {
    return this.seconds + this.nanoseconds / NANOSECONDS;
  }
}

/** A time that changes with most packets and is seldom read, so it is kept without making a `Time`. */
export class Moment {
  isSet = false;
  seconds = 0;
  nanoseconds = 0;

  get time(): Time | undefined {
    return this.isSet ? new Time(this.seconds, this.nanoseconds) : undefined;
  }

  set({ seconds, nanoseconds }: Pick<Time, 'seconds' | 'nanoseconds'>): void {
    this.isSet = true;
    this.seconds = seconds;
    this.nanoseconds = nanoseconds;
  }

  copy(other: Moment): void {
    this.isSet = other.isSet;
    this.seconds = other.seconds;
    this.nanoseconds = other.nanoseconds;
  }
}

export const ZERO_TIME: Time = new Time(0, 0);
