/** Builds DER for tests. */
import { be, join, type Part } from '../../../testing/packets.ts';

/** An element from its first byte and its contents. */
export function der(first: number, ...parts: Part[]): Buffer {
  const body = join(...parts);
  return join([first], body.length < 0x80 ? [body.length] : join([0x82], be(2, body.length)), body);
}

export const seq = (...parts: Part[]) => der(0x30, ...parts);
export const set = (...parts: Part[]) => der(0x31, ...parts);
export const octets = (...parts: Part[]) => der(0x04, ...parts);
export const bits = (...parts: Part[]) => der(0x03, [0], ...parts);
/** A constructed context tag. */
export const tagged = (number: number, ...parts: Part[]) => der(0xa0 + number, ...parts);

export function int(value: number, first = 0x02): Buffer {
  let size = 1;
  while (value >= 2 ** (size * 8 - 1) || value < -(2 ** (size * 8 - 1))) size++;
  return der(first, be(size, value));
}

export function oid(dotted: string): Buffer {
  const [first, second, ...rest] = dotted.split('.').map(Number);
  const base128 = (arc: number, more = 0): number[] => [
    ...(arc > 127 ? base128(arc >>> 7, 128) : []),
    (arc & 127) | more,
  ];
  return der(
    0x06,
    [first * 40 + second, ...rest].flatMap((arc) => base128(arc)),
  );
}
