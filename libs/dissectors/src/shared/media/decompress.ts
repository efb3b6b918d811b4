import { expand, type Packet } from '@dorsal/epan';
import { engineOf, errorCode, pushThrough, type ZlibEngine } from '@dorsal/system';

type Zlib = typeof import('node:zlib');
type Decoder = (zlib: Zlib, bytes: Uint8Array, maxOutputLength: number) => Buffer;

const GZIP_MAGIC = 0x1f;
const DEFLATE_METHOD = 8;

/** Servers mix up gzip, zlib and bare deflate, so each of those names tries all three. */
const deflate: Decoder = (zlib, bytes, maxOutputLength) => {
  // A stream that is cut short yields what it holds.
  const options = { maxOutputLength, finishFlush: zlib.constants.Z_SYNC_FLUSH };
  try {
    return zlib.unzipSync(bytes, options);
  } catch (error) {
    if (errorCode(error) === 'ERR_BUFFER_TOO_LARGE') throw error;
    const plain = zlib.inflateRawSync(bytes, options);
    if (plain.length === 0) throw error;
    return plain;
  }
};

const DECODERS: ReadonlyMap<string, Decoder> = new Map([
  ['gzip', deflate],
  ['x-gzip', deflate],
  ['deflate', deflate],
  ['x-deflate', deflate],
  ['br', (zlib, bytes, maxOutputLength) => zlib.brotliDecompressSync(bytes, { maxOutputLength })],
]);

/** Undoes a content coding. Undefined if it is unknown, or the bytes are damaged or grow past the packet's limit. */
export function decompress(p: Packet, coding: string, bytes: Uint8Array): Buffer | undefined {
  const decode = DECODERS.get(coding.toLowerCase());
  return decode && expand(p, (most) => decode(process.getBuiltinModule('node:zlib'), bytes, most));
}

export function isKnownCoding(coding: string): boolean {
  return DECODERS.has(coding.toLowerCase());
}

function startEngine(coding: string, first: Uint8Array): ZlibEngine {
  const zlib = process.getBuiltinModule('node:zlib');
  if (coding.toLowerCase() === 'br') return engineOf(zlib.createBrotliDecompress());
  const hasHeader =
    first[0] === GZIP_MAGIC || ((first[0] & 0x0f) === DEFLATE_METHOD && (first[0] * 256 + first[1]) % 31 === 0);
  return engineOf(hasHeader ? zlib.createUnzip() : zlib.createInflateRaw());
}

/** Undoes a known coding without a limit, a part at a time. Each is valid until the next. Damage is thrown. */
export function* decompressInParts(coding: string, parts: Iterable<Uint8Array>): Generator<Buffer> {
  const output = Buffer.allocUnsafeSlow(1 << 20);
  let engine: ZlibEngine | undefined;
  try {
    for (const part of parts) {
      engine ??= startEngine(coding, part);
      yield* pushThrough(engine, part, 0, output);
    }
  } finally {
    engine?.destroy();
  }
}
