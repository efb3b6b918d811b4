/** The Huffman code of HPACK, RFC 7541 appendix B. It is canonical, so the length of each symbol's code defines it. */
const END_OF_STRING = 256;
const LONGEST_CODE = 30;

const symbols = (text: string): number[] => [...Buffer.from(text, 'latin1')];

/** By the length of their codes, and then in order. */
const SYMBOLS: Readonly<Record<number, readonly number[]>> = {
  5: symbols('012aceiost'),
  6: symbols(' %-./3456789=A_bdfghlmnpru'),
  7: symbols(':BCDEFGHIJKLMNOPQRSTUVWYjkqvwxyz'),
  8: symbols('&*,;XZ'),
  10: symbols('!"()?'),
  11: symbols("'+|"),
  12: symbols('#>'),
  13: symbols('\0$@[]~'),
  14: symbols('^}'),
  15: symbols('<`{'),
  19: [92, 195, 208],
  20: [128, 130, 131, 162, 184, 194, 224, 226],
  21: [153, 161, 167, 172, 176, 177, 179, 209, 216, 217, 227, 229, 230],
  22: [
    129, 132, 133, 134, 136, 146, 154, 156, 160, 163, 164, 169, 170, 173, 178, 181, 185, 186, 187, 189, 190, 196, 198,
    228, 232, 233,
  ],
  23: [
    1, 135, 137, 138, 139, 140, 141, 143, 147, 149, 150, 151, 152, 155, 157, 158, 165, 166, 168, 174, 175, 180, 182,
    183, 188, 191, 197, 231, 239,
  ],
  24: [9, 142, 144, 145, 148, 159, 171, 206, 215, 225, 236, 237],
  25: [199, 207, 234, 235],
  26: [192, 193, 200, 201, 202, 205, 210, 213, 218, 219, 238, 240, 242, 243, 255],
  27: [203, 204, 211, 212, 214, 221, 222, 223, 241, 244, 245, 246, 247, 248, 250, 251, 252, 253, 254],
  28: [2, 3, 4, 5, 6, 7, 8, 11, 12, 14, 15, 16, 17, 18, 19, 20, 21, 23, 24, 25, 26, 27, 28, 29, 30, 31, 127, 220, 249],
  30: [10, 13, 22, END_OF_STRING],
};

const BY_LENGTH = Array.from({ length: LONGEST_CODE + 1 }, (_, length) => SYMBOLS[length] ?? []);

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
