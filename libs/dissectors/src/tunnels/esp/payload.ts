/** What follows ESP's header, once keys or a guess open it. */

import { bool, bytes, fields, hex, type Item, type Packet, type Reader, u8 } from '@dorsal/epan';
import type { IpHeader } from '../../network/common.ts';
import { protocolName } from '../../network/common.ts';
import { hmac } from '../../security/decryption/primitives.ts';
import { gcmTag } from './algorithms.ts';
import { type Association, associationOf } from './associations.ts';
import { prefs } from './preferences.ts';

const HEADER_LENGTH = 8;
/** The pad length and the next header. */
const TRAILER_LENGTH = 2;
const USUAL_ICV_LENGTHS = [12, 16, 24, 32];

const f = fields('esp', {
  iv: bytes('ESP IV'),
  encrypted_data: bytes('ESP Encrypted Data'),
  decrypted_data: bytes('ESP Decrypted Data'),
  contained_data: bytes('ESP Contained Data'),
  pad: bytes('Pad'),
  pad_len: u8('ESP Pad Length'),
  protocol: u8('ESP Next Header', { base: 'hex' }),
  icv: bytes('ESP ICV'),
  icv_good: bool('Good', { generated: true }),
  icv_bad: bool('Bad', { generated: true }),
});

export { f as payloadFields };

const sized = (item: Item | undefined): Item | undefined => item?.append(` (${item.length} bytes)`);

/** Shows the rest of `r` as the ICV. */
function showIcv(r: Reader, label?: string, expected?: Buffer): void {
  const [start, length] = [r.pos, r.remaining];
  const isGood = expected?.subarray(0, length).equals(r.bytesAt(start, length));
  const item = r.show(f.icv, length);
  if (label) sized(item)?.append(` <${label}>`);
  if (!expected) item?.append(' [unchecked]');
  else item?.append(isGood ? ' [correct]' : ` [incorrect, should be ${expected.toString('hex', 0, length)}]`);
  r.enter(item);
  r.add(f.icv_good, isGood === true, start, length);
  r.add(f.icv_bad, isGood === false, start, length);
  r.close();
}

/** Hands on the `length` bytes at `pos`, whose trailer ends at `end`, and shows that if a protocol takes them. */
function handOver(r: Reader, p: Packet, length: number, end: number, ipHeader: IpHeader | undefined): boolean {
  const type = r.u8At(end - 1);
  // The flow of a UDP encapsulation is not that of what it carries.
  p.flow = undefined;
  if (!p.dispatch('ip.proto', type, r.windowAt(r.pos, length), ipHeader)) return false;
  r.skip(length);
  if (r.pos < end - TRAILER_LENGTH) r.show(f.pad, end - TRAILER_LENGTH - r.pos);
  r.show(f.pad_len);
  r.show(f.protocol)?.setLabel(`Next header: ${protocolName(type)} (${hex(type, 2)})`);
  return true;
}

function showPlaintext(p: Packet, plain: Buffer, ipHeader: IpHeader | undefined): void {
  const r = p.addSource('Decrypted Data', plain);
  sized(r.open(f.decrypted_data, r.length));
  const length = r.length - TRAILER_LENGTH - (plain.at(-TRAILER_LENGTH) ?? 0);
  if (length >= 0) sized(r.showAt(f.contained_data, 0, length));
  if (length < 0 || !handOver(r, p, length, r.length, ipHeader)) p.embed('data', r);
  r.close();
}

function showProtected(r: Reader, p: Packet, association: Association, ipHeader: IpHeader | undefined): void {
  const { cipher, cipherKey, icvLength, icvLabel, hash, hashKey } = association;
  const packet = r.bytesAt(0, r.length);
  const [start, end] = [HEADER_LENGTH + cipher.ivLength, r.length - icvLength];
  if (end <= start) return;
  const iv = packet.subarray(HEADER_LENGTH, start);
  const isWhole = (end - start) % cipher.blockLength === 0;
  const decrypts = p.preference(prefs.enable_encryption_decode);
  // A cipher that checks integrity itself needs the plaintext for that too.
  const needsPlain = decrypts || cipher.icvLength !== undefined;
  const plain = isWhole && needsPlain ? cipher.decrypt(cipherKey, iv, packet.subarray(start, end)) : undefined;
  if (decrypts) {
    if (iv.length > 0) sized(r.show(f.iv, iv.length));
    const item = sized(r.show(f.encrypted_data, end - start))?.append(` <${cipher.label}>`);
    if (!isWhole)
      item?.append(`[Invalid length, ciphertext should be a multiple of block size (${cipher.blockLength})]`);
  } else p.embed('data', r.take(end - HEADER_LENGTH));
  let expected: Buffer | undefined;
  if (p.preference(prefs.enable_authentication_check)) {
    if (hash) expected = hmac(hash, hashKey, packet.subarray(0, end));
    else if (cipher.icvLength && plain) expected = gcmTag(cipherKey, packet.subarray(0, HEADER_LENGTH), iv, plain);
  }
  if (icvLength > 0) showIcv(r, icvLabel, expected);
  if (decrypts && plain) showPlaintext(p, plain, ipHeader);
}

/** RFC 5879: before an ICV of a usual length stand padding that counts from 1, and a protocol that is known. */
function guessUnencrypted(r: Reader, p: Packet, ipHeader: IpHeader | undefined): void {
  for (const icvLength of USUAL_ICV_LENGTHS) {
    const end = r.length - icvLength;
    if (end - TRAILER_LENGTH < HEADER_LENGTH) return;
    const padding = r.u8At(end - TRAILER_LENGTH);
    const length = end - TRAILER_LENGTH - padding - HEADER_LENGTH;
    if (length <= 0 || !r.bytesAt(HEADER_LENGTH + length, padding).every((byte, index) => byte === index + 1)) continue;
    if (!handOver(r, p, length, end, ipHeader)) continue;
    showIcv(r);
    return;
  }
}

export function showPayload(r: Reader, p: Packet, spi: number, ipHeader: IpHeader | undefined): void {
  if (p.isQuoted) return;
  const usesKeys = p.preference(prefs.enable_encryption_decode) || p.preference(prefs.enable_authentication_check);
  const association = usesKeys ? associationOf(p, spi) : undefined;
  if (association) showProtected(r, p, association, ipHeader);
  else if (p.preference(prefs.enable_null_encryption_decode_heuristic) && r.captured === r.length)
    guessUnencrypted(r, p, ipHeader);
}
