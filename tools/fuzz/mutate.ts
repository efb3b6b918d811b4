import type { Random } from './random.ts';

/** The ends of ranges, small lengths and counts, and the bytes that have a meaning in text and in BER. */
const EDGE_BYTES = [0, 0, 1, 2, 3, 4, 8, 0x0a, 0x0d, 0x20, 0x2d, 0x30, 0x3a, 0x7f, 0x80, 0x81, 0x84, 0xc0, 0xfe, 0xff];
const EDGE_WORDS = '0000 0001 7fff 8000 ffff 00000000 00000001 7fffffff 80000000 fffffff8 ffffffff ffffffffffffffff'
  .split(' ')
  .map((digits) => Buffer.from(digits, 'hex'));
const EDGE_TOKENS = ' -1 0 0.5 4294967296 99999999999999999999 1e999 0x constructor __proto__ toString'.split(' ');
const EDGE_TEXTS = [
  ...EDGE_TOKENS,
  ...'% %zz \\ " \' ( ) [ ] { } < > = ; , : . / * \0 \r\n \r\n\r\n \t é \ud800'.split(' '),
];
const MOST_CHANGES = 8;
const LONGEST_PIECE = 64;
const MOST_REPEATS = 1000;
const SWOLLEN_SIZE = 65_000;

/** Changes `bytes` at `at`, in place or into a new buffer. */
type Change = (bytes: Buffer, at: number, random: Random) => Buffer;

function overwrite(bytes: Buffer, at: number, part: ArrayLike<number>): Buffer {
  Buffer.from(Uint8Array.from(part)).copy(bytes, at);
  return bytes;
}

function piece(bytes: Buffer, at: number, random: Random): Buffer {
  return bytes.subarray(at, at + 1 + random.small(LONGEST_PIECE));
}

function repeated(part: Buffer, random: Random): Buffer {
  return Buffer.concat(random.list(1 + random.small(MOST_REPEATS), () => part));
}

function insert(bytes: Buffer, at: number, part: Buffer): Buffer {
  return Buffer.concat([bytes.subarray(0, at), part, bytes.subarray(at)]);
}

/** These leave the lengths in outer headers right, so the damage reaches inner layers. */
const IN_PLACE: readonly Change[] = [
  (bytes, at, random) => overwrite(bytes, at, [random.below(256)]),
  (bytes, at, random) => overwrite(bytes, at, [random.pick(EDGE_BYTES)]),
  (bytes, at, random) => overwrite(bytes, at, [bytes[at] ^ (1 << random.below(8))]),
  (bytes, at, random) => overwrite(bytes, at, [bytes[at] + random.below(17) - 8]),
  (bytes, at, random) => overwrite(bytes, at, random.pick(EDGE_WORDS)),
  (bytes, at, random) => overwrite(bytes, at, random.pick(EDGE_WORDS).toReversed()),
  (bytes, at, random) => overwrite(bytes, at, Buffer.from(random.pick(EDGE_TEXTS))),
  (bytes, at, random) => overwrite(bytes, at, piece(bytes, random.below(bytes.length), random)),
];

/** Protocols of text look words up and parse numbers, so a whole one is swapped. */
function replaceWord(bytes: Buffer, at: number, random: Random): Buffer {
  const text = bytes.toString('latin1');
  const word = /\b\w[\w-]*/g;
  word.lastIndex = at;
  const { index = at } = word.exec(text) ?? {};
  const rest = bytes.subarray(Math.max(at, word.lastIndex));
  return Buffer.concat([bytes.subarray(0, index), Buffer.from(random.pick(EDGE_TOKENS)), rest]);
}

const RESHAPING: readonly Change[] = [
  replaceWord,
  replaceWord,
  (bytes, at) => bytes.subarray(0, at),
  (bytes, at, random) => Buffer.concat([bytes.subarray(0, at), bytes.subarray(at + piece(bytes, at, random).length)]),
  (bytes, at, random) => insert(bytes, at, Buffer.from(random.pick(EDGE_TEXTS))),
  (bytes, at, random) => insert(bytes, at, repeated(piece(bytes, at, random), random)),
  (bytes, at, random) => overwrite(bytes, at, repeated(piece(bytes, at, random), random)),
];

/** A copy with a few changes at `from` or after it, most of them near it. */
export function mutate(original: Uint8Array, random: Random, from: number = 0): Buffer {
  let bytes: Buffer = Buffer.from(original);
  for (let left = 1 + random.small(MOST_CHANGES); left > 0 && bytes.length > from; left--) {
    const room = bytes.length - from;
    const at = from + (random.oneIn(2) ? random.small(room) : random.below(room));
    bytes = random.pick(random.oneIn(5) ? RESHAPING : IN_PLACE)(bytes, at, random);
  }
  return bytes;
}

/** A copy in which one short piece is repeated to fill a large packet, which shows up deep recursion and square time. */
export function swell(bytes: Buffer, random: Random): Buffer {
  const at = random.below(bytes.length);
  const part = random.oneIn(4) ? Buffer.from(random.pick(EDGE_TEXTS)) : piece(bytes, at, random);
  const copies = part.length > 0 ? Math.floor(Math.max(0, SWOLLEN_SIZE - bytes.length) / part.length) : 0;
  return insert(bytes, at, Buffer.alloc(copies * part.length, part));
}

/** Bytes that pass for lengths, types and tags more often than uniform ones do. */
export function noise(length: number, random: Random): Buffer {
  return Buffer.from(random.list(length, () => (random.oneIn(2) ? random.pick(EDGE_BYTES) : random.small(256))));
}
