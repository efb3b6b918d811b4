import { expand, type Packet } from '@dorsal/epan';
import { errorCode } from '@dorsal/system';

type Zlib = typeof import('node:zlib');
type Decoder = (zlib: Zlib, bytes: Uint8Array, maxOutputLength: number) => Buffer;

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
