import { bytes, expert, fields, groupState, oidText, type Packet, protocol, type Reader, string } from '@dorsal/epan';
import { headerAt, oidLabel, TagClass, takeElement } from '../../shared/asn1/index.ts';
import { KERBEROS_OIDS, NTLM_MAGIC, NTLM_OID, SPNEGO_OID, type TokenFacts } from './token.ts';

const f = fields('gss-api', {
  OID: string('OID', { format: oidLabel }),
  token_object: bytes('Token object'),
  unknown_header: expert('warning', 'protocol', 'Unknown header', { name: 'gssapi.unknown_header' }),
});

const NTLM_SIGNATURE = '\x01\0\0\0';
/** The tokens of RFC 4121 that have no framing: a signature, and a wrapped message. */
const BARE_KERBEROS_TOKENS = ['\x04\x04', '\x05\x04'];
const MECHANISMS = ['spnego', 'spnego-krb5', 'ntlmssp', 'ntlmssp_verf'] as const;
type Mechanism = (typeof MECHANISMS)[number];

/** Only the first token of a context names its mechanism. */
const contexts = groupState('gss-api', (): { mechanism?: Mechanism } => ({}), 32);

function mechanismOf(oid: string): Mechanism | undefined {
  if (oid === SPNEGO_OID) return 'spnego';
  if (oid === NTLM_OID) return 'ntlmssp';
  return KERBEROS_OIDS.includes(oid) ? 'spnego-krb5' : undefined;
}

function bareMechanism(r: Reader): Mechanism | undefined {
  if (r.startsWith(NTLM_MAGIC)) return 'ntlmssp';
  if (r.startsWith(NTLM_SIGNATURE)) return 'ntlmssp_verf';
  return BARE_KERBEROS_TOKENS.some((id) => r.startsWith(id)) ? 'spnego-krb5' : undefined;
}

function initialToken(r: Reader, p: Packet, facts: TokenFacts | undefined): void {
  r.skip(headerAt(r).size);
  const { body } = takeElement(r);
  const oid = oidText(body.bytesAt(0, body.length));
  body.add(f.OID, oid, 0, body.length);
  const mechanism = mechanismOf(oid);
  if (mechanism === undefined) {
    r.show(f.token_object);
    return;
  }
  contexts.of(p).mechanism = mechanism;
  p.embed(mechanism, r, facts);
  if (facts?.wrapping) facts.wrapping = { ...facts.wrapping, header: facts.wrapping.header + r.pos };
}

declare module '@dorsal/epan' {
  interface CallData {
    'gss-api': TokenFacts | undefined;
  }
}

/** The framing of GSS-API tokens, RFC 2743, section 3.1. */
export const gssApi = protocol({
  name: 'gss-api',
  title: 'GSS-API Generic Security Service Application Program Interface',
  fields: f,
  calls: MECHANISMS,
  needs: MECHANISMS,
  dissect(r, p, facts) {
    const bare = bareMechanism(r);
    if (bare) return void p.embed(bare, r, facts);
    const { tag, isConstructed } = headerAt(r);
    if (tag === TagClass.application && isConstructed) return initialToken(r, p, facts);
    const isNegotiation = isConstructed && (tag === TagClass.context || tag === TagClass.context + 1);
    const mechanism = isNegotiation ? 'spnego' : contexts.of(p).mechanism;
    if (mechanism) return void p.embed(mechanism, r, facts);
    const text = `Unknown header (class=${(tag >> 28) & 3}, pc=${Number(isConstructed)}, tag=${tag & 0xfffffff})`;
    r.expertNote(f.unknown_header, text);
  },
});
