import { type Item, itemValue } from '@dorsal/epan';
import type { Output } from '@dorsal/system';

const DIGITS = Uint8Array.from(Buffer.from('0123456789ABCDEF'));

/** The captured bytes that an item covers, in hex. */
export function writeCovered(out: Output, { source, start, length }: Item): void {
  out.hexRun(source.buffer, start, Math.min(start + length, source.start + source.length));
}

/** An item's bytes in hex; for a masked one, its value. */
export function writeRaw(out: Output, item: Item): void {
  if (item.length === 0) return;
  if (item.field.options.mask) writeMasked(out, itemValue(item) as number | bigint | boolean);
  else writeCovered(out, item);
}

function writeMasked(out: Output, value: number | bigint | boolean): void {
  const number = typeof value === 'boolean' ? Number(value) : value;
  if (typeof number === 'number' && (number & 15) === number) out.byte(DIGITS[number]);
  else out.text((number < 0 ? BigInt.asUintN(32, BigInt(number)) : number).toString(16).toUpperCase());
}

export const isTextItem = ({ field }: Item): boolean => field.name === 'text';
