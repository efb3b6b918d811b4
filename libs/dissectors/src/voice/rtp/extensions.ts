import { bytes, fields, none, type Reader, u8, u16, u32 } from '@dorsal/epan';

const ONE_BYTE_PROFILE = 0xbede;
const TWO_BYTE_PROFILE = 0x1000;
const APPLICATION_BITS = 0x000f;
const STOP_ID = 15;

export const x = fields('rtp', {
  'ext.profile': u16('Defined by profile', { base: 'hex', labels: {} }),
  'ext.len': u16('Extension length'),
  hdr_exts: none('Header extensions'),
  hdr_ext: u32('Header extension', { base: 'hex_dec' }),
  'ext.rfc5285.id': u8('Identifier'),
  'ext.rfc5285.len': u8('Length'),
  'ext.rfc5285.appbits': u8('Application Bits'),
  'ext.rfc5285.data': bytes('Extension Data'),
  'padding.data': bytes('Padding data'),
});

/** Passes over the zeros between elements, and says whether another follows. */
function reachElement(r: Reader): boolean {
  const start = r.pos;
  while (r.remaining > 0 && r.u8At() === 0) r.skip(1);
  if (r.remaining > 0 && r.pos > start) r.showAt(x['padding.data'], start, r.pos - start);
  return r.remaining > 0;
}

function showOneByteElements(r: Reader): void {
  while (reachElement(r) && r.u8At() >> 4 !== STOP_ID) {
    const length = (r.u8At() & 0x0f) + 1;
    r.group('RFC 5285 Header Extension (One-Byte Header)', 1 + length);
    r.add(x['ext.rfc5285.id'], r.u8At() >> 4, r.pos, 1);
    r.add(x['ext.rfc5285.len'], length, r.pos, 1);
    r.skip(1).show(x['ext.rfc5285.data'], length);
    r.close();
  }
}

function showTwoByteElements(r: Reader, applicationBits: number): void {
  while (reachElement(r)) {
    r.group('RFC 5285 Header Extension (Two-Byte Header)');
    r.add(x['ext.rfc5285.appbits'], applicationBits);
    r.show(x['ext.rfc5285.id']);
    r.show(x['ext.rfc5285.data'], r.read(x['ext.rfc5285.len']));
    r.close();
  }
}

/** The header extension of RFC 3550, and the elements that RFC 8285 puts in it. */
export function showExtension(r: Reader): void {
  const profile = r.read(x['ext.profile']);
  const length = r.read(x['ext.len']) * 4;
  if (length === 0) return;
  r.open(x.hdr_exts, length);
  const body = r.take(length);
  if (profile === ONE_BYTE_PROFILE) showOneByteElements(body);
  else if ((profile & ~APPLICATION_BITS) === TWO_BYTE_PROFILE) showTwoByteElements(body, profile & APPLICATION_BITS);
  else while (body.remaining > 0) body.show(x.hdr_ext);
  r.close();
}
