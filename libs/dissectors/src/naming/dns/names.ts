/** Domain names on the wire: labels, and pointers to earlier ones (RFC 1035, section 4.1.4). */
import { type Field, MALFORMED, type Reader, untilNul } from '@dorsal/epan';

const POINTER = 0xc0;
const LONGEST_NAME = 255;
const MOST_POINTERS = 255;
const DOT = 0x2e;
export const ROOT_NAME = '<Root>';

/** Only scratch space: nothing in it outlives a call. */
const scratch = Buffer.allocUnsafeSlow(LONGEST_NAME + 1);

/** Copies a name's text into `scratch`, moves past the name, and returns the text's length. */
function gather(r: Reader): number {
  const { buffer } = r;
  let at = r.pos;
  let end = -1;
  let used = 0;
  for (let pointers = 0, length = r.u8At(at++); length !== 0; length = r.u8At(at++)) {
    if (length >= POINTER) {
      if (end < 0) end = at + 1;
      at = ((length & ~POINTER) << 8) | r.u8At(at);
      if (++pointers > MOST_POINTERS) throw MALFORMED;
      continue;
    }
    if (length & POINTER || used + length >= LONGEST_NAME) throw MALFORMED;
    if (used > 0) scratch[used++] = DOT;
    for (let from = r.check(at, length), left = length; left > 0; left--) scratch[used++] = buffer[from++];
    at += length;
  }
  r.pos = end < 0 ? at : end;
  return used;
}

/** Moves past the name at `pos`, and returns it; the root is `''`. Pointers count from the start of the window. */
export function takeName(r: Reader): string {
  return scratch.toString('utf8', 0, gather(r));
}

/** Moves past a name, with the same checks. */
export function skipName(r: Reader): void {
  gather(r);
}

export function readName(r: Reader, field: Field<string>): string {
  const start = r.pos;
  const name = untilNul(takeName(r)) || ROOT_NAME;
  r.add(field, name, start, r.pos - start);
  return name;
}
