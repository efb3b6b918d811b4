/** The security header of a protected frame, and its decryption. */
import {
  fields,
  hexBytes,
  hexDigits,
  type Packet,
  pref,
  preferences,
  type Reader,
  setting,
  string,
  u8,
  u24,
  u32,
} from '@dorsal/epan';
import { CCMP_HEADER, decryptCcmp, decryptWep, type Envelope, WEP_HEADER, WEP_ICV } from './ciphers.ts';
import { AddressAt } from './header.ts';
import { Keyring } from './keyring.ts';

const KEY_BYTE_AT = 3;
const EXTENDED_IV = 0x20;
/** LLC and SNAP for EAPOL, whose version is passed over, and the type of a key packet. */
const EAPOL_PREFIX = '\xaa\xaa\x03\x00\x00\x00\x88\x8e';
const CCMP_TRAILER = 8;
const TKIP_TRAILER = 12;
const KEY_PACKET = 3;

export const s = fields('wlan', {
  'wep.iv': u24('Initialization Vector', { base: 'hex' }),
  'wep.key': u8('Key Index'),
  'wep.icv': u32('WEP ICV', { base: 'hex' }),
  'tkip.extiv': string('TKIP Ext. Initialization Vector'),
  'ccmp.extiv': string('CCMP Ext. Initialization Vector'),
  'analysis.tk': string('TK', { generated: true }),
  'analysis.pmk': string('PMK', { generated: true }),
  'analysis.gtk': string('GTK', { generated: true }),
});

export const keyPrefs = preferences('wlan', {
  enable_decryption: pref.toggle('Decrypt with the keys of the 80211_keys table', true),
  ignore_wep: pref.choice('Whether the driver has decrypted frames that are marked as protected', 'no', {
    no: ['No'],
    without_iv: ['Yes - without IV'],
    with_iv: ['Yes - with IV'],
  }),
  '80211_keys': pref.table('WEP and WPA keys', ['Key type', 'Key']),
});

const keyrings = setting((p) => {
  const rows = p.preference(keyPrefs['80211_keys']);
  return rows.length > 0 && p.preference(keyPrefs.enable_decryption) ? new Keyring(rows) : undefined;
});

export function keyringOf(p: Packet): Keyring | undefined {
  return keyrings.of(p);
}

/** Shows the keyring a body that holds a message of a handshake. `frame` is a window on the header. */
export function watchHandshake(frame: Reader, body: Reader, p: Packet): void {
  const keyring = keyringOf(p);
  const start = body.pos + EAPOL_PREFIX.length;
  if (!keyring || !body.startsWith(EAPOL_PREFIX) || body.captured < start + 4 || body.u8At(start + 1) !== KEY_PACKET)
    return;
  const packet = body.bytesAt(start, Math.min(4 + body.u16At(start + 2, false), body.captured - start));
  keyring.noteHandshake(p, frame.etherAt(AddressAt.second), frame.etherAt(AddressAt.first), packet);
}

function wholeBody(r: Reader): Buffer {
  return r.available === r.remaining ? r.bytesAt(r.pos, r.remaining) : Buffer.alloc(0);
}

function openWep(r: Reader, p: Packet): Reader | undefined {
  r.group('WEP parameters', WEP_HEADER);
  r.add(s['wep.iv'], r.u24At(r.pos, false), r.pos, 3);
  r.add(s['wep.key'], r.u8At(r.pos + KEY_BYTE_AT) >> 6, r.pos + KEY_BYTE_AT, 1);
  const body = wholeBody(r);
  const plain = keyringOf(p)?.wepKeys.reduce<Buffer | undefined>(
    (found, key) => found ?? decryptWep(key, body),
    undefined,
  );
  if (body.length >= WEP_HEADER + WEP_ICV) {
    const at = r.length - WEP_ICV;
    r.add(s['wep.icv'], r.u32At(at, false), at, WEP_ICV)?.append(plain ? ' (correct)' : ' (not verified)');
    r.limit(at);
  }
  r.skip(WEP_HEADER).close();
  return plain && p.addSource('Decrypted WEP data', plain);
}

function openCcmp(r: Reader, p: Packet, envelope: Envelope, keyIndex: number): Reader | undefined {
  const candidates =
    keyringOf(p)?.candidates(p, r.etherAt(AddressAt.second), r.etherAt(AddressAt.first), keyIndex) ?? [];
  for (const { key, master, isGroup } of candidates) {
    const plain = decryptCcmp(key, envelope, wholeBody(r));
    if (!plain) continue;
    r.add(isGroup ? s['analysis.gtk'] : s['analysis.tk'], hexBytes(key));
    if (master) r.add(s['analysis.pmk'], hexBytes(master));
    return p.addSource('Decrypted CCMP data', plain);
  }
  return undefined;
}

/** Shows the security header at `pos` of a window on the frame, and returns the body if a key opens it. */
export function openProtected(r: Reader, p: Packet, envelope: Envelope): Reader | undefined {
  const leftovers = p.preference(keyPrefs.ignore_wep);
  if (leftovers === 'without_iv') return r.windowAt(r.pos);
  const isPlain = leftovers === 'with_iv';
  const keyByte = r.u8At(r.pos + KEY_BYTE_AT);
  if (!(keyByte & EXTENDED_IV)) return openWep(r, p) ?? (isPlain ? r.windowAt(r.pos) : undefined);
  const [first, second, third] = r.bytesAt(r.pos, CCMP_HEADER);
  // TKIP derives its second byte from its first, to avoid weak RC4 keys.
  const isTkip = second === ((first | 0x20) & 0x7f);
  const low = isTkip ? (first << 8) | third : (second << 8) | first;
  const field = isTkip ? s['tkip.extiv'] : s['ccmp.extiv'];
  r.group(isTkip ? 'TKIP parameters' : 'CCMP parameters', CCMP_HEADER);
  if (p.wants(field))
    r.add(field, `0x${(hexDigits(r.u32At(r.pos + 4, true), 8) + hexDigits(low, 4)).toUpperCase()}`, r.pos, CCMP_HEADER);
  r.add(s['wep.key'], keyByte >> 6, r.pos + KEY_BYTE_AT, 1);
  const plain = third === 0 ? openCcmp(r, p, envelope, keyByte >> 6) : undefined;
  r.skip(CCMP_HEADER).close();
  if (plain || !isPlain) return plain;
  return r.windowAt(r.pos, Math.max(0, r.remaining - (isTkip ? TKIP_TRAILER : CCMP_TRAILER)));
}
