/** The LZ4 block format. The packages for it are either native, which no executable can carry, or unchecked. */

const SHORTEST_MATCH = 4;
const LONG = 15;
/** A block ends in literals: no match starts within the last twelve bytes or reaches into the last five. */
const LAST_MATCH_START = 12;
const LAST_LITERALS = 5;
const HASH_BITS = 13;

/** Expands a block into `output` at `start`, after whatever it may repeat. Returns the new end, or -1 if invalid. */
export function expandBlock(block: Uint8Array, output: Uint8Array, start: number): number {
  let from = 0;
  let to = start;
  while (from < block.length) {
    const token = block[from++];
    let literals = token >> 4;
    if (literals === LONG) for (let more = 255; more === 255; literals += more) more = block[from++] ?? 0;
    if (from + literals > block.length || to + literals > output.length) return -1;
    if (literals > 32) output.set(block.subarray(from, from + literals), to);
    else for (let i = 0; i < literals; i++) output[to + i] = block[from + i];
    from += literals;
    to += literals;
    if (from === block.length) break;
    const distance = block[from++] | (block[from++] << 8);
    let length = token & LONG;
    if (length === LONG) for (let more = 255; more === 255; length += more) more = block[from++] ?? 0;
    const end = to + length + SHORTEST_MATCH;
    if (distance === 0 || distance > to || end > output.length || from > block.length) return -1;
    for (; to < end; to++) output[to] = output[to - distance];
  }
  return to;
}

function writeExtraLength(output: Uint8Array, start: number, length: number): number {
  let to = start;
  if (length < LONG) return to;
  let rest = length - LONG;
  for (; rest >= 255; rest -= 255) output[to++] = 255;
  output[to++] = rest;
  return to;
}

function writeLiterals(output: Uint8Array, start: number, literals: Uint8Array, matchLength: number): number {
  output[start] = (Math.min(literals.length, LONG) << 4) | Math.min(matchLength, LONG);
  const to = writeExtraLength(output, start + 1, literals.length);
  output.set(literals, to);
  return to + literals.length;
}

/** Compresses at most 64 KiB, greedily. Returns the length written. */
export function compressBlock(block: Uint8Array, output: Uint8Array): number {
  const view = new DataView(block.buffer, block.byteOffset, block.length);
  const seen = new Uint16Array(1 << HASH_BITS);
  let anchor = 0;
  let to = 0;
  for (let at = 1; at < block.length - LAST_MATCH_START; ) {
    const word = view.getInt32(at, true);
    const slot = Math.imul(word, 0x9e3779b1) >>> (32 - HASH_BITS);
    const earlier = seen[slot];
    seen[slot] = at;
    if (view.getInt32(earlier, true) !== word) {
      // Steps grow through data that does not compress.
      at += 1 + ((at - anchor) >> 6);
      continue;
    }
    let length = SHORTEST_MATCH;
    while (at + length < block.length - LAST_LITERALS && block[at + length] === block[earlier + length]) length++;
    to = writeLiterals(output, to, block.subarray(anchor, at), length - SHORTEST_MATCH);
    output[to++] = at - earlier;
    output[to++] = (at - earlier) >> 8;
    to = writeExtraLength(output, to, length - SHORTEST_MATCH);
    at += length;
    anchor = at;
  }
  return writeLiterals(output, to, block.subarray(anchor), 0);
}
