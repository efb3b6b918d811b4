/** pcapng's 64-bit timestamps, in any resolution, without a BigInt for the usual ones. */
import { findInt64, findOption, InterfaceOption } from './options.ts';
import type { CaptureRecord, Interface } from './record.ts';

const BINARY = 0x80;
const DEFAULT_RESOLUTION = 6;
const BILLION = 1e9;
const WORD = 2 ** 32;
const HALF = 2 ** 16;

export function ticksPerSecond(resolution: number): number {
  return resolution & BINARY ? 2 ** (resolution - BINARY) : 10 ** resolution;
}

export class Clock {
  /** Decimal digits of a second, as far as they are shown. */
  readonly precision: number;
  /** The halves of the last time given to `encode`. */
  high = 0;
  low = 0;
  private readonly perSecond: number;
  private readonly offset: number;
  /** Nanoseconds a tick, if that is a whole number. */
  private readonly scale: number | undefined;

  constructor({ options }: Pick<Interface, 'options'>) {
    this.perSecond = ticksPerSecond(findOption(options, InterfaceOption.resolution)?.[0] ?? DEFAULT_RESOLUTION);
    this.offset = findInt64(options, InterfaceOption.offset) ?? 0;
    this.scale = BILLION % this.perSecond === 0 ? BILLION / this.perSecond : undefined;
    this.precision = [9, 6, 3, 2, 1].find((digits) => this.perSecond >= 10 ** digits) ?? 0;
  }

  decode(high: number, low: number, record: Pick<CaptureRecord, 'seconds' | 'nanoseconds'>): void {
    const { perSecond, scale } = this;
    if (scale === undefined) {
      const ticks = (BigInt(high) << 32n) | BigInt(low);
      const unit = BigInt(perSecond);
      record.seconds = Number(ticks / unit) + this.offset;
      record.nanoseconds = Number(((ticks % unit) * BigInt(BILLION)) / unit);
      return;
    }
    // Long division in two steps keeps every number under 2^53.
    const upper = high * HALF + (low >>> 16);
    const upperSeconds = Math.floor(upper / perSecond);
    const lower = (upper - upperSeconds * perSecond) * HALF + (low & 0xffff);
    const lowerSeconds = Math.floor(lower / perSecond);
    record.seconds = upperSeconds * HALF + lowerSeconds + this.offset;
    record.nanoseconds = ((lower - lowerSeconds * perSecond) * scale) | 0;
  }

  encode(instant: number, nanoseconds: number): void {
    const { perSecond, scale } = this;
    const seconds = instant - this.offset;
    if (scale === undefined || seconds < 0) {
      const unit = BigInt(perSecond);
      // Rounding up undoes the rounding down of `decode`.
      const ticks = BigInt.asUintN(
        64,
        BigInt(seconds) * unit + (BigInt(nanoseconds) * unit + BigInt(BILLION - 1)) / BigInt(BILLION),
      );
      this.high = Number(ticks >> 32n);
      this.low = Number(ticks & 0xffffffffn);
      return;
    }
    const upperSeconds = Math.floor(seconds / HALF);
    const upper = upperSeconds * perSecond;
    const upperHigh = Math.floor(upper / HALF);
    const lower =
      (upper - upperHigh * HALF) * HALF + (seconds - upperSeconds * HALF) * perSecond + Math.floor(nanoseconds / scale);
    const carry = Math.floor(lower / WORD);
    this.high = upperHigh + carry;
    this.low = lower - carry * WORD;
  }
}
