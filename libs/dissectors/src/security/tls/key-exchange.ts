/** The key exchange messages, whose layout the cipher suite decides. */
import type { Field, Reader } from '@dorsal/epan';
import { keyExchangeOf } from './cipher-suites.ts';
import { Version } from './labels.ts';
import type { Context, Layout } from './session.ts';
import { opaque, showSignatureScheme } from './vectors.ts';

const NAMED_CURVE = 3;

export function namesSignatureSchemes({ session: { version } }: Context): boolean {
  return version === Version.tls12 || version === Version.tls13 || version === Version.dtls12;
}

export function showSignature(r: Reader, c: Context, length: Field<number>, signature: Field): void {
  if (namesSignatureSchemes(c)) showSignatureScheme(r, c.f);
  opaque(r, c.f, length, signature);
}

const signature: Layout = (r, c) => r.remaining > 0 && showSignature(r, c, c.f.sig_len, c.f.sig);
const hint: Layout = (r, { f }) => opaque(r, f, f.hint_len, f.hint);
const identity: Layout = (r, { f }) => opaque(r, f, f.identity_len, f.identity);
const clientPoint: Layout = (r, { f }) => opaque(r, f, f.client_point_len, f.client_point);
const clientValue: Layout = (r, { f }) => opaque(r, f, f.yc_len, f.yc);

function curve(r: Reader, { f }: Context): void {
  if (r.read(f.server_curve_type) !== NAMED_CURVE) return void r.take();
  r.show(f.server_named_curve);
  opaque(r, f, f.server_point_len, f.server_point);
}

function group(r: Reader, { f }: Context): void {
  opaque(r, f, f.p_len, f.p);
  opaque(r, f, f.g_len, f.g);
  opaque(r, f, f.ys_len, f.ys);
}

function exportKey(r: Reader, { f }: Context): void {
  opaque(r, f, f.modulus_len, f.modulus);
  opaque(r, f, f.exponent_len, f.exponent);
}

function premaster(r: Reader, { f, p, session }: Context): void {
  const hasLength = session.version !== Version.ssl3 && session.version !== Version.dtlsOpenSsl;
  if (!hasLength) r.showAt(f.epms, r.pos, r.remaining);
  const encrypted = hasLength ? opaque(r, f, f.epms_len, f.epms) : r.take();
  session.keys?.onEncryptedPremaster(p, encrypted.bytes());
}

/** The first entry whose pattern fits the suite's key exchange holds. */
type Exchanges = readonly (readonly [pattern: RegExp, title: string, ...parts: Layout[]])[];

const SERVER: Exchanges = [
  [/^(RSA_)?PSK$/, 'PSK Server Params', hint],
  [/^ECDHE_PSK$/, 'EC Diffie-Hellman Server Params', hint, curve],
  [/PSK/, 'Diffie-Hellman Server Params', hint, group],
  [/^ECDH/, 'EC Diffie-Hellman Server Params', curve, signature],
  [/^DH/, 'Diffie-Hellman Server Params', group, signature],
  [/^RSA$/, 'RSA-EXPORT Server Params', exportKey, signature],
];

const CLIENT: Exchanges = [
  [/^PSK$/, 'PSK Client Params', identity],
  [/^RSA_PSK$/, 'RSA PSK Client Params', identity, premaster],
  [/^ECDHE_PSK$/, 'EC Diffie-Hellman Client Params', identity, clientPoint],
  [/PSK/, 'Diffie-Hellman Client Params', identity, clientValue],
  [/^ECDH/, 'EC Diffie-Hellman Client Params', clientPoint],
  [/^DH/, 'Diffie-Hellman Client Params', clientValue],
  [/^RSA$/, 'RSA Encrypted PreMaster Secret', premaster],
];

function keyExchange(exchanges: Exchanges): Layout {
  return (r, c) => {
    const name = keyExchangeOf(c.session.suite);
    const found = exchanges.find(([pattern]) => pattern.test(name));
    if (!found) return;
    const [, title, ...parts] = found;
    r.group(title, r.length);
    for (const part of parts) part(r, c);
    r.close();
  };
}

export const serverKeyExchange: Layout = keyExchange(SERVER);
export const clientKeyExchange: Layout = keyExchange(CLIENT);
