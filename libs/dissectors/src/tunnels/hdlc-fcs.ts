/** The check sequence that may end a frame of PPP or Cisco HDLC, RFC 1662 appendix C. */
import {
  checksumStatus,
  crc32Of,
  expert,
  fields,
  type Preference,
  pref,
  type Reader,
  readChecksum,
  u16,
  u32,
} from '@dorsal/epan';

export const fcsFields = fields('ppp', {
  fcs_16: u16('FCS 16', { base: 'hex', little: true }),
  fcs_32: u32('FCS 32', { base: 'hex', little: true }),
  'fcs.status': checksumStatus('FCS Status'),
  bad_checksum: expert('error', 'checksum', 'Bad checksum'),
});

type FcsType = 'none' | '16-bit' | '32-bit';

export function fcsPreference(): Preference<FcsType> {
  return pref.choice('The check sequence that frames end in', 'none', {
    none: ['None'],
    '16-bit': ['16-Bit'],
    '32-bit': ['32-Bit'],
  });
}

function crc16Of(r: Reader, offset: number, length: number): number {
  let crc = 0xffff;
  for (const byte of r.bytesAt(offset, length)) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0x8408 : crc >> 1;
  }
  return crc ^ 0xffff;
}

/** Verifies the sequence, if it was captured, and takes it off `r`, a window on the whole frame. */
export function takeFcs(r: Reader, type: FcsType): void {
  if (type === 'none') return;
  const [value, crcOf] = type === '16-bit' ? [fcsFields.fcs_16, crc16Of] : [fcsFields.fcs_32, crc32Of];
  const at = r.length - value.size;
  if (at < r.pos) return;
  if (r.captured === r.length)
    readChecksum(
      r.windowAt(at),
      { value, status: fcsFields['fcs.status'], bad: fcsFields.bad_checksum },
      crcOf(r, 0, at),
    );
  r.limit(at);
}
