import { bytes, fields, hex, pref, preferences, type Reader, sharedFact, string, u32 } from '@dorsal/epan';
import type { Exchange } from '../rpc/xdr.ts';

export const handleFields = fields('nfs', {
  'fh.length': u32('length'),
  'fh.hash': u32('hash (CRC-32)', { base: 'hex', generated: true }),
  'fh.name': string('Name', { name: 'nfs.name', generated: true }),
  fhandle: bytes('FileHandle'),
});

/** Of version 2; later handles carry their length. */
export const FIXED_HANDLE_SIZE = 32;

export const handlePrefs = preferences('nfs', {
  file_name_snooping: pref.toggle('Show with each file handle the name by which it was obtained', false),
});

const LONGEST_HANDLE = 128;
const LONGEST_NAME = 1024;
const RELATIVE_NAMES = ['.', '..'];
const names = sharedFact<string, string>('nfs file names');

function showName(r: Reader, { p, memo, isReply }: Exchange, length: number): void {
  if (!p.preference(handlePrefs.file_name_snooping) || length > LONGEST_HANDLE) return;
  const handle = r.bytesAt(r.pos, length).toString('latin1');
  if (isReply && memo.name !== undefined && !RELATIVE_NAMES.includes(memo.name))
    names.set(p, handle, memo.name.slice(0, LONGEST_NAME));
  const name = names.get(p, handle);
  if (name !== undefined) r.add(handleFields['fh.name'], name, r.pos, 0);
}

/** Shows a file handle beneath a title, and returns the checksum by which people tell handles apart. */
export function readHandle(r: Reader, exchange: Exchange, title: string, size?: number): string {
  r.group(title);
  const length = size ?? r.read(handleFields['fh.length']);
  const hash = process.getBuiltinModule('node:zlib').crc32(r.bytesAt(r.pos, length));
  if (length > 0) {
    r.add(handleFields['fh.hash'], hash, r.pos, length);
    showName(r, exchange, length);
    r.show(handleFields.fhandle, length);
  }
  r.skip(-length & 3).close();
  return hex(hash, 8);
}
