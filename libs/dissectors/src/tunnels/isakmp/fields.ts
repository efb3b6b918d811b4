import {
  bytes,
  type Field,
  fields,
  flag,
  hexDigits,
  ipv4,
  ipv6,
  type Labels,
  none,
  string,
  u8,
  u16,
  u32,
} from '@dorsal/epan';
import { IP_PROTOCOLS } from '../../network/ip-protocols.ts';
import * as names from './labels.ts';

const DOMAINS = ['ISAKMP', 'IPSEC', 'GDOI'];
const payloadName = (type: number): string => names.PAYLOADS[type] ?? (type < 128 ? 'Unassigned' : 'Private Use');

export const f = fields('isakmp', {
  ispi: bytes('Initiator SPI', { size: 8 }),
  rspi: bytes('Responder SPI', { size: 8 }),
  nextpayload: u8('Next payload', { labels: payloadName }),
  version: u8('Version', {
    base: 'hex',
    format: (version) => `${version >> 4}.${version & 15}`,
    bits: { mjver: u8('MjVer', { base: 'hex', mask: 0xf0 }), mnver: u8('MnVer', { base: 'hex', mask: 0x0f }) },
  }),
  exchangetype: u8('Exchange type', { labels: names.EXCHANGES }),
  messageid: u32('Message ID', { base: 'hex' }),
  length: u32('Length'),
  typepayload: u8('Payload', { labels: payloadName }),
  criticalpayload: flag('Critical Bit', 0x80, ['Critical', 'Not critical']),
  reserved7: u8('Reserved', { base: 'hex', mask: 0x7f }),
  reserved: bytes('Reserved', { size: 1 }),
  payloadlength: u16('Payload length'),
  datapayload: bytes('Data Payload'),
  'sa.doi': u32('Domain of interpretation', { labels: DOMAINS }),
  'sa.situation': bytes('Situation', { size: 4 }),
  'sa.situation.identity_only': flag('Identity Only', 1, undefined, { size: 4 }),
  'sa.situation.secrecy': flag('Secrecy', 2, undefined, { size: 4 }),
  'sa.situation.integrity': flag('Integrity', 4, undefined, { size: 4 }),
  'prop.number': u8('Proposal number'),
  'prop.transforms': u8('Proposal transforms'),
  spisize: u8('SPI Size'),
  spi: bytes('SPI'),
  spinum: u16('Number of SPIs'),
  'trans.number': u8('Transform number'),
  'trans.id': u8('Transform ID', { labels: ['RESERVED', 'KEY_IKE'] }),
  ipsecTransform: u8('Transform ID', {
    name: 'isakmp.trans.id',
    labels: { 2: 'DES', 3: '3DES', 11: 'NULL', 12: 'AES' },
  }),
  'tf.type': u8('Transform Type', {
    labels: [
      'RESERVED',
      'Encryption Algorithm (ENCR)',
      'Pseudo-random Function (PRF)',
      'Integrity Algorithm (INTEG)',
      'Diffie-Hellman Group (D-H)',
      'Extended Sequence Numbers (ESN)',
    ],
  }),
  'tf.id': u16('Transform ID'),
  'tf.id.encr': u16('Transform ID (ENCR)', { labels: names.CIPHERS }),
  'tf.id.prf': u16('Transform ID (PRF)', { labels: names.RANDOM_FUNCTIONS }),
  'tf.id.integ': u16('Transform ID (INTEG)', { labels: names.INTEGRITY }),
  'tf.id.dh': u16('Transform ID (D-H)', { labels: names.GROUPS }),
  'tf.id.esn': u16('Transform ID (ESN)', { labels: ['No Extended Sequence Numbers', 'Extended Sequence Numbers'] }),
  'key_exchange.dh_group': u16('DH Group #', { labels: names.GROUPS }),
  'key_exchange.data': bytes('Key Exchange Data'),
  'id.type': u8('ID type', { labels: names.IDENTITIES }),
  'id.protoid': u8('Protocol ID', { labels: IP_PROTOCOLS }),
  'id.port': u16('Port'),
  'id.data': none('Identification Data:'),
  'id.data.ipv4_addr': ipv4('ID_IPV4_ADDR'),
  'id.data.ipv4_subnet': ipv4('ID_IPV4_SUBNET'),
  'id.data.ipv4_range_start': ipv4('ID_IPV4_RANGE (Start)'),
  'id.data.ipv4_range_end': ipv4('ID_IPV4_RANGE (End)'),
  'id.data.ipv6_addr': ipv6('ID_IPV6_ADDR'),
  'id.data.fqdn': string('ID_FQDN'),
  'id.data.user_fqdn': string('ID_FQDN'),
  'id.data.key_id': bytes('ID_KEY_ID'),
  'cert.encoding': u8('Certificate Encoding', { labels: names.CERTIFICATES }),
  'cert.data': none('Certificate Data'),
  'certreq.type': u8('Certificate Type', { labels: names.CERTIFICATES }),
  'certreq.authority': bytes('Certificate Authority Data', { name: 'isakmp.ike.certreq.authority' }),
  hash: bytes('Hash DATA'),
  sig: bytes('Signature DATA'),
  nonce: bytes('Nonce DATA'),
  'notify.doi': u32('Domain of interpretation', { labels: DOMAINS }),
  'notify.data': bytes('Notification DATA'),
  'notify.data.dpd.are_you_there': u32('DPD ARE-YOU-THERE sequence'),
  'notify.data.dpd.are_you_there_ack': u32('DPD ARE-YOU-THERE-ACK sequence'),
  'notify.data.accepted_dh_group': u16('Accepted DH group number', { labels: names.GROUPS }),
  'notify.data.signature_hash_algorithms': u16('Supported Signature Hash Algorithm', {
    labels: ['Reserved', 'SHA1', 'SHA2-256', 'SHA2-384', 'SHA2-512', 'Identity'],
  }),
  'notify.data.ipcomp.cpi': u16('IPCOMP CPI'),
  'notify.data.ipcomp.transform_id': u8('IPCOMP Transform ID', {
    labels: { 1: 'OUI', 2: 'DEFLATE', 3: 'LZS', 4: 'LZJH' },
  }),
  'notify.data.redirect.gw_ident.type': u8('Gateway Identity Type', {
    labels: { 1: 'IPv4 address', 2: 'IPv6 address', 3: 'FQDN' },
  }),
  'notify.data.redirect.gw_ident.len': u8('Gateway Identity Length'),
  'notify.data.redirect.new_resp_gw_ident.ipv4': ipv4('New Responder Gateway Identity (IPv4)'),
  'notify.data.redirect.new_resp_gw_ident.ipv6': ipv6('New Responder Gateway Identity (IPv6)'),
  'notify.data.redirect.new_resp_gw_ident.fqdn': string('New Responder Gateway Identity (FQDN)'),
  'delete.doi': u32('Domain of interpretation', { labels: DOMAINS }),
  'delete.spi': bytes('Delete SPI'),
  vid_bytes: bytes('Vendor ID'),
  'vid.cisco_unity.major': u8('CISCO-UNITY Major version'),
  'vid.cisco_unity.minor': u8('CISCO-UNITY Minor version'),
  'vid.ms_nt5_isakmpoakley': u32('MS NT5 ISAKMPOAKLEY', {
    labels: { 2: 'Windows 2000', 3: 'Windows XP SP1', 4: 'Windows 2003 and Windows XP SP2', 5: 'Windows Vista' },
  }),
  vid_string: string('Vendor ID'),
  'ike.nat_hash': bytes('HASH of the address and port'),
  'enc.iv': bytes('Initialization Vector', { size: 4 }),
  'enc.data': none('Encrypted Data'),
  'frag.number': u16('Fragment Number'),
  'frag.total': u16('Total Fragments'),
  'frag.packetid': u16('Frag ID', { base: 'hex' }),
  'frag.seq': u8('Frag seq'),
  'frag.last': u8('Frag last', { labels: ['More fragments', 'Last fragment'] }),
});

/** The fields whose labels differ between the versions. */
export type VersionFields = Readonly<
  Record<'flags' | 'prop.protoid' | 'notify.protoid' | 'delete.protoid' | 'notify.msgtype', Field<number>>
>;

function versionFields(flags: Field<number>, protocols: Labels, notices: Labels): VersionFields {
  return fields('isakmp', {
    flags,
    'prop.protoid': u8('Protocol ID', { labels: protocols }),
    'notify.protoid': u8('Protocol ID', { labels: protocols }),
    'delete.protoid': u8('Protocol ID', { labels: protocols }),
    'notify.msgtype': u16('Notify Message Type', { labels: notices }),
  });
}

export const Flag = { encrypted: 1, initiator: 8, higherVersion: 0x10, response: 0x20 } as const;
export const roleOf = (flags: number): string => (flags & Flag.initiator ? 'Initiator' : 'Responder');
export const kindOf = (flags: number): string => (flags & Flag.response ? 'Response' : 'Request');
const offerOf = (flags: number): string =>
  flags & Flag.higherVersion ? 'A higher version enabled' : 'No higher version';

export const v1 = versionFields(
  u8('Flags', {
    base: 'hex',
    bits: {
      flag_e: flag('Encryption', Flag.encrypted, ['Encrypted', 'Not encrypted']),
      flag_c: flag('Commit', 2, ['Commit', 'No commit']),
      flag_a: flag('Authentication', 4, ['Authentication', 'No authentication']),
    },
  }),
  ['RESERVED', 'ISAKMP', 'IPSEC_AH', 'IPSEC_ESP', 'IPCOMP'],
  names.v1Notice,
);

export const v2 = versionFields(
  u8('Flags', {
    base: 'hex',
    format: (flags) => `0x${hexDigits(flags, 2)} (${roleOf(flags)}, ${offerOf(flags)}, ${kindOf(flags)})`,
    bits: {
      flag_i: flag('Initiator', Flag.initiator, [roleOf(Flag.initiator), roleOf(0)]),
      flag_v: flag('Version', Flag.higherVersion, [offerOf(Flag.higherVersion), offerOf(0)]),
      flag_r: flag('Response', Flag.response, [kindOf(Flag.response), kindOf(0)]),
    },
  }),
  ['RESERVED', 'IKE', 'AH', 'ESP'],
  names.v2Notice,
);
