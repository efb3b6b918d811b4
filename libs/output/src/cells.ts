/** Writes the default columns without making strings of them. */

import { type Address, LONGEST_COLUMN, type Packet, type Time } from '@dorsal/epan';
import type { Output } from '@dorsal/system';
import { RecentTexts } from './recent-texts.ts';
import { isOrdinary } from './values.ts';

const DOT = 0x2e;
const DIGITS_OF_NANOSECONDS = 9;
const UNITS = Int32Array.from({ length: 10 }, (_, digits) => 10 ** (DIGITS_OF_NANOSECONDS - digits));

/** Exact up to the widest padding. */
const digitsOf = (value: number): number =>
  value < 10 ? 1 : value < 100 ? 2 : value < 1000 ? 3 : value < 10_000 ? 4 : value < 100_000 ? 5 : 10;

/** A negative width pads on the right. A method that returns false has written nothing. */
export class CellWriter {
  private readonly out: Output;
  private readonly recent: RecentTexts;

  constructor(out: Output) {
    this.out = out;
    this.recent = new RecentTexts(out);
  }

  text(text: string, width: number): void {
    const { out } = this;
    out.spaces(width - text.length);
    out.text(text);
    out.spaces(-width - text.length);
  }

  number(value: number, width: number): boolean {
    this.out.spaces(width - digitsOf(value));
    this.out.integer(value);
    return true;
  }

  address(address: Address, { names }: Packet, width: number): boolean {
    if (address.kind !== 'ipv4' || names.address(address) !== undefined) return false;
    const { out } = this;
    const { a } = address;
    const length =
      3 + digitsOf(a >>> 24) + digitsOf((a >>> 16) & 0xff) + digitsOf((a >>> 8) & 0xff) + digitsOf(a & 0xff);
    out.spaces(width - length);
    out.dotted(a);
    out.spaces(-width - length);
    return true;
  }

  seconds(time: Time, digits: number, width: number): boolean {
    if (!isOrdinary(time) || digits < 1 || digits > DIGITS_OF_NANOSECONDS || time.seconds >= 100_000) return false;
    const { out } = this;
    this.number(time.seconds, width - digits - 1);
    out.byte(DOT);
    out.digits((time.nanoseconds / UNITS[digits]) | 0, digits);
    return true;
  }

  /** The Protocol or the Info column, unless it needs escapes or is cut. */
  written(column: Packet['info']): boolean {
    if (column === undefined) return false;
    const { out } = this;
    const { parts, count } = column;
    const start = out.mark();
    for (let index = 0; index < count; index++) {
      const part = parts[index];
      if (typeof part === 'number') out.integer(part);
      if ((typeof part === 'string' && !this.recent.write(part)) || out.since(start) > LONGEST_COLUMN) {
        out.rewind(start);
        return false;
      }
    }
    return true;
  }
}

/** A quicker way to a column's text. Returns false, having written nothing, if this packet needs that. */
export type Write = (cells: CellWriter, p: Packet, width: number) => boolean;
