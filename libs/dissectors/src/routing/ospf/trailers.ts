/** What may follow an OSPF packet: link-local signalling, RFC 5613, and the authentication trailer, RFC 7166. */
import { bytes, eachTlv, fields, flag, none, type Packet, type Reader, SET, u16, u32, u64 } from '@dorsal/epan';
import { grouped, type Kinds, type Step, showKind } from '../../shared/steps.ts';
import { common } from './common.ts';

export const f = fields('ospf', {
  'lls.checksum': u16('Checksum', { base: 'hex' }),
  'lls.data_length': u16('LLS Data Length', { unit: ' bytes' }),
  tlv_type: u16('TLV Type'),
  'lls.ext.options': u32('Options', {
    base: 'hex',
    summary: 'set',
    bits: {
      'lls.ext.options.rs': flag('(RS) Restart Signal', 2, SET),
      'lls.ext.options.lr': flag('(LR) LSDB Resynchronization', 1, SET),
    },
  }),
  'v2.lls.sequence_number': u32('Sequence number', { base: 'hex' }),
  'v2.lls.auth_data': bytes('Auth Data'),
  at: none('OSPF Authentication Trailer'),
  'at.auth_type': u16('Authentication Type', { labels: ['Reserved', 'HMAC Cryptographic Authentication'] }),
  'at.auth_data_len': u16('Authentication Data Length'),
  'at.reserved': u16('Reserved', { base: 'hex' }),
  'at.sa_id': u16('Security Association Identifier (SA ID)', { base: 'hex' }),
  'at.crypto_seq_nbr': u64('Cryptographic Sequence Number'),
  'at.auth_data': bytes('Authentication Data'),
});

const SIGNALS: Kinds = {
  1: ['Extended options TLV', f['lls.ext.options']],
  2: ['Crypto Authentication TLV', f['v2.lls.sequence_number'], f['v2.lls.auth_data']],
};

export function showSignalling(r: Reader, p: Packet): void {
  const block = r.take(r.u16At(r.pos + 2) * 4);
  block.group('OSPF LLS Data Block', block.length);
  block.show(f['lls.checksum']);
  block.add(f['lls.data_length'], block.u16() * 4, 2, 2);
  eachTlv(block, { typeSize: 2, lengthSize: 2, align: 4 }, (tlv, type) => {
    tlv.group(SIGNALS[type]?.[0] ?? 'Unknown LLS TLV', tlv.length);
    tlv.showAll(f.tlv_type, common.tlv_length);
    showKind(tlv, p, SIGNALS[type]);
    tlv.close();
  });
  block.close();
}

export const authenticationTrailer: Step = grouped(
  f.at,
  f['at.auth_type'],
  f['at.auth_data_len'],
  f['at.reserved'],
  f['at.sa_id'],
  f['at.crypto_seq_nbr'],
  f['at.auth_data'],
);
