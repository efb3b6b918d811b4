/** A body that is too long for memory. It is not dissected, but those who save or follow it get it all, in parts. */
import { type Overflow, type Packet, printable, type Reader } from '@dorsal/epan';
import { describeError, UserError } from '@dorsal/system';
import { decompressInParts, isKnownCoding } from '../../shared/media/decompress.ts';
import { dechunked } from './chunk-scanner.ts';
import { exchangeFields, bodyFields as f, prefs } from './fields.ts';
import type { Head } from './head.ts';

export function isLongBodyWanted(p: Packet): boolean {
  return p.wants(exchangeFields.object) || p.wants(f.stream_data);
}

/** What comes before a fault is kept. */
function* untilFault(p: Packet, coding: string, parts: Iterable<Uint8Array>): Generator<Uint8Array> {
  const { session, number } = p;
  try {
    yield* decompressInParts(coding, parts);
  } catch (error) {
    if (error instanceof UserError) throw error;
    session.warn(`The body in frame ${number} is cut short: ${printable(coding)}: ${describeError(error)}.`);
  }
}

/** The content of `coded`. If its coding cannot be undone, there is none. */
export function contentOf(
  p: Packet,
  coding: string,
  coded: () => Iterable<Uint8Array>,
): Iterable<Uint8Array> | undefined {
  if (coding.toLowerCase() === 'identity') return { [Symbol.iterator]: () => coded()[Symbol.iterator]() };
  if (!p.preference(prefs.decompress_body) || !isKnownCoding(coding)) return undefined;
  return { [Symbol.iterator]: () => untilFault(p, coding, coded()) };
}

/** Shows the body at `pos` of an overlong message, and moves past it. Returns its content, if that was kept. */
export function showLongBody(
  r: Reader,
  p: Packet,
  head: Head,
  { length, parts }: Overflow,
): Iterable<Uint8Array> | undefined {
  r.expertNote(f.body_too_long, `${f.body_too_long.title} (${r.remaining + length} bytes)`, r.pos, r.remaining);
  const start = r.bytes();
  function* sent(): Generator<Uint8Array> {
    yield start;
    yield* parts?.() ?? [];
  }
  if (!parts || (head.isChunked && !p.preference(prefs.dechunk_body))) return undefined;
  return contentOf(p, head.coding, head.isChunked ? () => dechunked(sent()) : sent);
}
