import { groupState, type Packet, protocol, type Reader } from '@dorsal/epan';
import {
  after,
  asn1Module,
  decode,
  enumerated,
  explicit,
  GENERAL_STRING,
  OBJECT_IDENTIFIER,
  OCTET_STRING,
  optional,
  shownAs,
  type Type,
} from '../../shared/asn1/index.ts';
import { KERBEROS_OIDS, NTLM_MAGIC, NTLM_OID, type TokenFacts } from './token.ts';

const MECHANISMS = ['spnego-krb5', 'ntlmssp', 'ntlmssp_verf'];

const NEGOEX_MAGIC = 'NEGOEXTS';

interface Negotiation {
  /** The mechanism that was preferred, and then the one that was chosen. */
  oid?: string;
  /** Of the token being read. */
  facts?: TokenFacts;
}

const negotiations = groupState('spnego', (): Negotiation => ({}), 48);

function showToken(token: Reader, p: Packet, ntlm: 'ntlmssp' | 'ntlmssp_verf'): void {
  const { oid = '', facts } = negotiations.of(p);
  if (token.length === 0) return;
  if (token.startsWith(NTLM_MAGIC)) p.embed('ntlmssp', token, facts);
  else if (token.startsWith(NEGOEX_MAGIC)) p.embed('negoex', token);
  else if (oid === NTLM_OID) p.embed(ntlm, token, facts);
  else if (KERBEROS_OIDS.includes(oid)) p.embed('spnego-krb5', token, facts);
}

const tagged = <T>(number: number, type: Type<T>): Type<T | undefined> => optional(explicit(number, type));

const m = asn1Module('spnego');
const Token = after(OCTET_STRING, (token, { p }) => showToken(token, p, 'ntlmssp'));
const Signature = after(OCTET_STRING, (token, { p }) => showToken(token, p, 'ntlmssp_verf'));
const MechTypes = after(m.sequenceOf('MechType', OBJECT_IDENTIFIER), (oids, { p }) => {
  negotiations.of(p).oid = oids.find((oid) => oid === NTLM_OID || KERBEROS_OIDS.includes(oid));
});
const SupportedMech = after(OBJECT_IDENTIFIER, (oid, { p }) => {
  negotiations.of(p).oid = oid;
});
const ContextFlags = m.namedBits('ContextFlags', [
  'delegFlag',
  'mutualFlag',
  'replayFlag',
  'sequenceFlag',
  'anonFlag',
  'confFlag',
  'integFlag',
]);
const Hints = m.named(
  'negHints',
  m.sequence({ hintName: tagged(0, GENERAL_STRING), hintAddress: tagged(1, OCTET_STRING) }),
);
/** A server that speaks first (MS-SPNG) puts its hints where a client puts its signature. */
const HintsOrSignature = shownAs(undefined, m.choice({ negHints: Hints, mechListMIC: Signature }));

const NegotiationToken = m.choice({
  negTokenInit: explicit(
    0,
    m.sequence({
      mechTypes: tagged(0, MechTypes),
      reqFlags: tagged(1, ContextFlags),
      mechToken: tagged(2, Token),
      hints: tagged(3, HintsOrSignature),
      mechListMIC: tagged(4, OCTET_STRING),
    }),
  ),
  negTokenTarg: explicit(
    1,
    m.sequence({
      negResult: tagged(0, enumerated(['accept-completed', 'accept-incomplete', 'reject', 'request-mic'])),
      supportedMech: tagged(1, SupportedMech),
      responseToken: tagged(2, Token),
      mechListMIC: tagged(3, Signature),
    }),
  ),
});

declare module '@dorsal/epan' {
  interface CallData {
    spnego: TokenFacts | undefined;
  }
}

/** The negotiation of a GSS-API mechanism, RFC 4178. */
export const spnego = protocol({
  name: 'spnego',
  title: 'Simple Protected Negotiation',
  fields: m.fields(),
  calls: [...MECHANISMS, 'negoex'],
  needs: MECHANISMS,
  dissect(r, p, facts) {
    negotiations.of(p).facts = facts;
    if (r.startsWith(NTLM_MAGIC)) p.embed('ntlmssp', r, facts);
    else decode(r, p, NegotiationToken);
  },
});
