/** BLAKE2s with a key and a short digest (RFC 7693), which `node:crypto` does not offer. */

const BLOCK = 64;
const IV = [0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19];

const digits = (text: string): number[] => Array.from(text, (digit) => Number.parseInt(digit, 16));

/** For each round, the order of the message's words. */
const SCHEDULE = [
  '0123456789abcdef',
  'ea489fd61c02b753',
  'b8c052fdae367194',
  '7931dcbe265a40f8',
  '905724afe1bc683d',
  '2c6a0b834d75fe19',
  'c51fed4a0763928b',
  'db7ec13950f4862a',
  '6fe9b308c2d714a5',
  'a2847615fb9e3cd0',
].map(digits);

/** The columns of the state, then its diagonals. */
const LANES = ['048c', '159d', '26ae', '37bf', '05af', '16bc', '278d', '349e'].map(digits);

const rotate = (word: number, bits: number): number => (word >>> bits) | (word << (32 - bits));

function mix(v: Uint32Array, [a, b, c, d]: number[], word: number, first: number, second: number): void {
  v[a] += v[b] + word;
  v[d] = rotate(v[d] ^ v[a], first);
  v[c] += v[d];
  v[b] = rotate(v[b] ^ v[c], second);
}

function compress(state: Uint32Array, block: Buffer, hashed: number, isLast: boolean): void {
  const v = Uint32Array.of(...state, ...IV);
  v[12] ^= hashed;
  if (isLast) v[14] = ~v[14];
  for (const order of SCHEDULE) {
    LANES.forEach((lane, index) => {
      mix(v, lane, block.readUInt32LE(order[index * 2] * 4), 16, 12);
      mix(v, lane, block.readUInt32LE(order[index * 2 + 1] * 4), 8, 7);
    });
  }
  for (let index = 0; index < state.length; index++) state[index] ^= v[index] ^ v[index + 8];
}

export function keyedBlake2s(key: Buffer, message: Buffer, length: number): Buffer {
  const total = BLOCK + message.length;
  const input = Buffer.alloc(Math.ceil(total / BLOCK) * BLOCK);
  input.set(key);
  input.set(message, BLOCK);
  const state = Uint32Array.from(IV);
  state[0] ^= 0x01010000 | (key.length << 8) | length;
  for (let end = BLOCK; end <= input.length; end += BLOCK)
    compress(state, input.subarray(end - BLOCK), Math.min(end, total), end === input.length);
  const digest = Buffer.alloc(state.byteLength);
  for (const [index, word] of state.entries()) digest.writeUInt32LE(word, index * 4);
  return digest.subarray(0, length);
}
