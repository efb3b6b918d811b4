import { bytes, fields, flag, oidText, protocol, type Reader, SET, string, u8, u16, u64 } from '@dorsal/epan';
import { headerAt, oidLabel, TagClass, takeElement } from '../../shared/asn1/index.ts';
import type { TokenFacts } from './token.ts';

const Token = { getMic: 0x0101, wrap: 0x0102, cfxGetMic: 0x0404, cfxWrap: 0x0405 } as const;
const TOKENS: Readonly<Record<number, string>> = {
  1: 'KRB5_AP_REQ',
  2: 'KRB5_AP_REP',
  3: 'KRB5_ERROR',
  4: 'KERB_TGT_REQUEST',
  260: 'KERB_TGT_REPLY',
  513: 'KRB5_GSS_Delete_sec_context',
  [Token.getMic]: 'KRB5_GSS_GetMIC',
  [Token.wrap]: 'KRB5_GSS_Wrap',
  [Token.cfxGetMic]: 'KRB_TOKEN_CFX_GetMic',
  [Token.cfxWrap]: 'KRB_TOKEN_CFX_WRAP',
};
/** Tokens that hold a Kerberos message. */
const MESSAGE_TOKENS = [1, 2, 3, 4, 260];
const SEALED = 0x02;
const CFX_HEADER_SIZE = 16;
/** A confounder, a copy of the header and a checksum. */
const SEALED_OVERHEAD = 44;
const HMAC = 0x11;
const NO_SEALING = 0xffff;

const f = fields('spnego.krb5', {
  blob: bytes('krb5_blob'),
  oid: string('KRB5 OID', { name: 'spnego.krb5_oid', format: oidLabel }),
  tok_id: u16('krb5_tok_id', { base: 'hex', little: true, labels: TOKENS }),
  sgn_alg: u16('krb5_sgn_alg', {
    base: 'hex',
    little: true,
    labels: { 0: 'DES MAC MD5', 1: 'MD2.5', 2: 'DES MAC', [HMAC]: 'HMAC' },
  }),
  seal_alg: u16('krb5_seal_alg', {
    base: 'hex',
    little: true,
    labels: { 0: 'DES CBC', 16: 'RC4', [NO_SEALING]: 'None' },
  }),
  snd_seq: bytes('krb5_snd_seq', { size: 8 }),
  sgn_cksum: bytes('krb5_sgn_cksum'),
  confounder: bytes('krb5_confounder', { size: 8 }),
  filler: bytes('krb5_filler'),
  cfx_flags: u8('krb5_cfx_flags', {
    base: 'hex',
    summary: 'set',
    bits: {
      acceptor_subkey: flag('AcceptorSubkey', 4, SET),
      sealed: flag('Sealed', SEALED, SET),
      send_by_acceptor: flag('SendByAcceptor', 1, SET),
    },
  }),
  cfx_ec: u16('krb5_cfx_ec'),
  cfx_rrc: u16('krb5_cfx_rrc'),
  cfx_seq: u64('krb5_cfx_seq'),
});

type Wrapping = TokenFacts['wrapping'];

/** RFC 1964, and RFC 4757 for RC4. */
function classicToken(r: Reader, wraps: boolean): Wrapping {
  const signing = r.read(f.sgn_alg);
  const sealing = wraps ? r.read(f.seal_alg) : NO_SEALING;
  r.skip(wraps ? 2 : 4).show(f.snd_seq);
  r.show(f.sgn_cksum, 8);
  if (signing === HMAC && r.remaining > 0) r.show(f.confounder);
  return wraps ? { header: r.pos, trailer: 0, isSealed: sealing !== NO_SEALING } : undefined;
}

/** RFC 4121. The checksum follows the message unless it was rotated to the front. */
function cfxWrapToken(r: Reader): Wrapping {
  const isSealed = (r.read(f.cfx_flags) & SEALED) !== 0;
  r.show(f.filler, 1);
  const extra = r.read(f.cfx_ec);
  const rotation = r.read(f.cfx_rrc);
  r.show(f.cfx_seq);
  if (isSealed) {
    r.show(f.sgn_cksum, Math.min(r.remaining, extra + SEALED_OVERHEAD));
  } else if (rotation === 0) {
    r.showAt(f.sgn_cksum, r.length - extra, extra);
    return { header: r.pos, trailer: extra, isSealed };
  } else {
    r.show(f.sgn_cksum, extra);
  }
  return { header: r.pos, trailer: 0, isSealed };
}

function protectingToken(r: Reader, id: number): Wrapping {
  if (id === Token.cfxWrap) return cfxWrapToken(r);
  if (id === Token.wrap || id === Token.getMic) return classicToken(r, id === Token.wrap);
  if (id === Token.cfxGetMic) {
    r.show(f.cfx_flags);
    r.show(f.filler, 5);
    r.showAll(f.cfx_seq, f.sgn_cksum);
  }
  return undefined;
}

/** A wrapped message is no part of its token. */
function blobLength(r: Reader): number {
  if (r.u16At(0, true) !== Token.cfxWrap) return r.captured;
  const [extra, rotation] = [r.u16At(4), r.u16At(6)];
  const checksum = r.u8At(2) & SEALED ? extra + SEALED_OVERHEAD : rotation && extra;
  return Math.min(r.captured, CFX_HEADER_SIZE + checksum);
}

declare module '@dorsal/epan' {
  interface CallData {
    'spnego-krb5': TokenFacts | undefined;
  }
}

/** The tokens of the Kerberos mechanism of GSS-API. */
export const spnegoKrb5 = protocol({
  name: 'spnego-krb5',
  title: 'SPNEGO-KRB5',
  fields: f,
  ownRoot: true,
  calls: ['kerberos.token'],
  dissect(r, p, facts) {
    const tagClass = r.u8At() >> 6;
    r.open(f.blob, blobLength(r));
    if (tagClass !== 0) {
      const { tag, size } = headerAt(r);
      if (tag !== TagClass.application) return void p.embed('kerberos.token', r);
      const { body } = takeElement(r.skip(size));
      body.add(f.oid, oidText(body.bytesAt(0, body.length)), 0, body.length);
    }
    const id = r.read(f.tok_id);
    if (MESSAGE_TOKENS.includes(id)) return void p.embed('kerberos.token', r);
    const wrapping = protectingToken(r, id);
    if (facts) facts.wrapping = wrapping;
  },
});
