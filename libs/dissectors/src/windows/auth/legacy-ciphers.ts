/** The two algorithms that NTLM needs and that OpenSSL no longer offers by default. */

const ROUNDS = [
  {
    mix: (x: number, y: number, z: number) => (x & y) | (~x & z),
    add: 0,
    shifts: [3, 7, 11, 19],
    word: (i: number) => i,
  },
  {
    mix: (x: number, y: number, z: number) => (x & y) | (x & z) | (y & z),
    add: 0x5a827999,
    shifts: [3, 5, 9, 13],
    word: (i: number) => (i >> 2) + (i & 3) * 4,
  },
  {
    mix: (x: number, y: number, z: number) => x ^ y ^ z,
    add: 0x6ed9eba1,
    shifts: [3, 9, 11, 15],
    word: (i: number) => ((i & 1) << 3) | ((i & 2) << 1) | ((i & 4) >> 1) | (i >> 3),
  },
];
const BLOCK = 64;

/** RFC 1320. */
export function md4(message: Buffer): Buffer {
  const padded = Buffer.alloc(Math.ceil((message.length + 9) / BLOCK) * BLOCK);
  padded[message.copy(padded)] = 0x80;
  padded.writeUInt32LE(message.length * 8, padded.length - 8);
  let state = [0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476];
  for (let at = 0; at < padded.length; at += BLOCK) {
    let [a, b, c, d] = state;
    for (const { mix, add, shifts, word } of ROUNDS) {
      for (let i = 0; i < 16; i++) {
        const sum = (a + mix(b, c, d) + padded.readUInt32LE(at + 4 * word(i)) + add) | 0;
        [a, b, c, d] = [d, (sum << shifts[i & 3]) | (sum >>> (32 - shifts[i & 3])), b, c];
      }
    }
    state = [a, b, c, d].map((value, index) => (value + state[index]) >>> 0);
  }
  const digest = Buffer.alloc(16);
  for (const [index, value] of state.entries()) digest.writeUInt32LE(value, 4 * index);
  return digest;
}

export function rc4(key: Uint8Array, data: Uint8Array): Buffer {
  const box = Uint8Array.from({ length: 256 }, (_, index) => index);
  const swap = (i: number, j: number): void => {
    [box[i], box[j]] = [box[j], box[i]];
  };
  for (let i = 0, j = 0; i < box.length; i++) {
    j = (j + box[i] + key[i % key.length]) & 0xff;
    swap(i, j);
  }
  const result = Buffer.from(data);
  for (let at = 0, j = 0; at < result.length; at++) {
    const i = (at + 1) & 0xff;
    j = (j + box[i]) & 0xff;
    swap(i, j);
    result[at] ^= box[(box[i] + box[j]) & 0xff];
  }
  return result;
}
