/** Whether an NTLMv2 response was made with the user's own password, given as a preference: MS-NLMP, section 3.3.2. */
import { expert, fields, type Packet, pref, preferences, type Reader } from '@dorsal/epan';
import { md4, rc4 } from './legacy-ciphers.ts';

export const passwordPreferences = preferences('ntlmssp', {
  nt_password: pref.text('Password from which to derive session keys'),
});

export const passwordFields = fields('ntlmssp', {
  authenticated: expert('chat', 'security', 'Authenticated NTHASH'),
  sessionbasekey: expert('chat', 'security', 'SessionBaseKey'),
  sessionkey: expert('chat', 'security', 'SessionKey'),
});

export interface Proof {
  readonly user: string;
  readonly domain: string;
  readonly flags: number;
  readonly challenge: Buffer;
  readonly response: Buffer;
  /** Encrypted. */
  readonly sessionKey: Buffer;
}

const PROOF_SIZE = 16;
const V1_RESPONSE_SIZE = 24;
const KEY_EXCHANGE = 0x40000000;

function hmac(key: Buffer, ...parts: Buffer[]): Buffer {
  return process.getBuiltinModule('node:crypto').createHmac('md5', key).update(Buffer.concat(parts)).digest();
}

export function checkPassword(
  r: Reader,
  p: Packet,
  { user, domain, flags, challenge, response, sessionKey }: Proof,
): void {
  if (response.length <= V1_RESPONSE_SIZE) return;
  const hash = md4(Buffer.from(p.preference(passwordPreferences.nt_password), 'utf16le'));
  const key = hmac(hash, Buffer.from(user.toUpperCase() + domain, 'utf16le'));
  const proof = hmac(key, challenge, response.subarray(PROOF_SIZE));
  if (!proof.equals(response.subarray(0, PROOF_SIZE))) return;
  const baseKey = hmac(key, proof);
  const exported = flags & KEY_EXCHANGE ? rc4(baseKey, sessionKey) : baseKey;
  r.expert(
    passwordFields.authenticated,
    undefined,
    `NTLMv2 authenticated using <Global NT Password> (${hash.toString('hex', 0, 4)}...)`,
  );
  r.expert(passwordFields.sessionbasekey, undefined, `NTLMv2 BaseSessionKey (${baseKey.toString('hex')})`);
  r.expert(passwordFields.sessionkey, undefined, `NTLMSSP SessionKey (${exported.toString('hex')})`);
}
