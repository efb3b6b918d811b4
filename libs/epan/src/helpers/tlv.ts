import { MALFORMED } from '../tree/faults.ts';
import type { Reader } from '../tree/reader.ts';

/** The shape of a list of type-length-value elements, such as options or attributes. */
export interface TlvLayout {
  readonly typeSize: number;
  readonly lengthSize: number;
  /** The length counts the type and itself too. */
  readonly inclusive?: boolean;
  /** The length counts units of this many bytes. */
  readonly unit?: number;
  /** Elements start at multiples of this; the length does not count the padding. */
  readonly align?: number;
  /** Types that stand alone, without length or value. */
  readonly bare?: readonly number[];
  /** The type after which the list stops. */
  readonly end?: number;
}

/**
 * Calls `visit` with a window on each remaining element, header included, so that it can show the header its own
 * way. `length` is that of the value. An element too short for its header is malformed.
 */
export function eachTlv(
  r: Reader,
  layout: TlvLayout,
  visit: (element: Reader, type: number, length: number) => void,
): void {
  const { typeSize, lengthSize, inclusive, unit = 1, align = 1, bare, end } = layout;
  const origin = r.pos;
  while (r.remaining > 0) {
    const type = r.uintAt(r.pos, typeSize);
    const alone = bare?.includes(type);
    const header = alone ? typeSize : typeSize + lengthSize;
    const length = alone ? 0 : r.uintAt(r.pos + typeSize, lengthSize) * unit - (inclusive ? header : 0);
    if (length < 0) throw MALFORMED;
    visit(r.take(header + length), type, length);
    r.align(align, origin);
    if (type === end) return;
  }
}
