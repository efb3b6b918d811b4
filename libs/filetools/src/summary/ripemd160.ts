/**
 * RIPEMD-160, as source text for a thread. The runtime's own is the slowest part of a summary, because it runs the
 * hash's two independent lines one after the other; unrolled side by side, the processor overlaps them.
 */
const ROUNDS = 5;
const WORDS = Array.from({ length: 16 }, (_, index) => index);
/** Each round takes the words of the round before in this order. */
const RHO = [7, 4, 13, 1, 10, 6, 15, 3, 12, 0, 9, 5, 2, 14, 11, 8];
/** By round and word. */
const SHIFTS = [
  [11, 14, 15, 12, 5, 8, 7, 9, 11, 13, 14, 15, 6, 7, 9, 8],
  [12, 13, 11, 15, 6, 9, 9, 7, 12, 15, 11, 13, 7, 8, 7, 7],
  [13, 15, 14, 11, 7, 7, 6, 8, 13, 14, 13, 12, 5, 5, 6, 9],
  [14, 11, 12, 14, 8, 6, 5, 5, 15, 12, 15, 14, 9, 9, 8, 6],
  [15, 12, 13, 13, 9, 5, 8, 6, 14, 11, 12, 11, 8, 6, 5, 5],
];

type Mix = (x: string, y: string, z: string) => string;
const MIXES: Mix[] = [
  (x, y, z) => `${y} ^ ${z} ^ ${x}`,
  (x, y, z) => `((${y} ^ ${z}) & ${x}) ^ ${z}`,
  (x, y, z) => `(${x} | ~${y}) ^ ${z}`,
  (x, y, z) => `(${x} & ${z}) | (${y} & ~${z})`,
  (x, y, z) => `${x} ^ (${y} | ~${z})`,
];

/** The 80 statements of one line, whose five registers are named `${name}0` to `${name}4`. */
function line(name: string, firstOrder: number[], mixes: Mix[], constants: number[]): string[] {
  const steps: string[] = [];
  for (let round = 0, order = firstOrder; round < ROUNDS; round++, order = order.map((word) => RHO[word])) {
    for (const word of order) {
      // The registers swap roles at each step, instead of their values.
      const [a, b, c, d, e] = [0, 1, 2, 3, 4].map((role) => name + ((role + 4 * steps.length) % 5));
      const shift = SHIFTS[round][word];
      steps.push(`
        ${a} = (((${a} + words[at + ${word}] + ${constants[round] | 0}) | 0) + (${mixes[round](b, c, d)})) | 0;
        ${a} = (((${a} << ${shift}) | (${a} >>> ${32 - shift})) + ${e}) | 0;
        ${c} = (${c} << 10) | (${c} >>> 22);`);
    }
  }
  return steps;
}

/** Declares `compress(state, words, at)`, which takes in the 16 words at `at`. Both arrays are `Int32Array`s. */
function compressSource(): string {
  const left = line('l', WORDS, MIXES, [0, 0x5a827999, 0x6ed9eba1, 0x8f1bbcdc, 0xa953fd4e]);
  const rightOrder = WORDS.map((index) => (9 * index + 5) % WORDS.length);
  const right = line('r', rightOrder, MIXES.toReversed(), [0x50a28be6, 0x5c4dd124, 0x6d703ef3, 0x7a6d76e9, 0]);
  return `function compress(state, words, at) {
    let l0 = state[0], l1 = state[1], l2 = state[2], l3 = state[3], l4 = state[4];
    let r0 = l0, r1 = l1, r2 = l2, r3 = l3, r4 = l4;
    ${left.map((step, index) => step + right[index]).join('')}
    const first = state[0];
    state[0] = state[1] + l2 + r3;
    state[1] = state[2] + l3 + r4;
    state[2] = state[3] + l4 + r0;
    state[3] = state[4] + l0 + r1;
    state[4] = first + l1 + r2;
  }`;
}

/** A thread that posts the hash of the file named by its `workerData`. It needs a little-endian processor. */
export function ripemd160Thread(blockSize: number): string {
  return `${compressSource()}
    const { parentPort, workerData: path } = require('node:worker_threads');
    const { openSync, readSync, closeSync } = require('node:fs');
    const state = Int32Array.of(0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476, 0xc3d2e1f0);
    const words = new Int32Array(${blockSize} / 4);
    const bytes = Buffer.from(words.buffer);
    const absorb = (size) => {
      for (let at = 0; at < size >> 2; at += 16) compress(state, words, at);
    };
    const fd = openSync(path, 'r');
    let total = 0, held = 0;
    for (let size; (size = readSync(fd, bytes, held, bytes.length - held, null)) > 0; total += size) {
      const filled = held + size;
      held = filled % 64;
      absorb(filled - held);
      bytes.copyWithin(0, filled - held, filled);
    }
    closeSync(fd);
    const padded = held < 56 ? 64 : 128;
    bytes.fill(0, held, padded)[held] = 0x80;
    bytes.writeBigUInt64LE(BigInt(total) * 8n, padded - 8);
    absorb(padded);
    parentPort.postMessage(Buffer.from(state.buffer).toString('hex'));`;
}
