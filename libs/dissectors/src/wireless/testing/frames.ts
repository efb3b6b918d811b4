import { be, hex, join, le, type Part, prefixed } from '../../testing/index.ts';

export const ACCESS_POINT = hex('020000000001');
export const STATION = hex('020000000002');
export const EVERYONE = hex('ffffffffffff');

export const element = (number: number, ...body: Part[]) => join([number], prefixed(1, ...body));
export const snap = (type: number, payload: Part) => join(hex('aaaa03 000000'), be(2, type), payload);

/** It goes to the access point if the flags say so, and otherwise from it. */
export function frame(first: number, flags: number, body: Part, sequence = 0x10, receiver = STATION): Buffer {
  const ends = flags & 1 ? [ACCESS_POINT, STATION] : [receiver, ACCESS_POINT];
  return join([first, flags, 0, 0], ...ends, ACCESS_POINT, le(2, sequence), body);
}

export const beacon = (name: string, ...elements: Part[]) =>
  frame(0x80, 0, join(le(8, 0), le(2, 100), le(2, 0x11), element(0, Buffer.from(name)), ...elements), 0x10, EVERYONE);
