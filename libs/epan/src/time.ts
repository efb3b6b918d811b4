const NANOSECONDS = 1_000_000_000;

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
    const whole = seconds + carry;
    const rest = nanoseconds - carry * NANOSECONDS;
    if (whole > 0 && rest < 0) return new Time(whole - 1, rest + NANOSECONDS);
    if (whole < 0 && rest > 0) return new Time(whole + 1, rest - NANOSECONDS);
    return new Time(whole, rest);
  }

  plus(other: Time): Time {
    return Time.of(this.seconds + other.seconds, this.nanoseconds + other.nanoseconds);
  }

  minus(other: Time): Time {
    return Time.of(this.seconds - other.seconds, this.nanoseconds - other.nanoseconds);
  }

  /** Exact for gaps of up to a hundred days. */
  nanosecondsSince(other: Time): number {
    return (this.seconds - other.seconds) * NANOSECONDS + (this.nanoseconds - other.nanoseconds);
  }

  compare(other: Time): number {
    return this.seconds - other.seconds || this.nanoseconds - other.nanoseconds;
  }

  toSeconds(): number {
    return this.seconds + this.nanoseconds / NANOSECONDS;
  }
}

export const ZERO_TIME: Time = new Time(0, 0);
