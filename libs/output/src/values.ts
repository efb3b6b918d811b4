/** Writes the commonest values straight into the buffer, spelled as `valueText` spells them. */

import { type Address, dateParts, type Item, type Time } from '@dorsal/epan';
import type { Output } from '@dorsal/system';

const SPACE = 0x20;
const DOT = 0x2e;
const ZERO = 0x30;
const COLON = 0x3a;
const LETTER_X = 0x78;
const NANOSECONDS = 1e9;

export function writeHex(out: Output, value: number, digits: number): void {
  out.byte(ZERO);
  out.byte(LETTER_X);
  out.hex(value, digits);
}

export const isOrdinary = ({ seconds, nanoseconds }: Time): boolean =>
  seconds >= 0 && nanoseconds >= 0 && nanoseconds < NANOSECONDS;

/** For a time that `isOrdinary`. */
export function writeSeconds(out: Output, { seconds, nanoseconds }: Time): void {
  out.integer(seconds);
  out.byte(DOT);
  out.digits(nanoseconds, 9);
}

function writeAddress(out: Output, address: Address): boolean {
  if (address.kind === 'text') return false;
  if (address.kind === 'ipv4') out.dotted(address.a);
  else out.text(address.toString());
  return true;
}

function writeDate(out: Output, time: Time, utc: boolean): boolean {
  const parts = isOrdinary(time) && time.seconds > 0 ? dateParts(time.seconds, utc) : undefined;
  if (parts === undefined) return false;
  out.text(parts.clock);
  out.byte(DOT);
  out.digits(time.nanoseconds, 9);
  out.byte(SPACE);
  out.text(parts.zone);
  return true;
}

/** Returns false, having written nothing, if the value needs `valueText`. What it writes needs no escape. */
export function writePlainValue(out: Output, { field, value }: Item): boolean {
  switch (field.type) {
    case 'uint':
    case 'int':
    case 'framenum': {
      if (typeof value !== 'number') return false;
      const { base } = field.options;
      if (field.type !== 'uint' || (base !== 'hex' && base !== 'hex_dec')) out.integer(value);
      else if (value >>> 0 === value && field.size > 0 && field.size <= 4) writeHex(out, value, field.size * 2);
      else return false;
      return true;
    }
    case 'boolean':
      out.byte(value ? ZERO + 1 : ZERO);
      return true;
    case 'ether':
    case 'ipv4':
    case 'ipv6':
      return writeAddress(out, value as Address);
    case 'relative_time':
      if (!isOrdinary(value as Time)) return false;
      writeSeconds(out, value as Time);
      return true;
    case 'absolute_time':
      return writeDate(out, value as Time, field.options.utc === true);
    default:
      return false;
  }
}

export function writeBytes(out: Output, bytes: Uint8Array, separator: string | undefined): void {
  out.hexPairs(bytes, separator ? separator.charCodeAt(0) : COLON);
}
