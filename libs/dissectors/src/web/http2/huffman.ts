/** The Huffman code of HPACK, RFC 7541 appendix B. It is canonical, so the lengths of its codes define it. */

/** In bits, for the bytes 0 to 255 and then the end of a string. */
const CODE_LENGTHS = `
  13 23 28 28 28 28 28 28 28 24 30 28 28 30 28 28 28 28 28 28 28 28 30 28 28 28 28 28 28 28 28 28
   6 10 10 12 13  6  8 11 10 10  8 11  8  6  6  6  5  5  5  6  6  6  6  6  6  6  7  8 15  6 12 10
  13  6  7  7  7  7  7  7  7  7  7  7  7  7  7  7  7  7  7  7  7  7  7  7  8  7  8 13 19 13 14  6
  15  5  6  5  6  5  6  6  6  5  7  7  6  6  6  5  6  7  6  5  5  6  7  7  7  7  7 15 11 14 13 28
  20 22 20 20 22 22 22 23 22 23 23 23 23 23 24 23 24 24 22 23 24 23 23 23 23 21 22 23 22 23 23 24
  22 21 20 22 22 23 23 21 23 22 22 24 21 22 23 23 21 21 22 21 23 22 23 23 20 22 22 22 23 22 22 23
  26 26 20 19 22 23 22 25 26 26 26 27 27 26 24 25 19 21 26 27 27 26 27 24 21 21 26 26 28 27 27 27
  20 24 20 21 22 21 21 23 22 22 25 25 24 24 26 23 26 27 26 26 27 27 27 27 27 28 27 27 27 27 27 26
  30`
  .trim()
  .split(/\s+/)
  .map(Number);

/** Codes of one length count up in the order of their symbols. */
const BY_LENGTH = Array.from({ length: Math.max(...CODE_LENGTHS) + 1 }, (_, length) =>
  [...CODE_LENGTHS.keys()].filter((symbol) => CODE_LENGTHS[symbol] === length),
);

/** The text, a character for each byte. The code is complete, so any bits decode; those left over are padding. */
export function decodeHuffman(bytes: Uint8Array): string {
  const text = Buffer.allocUnsafe(Math.ceil((bytes.length * 8) / 5));
  let used = 0;
  let length = 0;
  /** How far the bits so far are past the first code of their length. */
  let rank = 0;
  for (const byte of bytes) {
    for (let bit = 7; bit >= 0; bit--) {
      rank = rank * 2 + ((byte >> bit) & 1);
      const candidates = BY_LENGTH[++length];
      if (rank < candidates.length) {
        text[used++] = candidates[rank];
        rank = length = 0;
      } else {
        rank -= candidates.length;
      }
    }
  }
  return text.toString('latin1', 0, used);
}
