/** The schemes of authentication: Basic (RFC 7617), Digest (RFC 7616), NTLM and Negotiate (RFC 4559). */
import { type Packet, printable, type Reader, untilNul } from '@dorsal/epan';
import { headerDetailFields as f } from './fields.ts';

const COMMA = 0x2c;

/** The protocols that read tokens. */
export const TOKEN_PROTOCOLS = ['ntlmssp', 'gss-api', 'kerberos'];

function showBasic(r: Reader, p: Packet): void {
  const text = r.text();
  // A challenge has parameters where credentials have a token.
  if (/^\w+=[^=]/.test(text)) return;
  const credentials = p.addSource('Basic Credentials', Buffer.from(text, 'base64'));
  r.add(f.authbasic, untilNul(credentials.textAt(0, credentials.length, 'utf8')), r.pos);
}

function showDigest(r: Reader): void {
  for (let comma = r.indexOf(COMMA); comma >= 0; comma = r.seek(comma + 1).indexOf(COMMA)) {
    r.note('', r.pos, comma - r.pos)?.setLabel(printable(r.textAt(r.pos, comma - r.pos)));
  }
}

function showToken(r: Reader, p: Packet): void {
  const token = p.addSource('NTLMSSP / GSSAPI Data', Buffer.from(r.text(), 'base64'));
  p.embed(token.startsWith('NTLMSSP') ? 'ntlmssp' : 'gss-api', token);
}

function showTicket(r: Reader, p: Packet): void {
  p.embed('kerberos', p.addSource('Kerberos Data', Buffer.from(r.text(), 'base64')));
}

const SCHEMES: readonly [prefix: string, show: (r: Reader, p: Packet) => void][] = [
  ['Basic ', showBasic],
  ['Digest', showDigest],
  ['NTLM ', showToken],
  ['Negotiate ', showToken],
  ['Kerberos ', showTicket],
];

/** `r` is at the header's value. */
export function showAuthorization(r: Reader, p: Packet): void {
  const [prefix = '', show] = SCHEMES.find(([each]) => r.startsWith(each)) ?? [];
  show?.(r.skip(prefix.length), p);
}
