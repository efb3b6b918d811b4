import { Limit } from '@dorsal/epan';

type Zlib = typeof import('node:zlib');
type Decoder = (zlib: Zlib, bytes: Uint8Array) => Buffer;

/** A stream that is cut short yields what it holds. */
function lenient(zlib: Zlib): import('node:zlib').ZlibOptions {
  return { maxOutputLength: Limit.message, finishFlush: zlib.constants.Z_SYNC_FLUSH };
}

const wrapped: Decoder = (zlib, bytes) => zlib.unzipSync(bytes, lenient(zlib));
const raw: Decoder = (zlib, bytes) => zlib.inflateRawSync(bytes, lenient(zlib));
const brotli: Decoder = (zlib, bytes) => zlib.brotliDecompressSync(bytes, { maxOutputLength: Limit.message });

/** Servers mix up gzip, zlib and bare deflate, so each of those names tries all three. */
const DECODERS: ReadonlyMap<string, readonly Decoder[]> = new Map([
  ['gzip', [wrapped, raw]],
  ['x-gzip', [wrapped, raw]],
  ['deflate', [wrapped, raw]],
  ['x-deflate', [wrapped, raw]],
  ['br', [brotli]],
]);

/** Undoes a content coding. Undefined if it is unknown, or the bytes are damaged or grow past the size limit. */
export function decompress(coding: string, bytes: Uint8Array): Buffer | undefined {
  for (const decode of DECODERS.get(coding.toLowerCase()) ?? []) {
    try {
      const plain = decode(process.getBuiltinModule('node:zlib'), bytes);
      if (plain.length > 0 || decode !== raw) return plain;
    } catch {
      // The next decoder may know the bytes.
    }
  }
  return undefined;
}
