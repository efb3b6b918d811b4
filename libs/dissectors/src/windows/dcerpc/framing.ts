/** Telling the PDUs of a connection apart. SMB needs this too, so it loads nothing else of DCE/RPC. */
import type { Reader } from '@dorsal/epan';

const VERSION = 5;
const LAST_TYPE = 20;
export const HEADER_SIZE = 16;
export const LITTLE_ENDIAN = 0x10;

export function isPdu(r: Reader): boolean {
  if (r.available < HEADER_SIZE || r.u8At(0) !== VERSION || r.u8At(1) > 1 || r.u8At(2) > LAST_TYPE) return false;
  const representation = r.u8At(4);
  return (
    (representation & ~0x11) === 0 &&
    r.u8At(5) <= 3 &&
    r.u16At(8, (representation & LITTLE_ENDIAN) !== 0) >= HEADER_SIZE
  );
}

export const pduLength = (r: Reader): number => r.u16At(8, (r.u8At(4) & LITTLE_ENDIAN) !== 0);
