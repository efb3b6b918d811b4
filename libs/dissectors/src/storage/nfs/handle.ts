import { bytes, fields, hex, type Reader, u32 } from '@dorsal/epan';

export const handleFields = fields('nfs', {
  'fh.length': u32('length'),
  'fh.hash': u32('hash (CRC-32)', { base: 'hex', generated: true }),
  fhandle: bytes('FileHandle'),
});

/** Of version 2; later handles carry their length. */
export const FIXED_HANDLE_SIZE = 32;

/** Shows a file handle beneath a title, and returns the checksum by which people tell handles apart. */
export function readHandle(r: Reader, title: string, size?: number): string {
  r.group(title);
  const length = size ?? r.read(handleFields['fh.length']);
  const hash = process.getBuiltinModule('node:zlib').crc32(r.bytesAt(r.pos, length));
  if (length > 0) {
    r.add(handleFields['fh.hash'], hash, r.pos, length);
    r.show(handleFields.fhandle, length);
  }
  r.skip(-length & 3).close();
  return hex(hash, 8);
}
