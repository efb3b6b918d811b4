/** The length-prefixed vectors of which TLS messages are made. */
import { count, type Field, type Reader } from '@dorsal/epan';
import type { TimestampFields as Fields } from './fields.ts';

/** Shows a length and returns a window on what it counts, cut to what there is. */
export function vector(r: Reader, f: Fields, lengthField: Field<number>): Reader {
  const length = r.read(lengthField);
  if (length <= r.remaining) return r.take(length);
  r.expert(f.buffer_too_small, r.last, `Vector length ${length} is too large, truncating it to ${r.remaining}`);
  return r.take();
}

/** Shows a length and its bytes, even if there are none. */
export function opaque(r: Reader, f: Fields, lengthField: Field<number>, field: Field): Reader {
  const body = vector(r, f, lengthField);
  body.showAt(field, 0, body.length);
  return body;
}

/** Shows a length, and its bytes if there are any. */
export function optionalOpaque(r: Reader, f: Fields, lengthField: Field<number>, field: Field): Reader {
  const body = vector(r, f, lengthField);
  if (body.length > 0) body.showAt(field, 0, body.length);
  return body;
}

/** Shows the rest of `r` as values of one field. */
export function showEach(r: Reader, field: Field): void {
  const { size } = field;
  const length = r.remaining - (r.remaining % size);
  if (r.tree.wanted[field.id] === 0 && length <= r.available) r.skip(length);
  while (r.remaining >= size) r.show(field);
}

/** Shows the rest of `r` beneath a line that counts its values: `Cipher Suites (19 suites)`. */
export function showCounted(r: Reader, list: Field, field: Field, title: string, noun: string): void {
  if (r.remaining === 0) return;
  r.open(list, r.remaining)?.setLabel(`${title} (${count(Math.floor(r.remaining / field.size), noun)})`);
  showEach(r, field);
  r.close();
}

export function showSignatureScheme(r: Reader, f: Fields): void {
  r.open(f.sig_hash_alg);
  r.showAll(f.sig_hash_hash, f.sig_hash_sig);
  r.close();
}

export function expectEnd(r: Reader, f: Fields): void {
  const { remaining } = r;
  if (remaining === 0) return;
  r.expertNote(f.trailing_data, `${count(remaining, 'trailing byte')} ${remaining === 1 ? 'was' : 'were'} unprocessed`);
}
