/** The records of DNSSEC (RFC 4034, RFC 5155), of signed transactions, and those that publish keys. */
import {
  absoluteTime,
  bytes,
  expert,
  fields,
  flag,
  none,
  type Packet,
  printable,
  type Reader,
  ranges,
  string,
  Time,
  u8,
  u16,
  u32,
  YES_NO,
} from '@dorsal/epan';
import { ALGORITHMS, DIGESTS, NSEC3_HASHES, REPLY_CODES, TYPE_LABELS } from './constants.ts';
import { readName } from './names.ts';
import { type DataReader, plain, seconds, showName, summarize } from './record-data.ts';

const RSA_MD5 = 1;
const GSS_MODE = 3;
const BASE32_HEX = '0123456789abcdefghijklmnopqrstuv';
const algorithm = { labels: ALGORITHMS };
const ALLOWED = ['Not Allowed', 'Allowed'] as const;
const VALID = ['Valid', 'Invalid'] as const;

export const securityFields = fields('dns', {
  'rrsig.type_covered': u16('Type Covered', { labels: TYPE_LABELS }),
  'rrsig.algorithm': u8('Algorithm', algorithm),
  'rrsig.labels': u8('Labels'),
  'rrsig.original_ttl': seconds('Original TTL'),
  'rrsig.signature_expiration': absoluteTime('Signature Expiration'),
  'rrsig.signature_inception': absoluteTime('Signature Inception'),
  'rrsig.key_tag': u16('Key Tag'),
  'rrsig.signers_name': string("Signer's name"),
  'rrsig.signature': bytes('Signature'),
  'dnskey.flags': u16('Flags', {
    base: 'hex',
    bits: {
      'dnskey.flags.zone_key': flag('Zone Key', 0x100, [
        'This is the zone key for specified zone',
        'This it not a zone key',
      ]),
      'dnskey.flags.key_revoked': flag('Key Revoked', 0x80, YES_NO),
      'dnskey.flags.secure_entry_point': flag('Key Signing Key', 1, YES_NO),
      'dnskey.flags.reserved': u16('Key Signing Key', { base: 'hex', mask: 0xfe7e }),
    },
  }),
  'dnskey.protocol': u8('Protocol'),
  'dnskey.algorithm': u8('Algorithm', algorithm),
  'dnskey.key_id': u16('Key id', { generated: true }),
  'dnskey.public_key': bytes('Public Key'),
  'key.flags': u16('Flags', {
    base: 'hex',
    bits: {
      'key.flags.authentication': flag('Key allowed for authentication', 0x8000, ALLOWED),
      'key.flags.confidentiality': flag('Key allowed for confidentiality', 0x4000, ALLOWED),
      'key.flags.required': flag('Key required', 0x2000, ['Experimental or optional', 'Required']),
      'key.flags.associated_user': flag('Key is associated with a user', 0x400, YES_NO),
      'key.flags.associated_named_entity': flag('Key is associated with the named entity', 0x200, YES_NO),
      'key.flags.ipsec': flag('Key use with IPSEC', 0x80, VALID),
      'key.flags.mime': flag('Key use with MIME security multiparts', 0x40, VALID),
      'key.flags.signatory': u16('Signatory', { mask: 0xf }),
    },
  }),
  'key.protocol': u8('Protocol'),
  'key.algorithm': u8('Algorithm', algorithm),
  'key.key_id': u16('Key ID', { generated: true }),
  'key.public_key': bytes('Public Key'),
  'ds.key_id': u16('Key id', { base: 'hex' }),
  'ds.algorithm': u8('Algorithm', algorithm),
  'ds.digest_type': u8('Digest Type', { labels: DIGESTS }),
  'ds.digest': bytes('Digest'),
  'nsec.next_domain_name': string('Next Domain Name'),
  bitmapType: u16('Type', {
    name: 'dns.resp.type',
    labels: TYPE_LABELS,
    label: (type) => `RR type in bit map: ${TYPE_LABELS[type] ?? `Unknown (${type})`}`,
  }),
  'nsec3.algo': u8('Hash algorithm', { labels: NSEC3_HASHES }),
  'nsec3.flags': u8('NSEC3 flags', {
    bits: {
      'nsec3.flags.opt_out': flag('NSEC3 Opt-out flag', 1, [
        'Additional insecure delegations allowed',
        'Additional insecure delegations forbidden',
      ]),
    },
  }),
  parameterFlags: u8('NSEC3 flags', { name: 'dns.nsec3.flags' }),
  'nsec3.iterations': u16('NSEC3 iterations'),
  'nsec3.salt_length': u8('Salt length'),
  'nsec3.salt_value': bytes('Salt value'),
  'nsec3.hash_length': u8('Hash length'),
  'nsec3.hash_value': string('Next hashed owner', { generated: true }),
  'csync.soa': u32('SOA'),
  'csync.flags': u16('Flags', {
    base: 'hex',
    bits: { 'csync.flags.immediate': flag('immediate', 1), 'csync.flags.soaminimum': flag('soaminimum', 2) },
  }),
  'csync.type_bitmap': bytes('Type Bitmap'),
  'zonemd.serial': u32('Serial'),
  'zonemd.scheme': u8('Scheme', {
    labels: ranges([1, 1, 'SIMPLE'], [2, 239, 'Unassigned'], [240, 254, 'Private Use'], [0, 255, 'Reserved']),
  }),
  'zonemd.hash_algo': u8('Hash Algorithm', {
    labels: ranges(
      [1, 1, 'SHA-384'],
      [2, 2, 'SHA-512'],
      [3, 239, 'Unassigned'],
      [240, 254, 'Private Use'],
      [0, 255, 'Reserved'],
    ),
  }),
  'zonemd.digest': bytes('Digest'),
  'cert.type': u16('Type', {
    labels: {
      1: 'PKIX',
      2: 'SPKI',
      3: 'PGP',
      4: 'IPKIX',
      5: 'ISPKI',
      6: 'IPGP',
      7: 'ACPKIX',
      8: 'IACPKIX',
      253: 'Private, URI',
      254: 'Private, OID',
    },
  }),
  'cert.key_tag': u16('Key Tag', { base: 'hex' }),
  'cert.algorithm': u8('Algorithm', algorithm),
  'cert.certificate': bytes('Certificate (or CRL)'),
  'sshfp.algorithm': u8('Algorithm', { labels: ['Reserved', 'RSA', 'DSA', 'ECDSA', 'Ed25519', 'XMSS'] }),
  'sshfp.fingerprint.type': u8('Fingerprint type', { labels: ['Reserved', 'SHA1', 'SHA256'] }),
  'sshfp.fingerprint': bytes('Fingerprint'),
  'tlsa.certificate_usage': u8('Certificate Usage', {
    labels: [
      'CA constraint (PKIX-TA)',
      'Service certificate constraint (PKIX-EE)',
      'Trust anchor assertion (DANE-TA)',
      'Domain-issued certificate (DANE-EE)',
    ],
  }),
  'tlsa.selector': u8('Selector', { labels: ['Full certificate (Cert)', 'SubjectPublicKeyInfo (SPKI)'] }),
  'tlsa.matching_type': u8('Matching Type', {
    labels: ['No Hash Used (Full)', '256 bit hash by SHA2 (SHA2-256)', '512 bit hash by SHA2 (SHA2-512)'],
  }),
  'tlsa.certificate_association_data': bytes('Certificate Association Data'),
  openpgpkey: string('OpenPGP Key'),
  'tkey.algo_name': string('Algorithm name'),
  'tkey.signature_inception': absoluteTime('Signature Inception'),
  'tkey.signature_expiration': absoluteTime('Signature Expiration'),
  'tkey.mode': u16('Mode', {
    labels: { 1: 'Server assigned', 2: 'Diffie Hellman', 3: 'GSSAPI', 4: 'Resolver assigned', 5: 'Delete' },
  }),
  'tkey.error': u16('Error', { labels: REPLY_CODES }),
  'tkey.key_size': u16('Key Size'),
  'tkey.key_data': bytes('Key Data'),
  'tkey.other_size': u16('Other Size'),
  'tkey.other_data': bytes('Other Data'),
  'tsig.algorithm_name': string('Algorithm Name'),
  'tsig.time_signed': absoluteTime('Time Signed'),
  'tsig.fudge': u16('Fudge'),
  'tsig.mac_size': u16('MAC Size'),
  'tsig.mac': none('MAC'),
  'tsig.original_id': u16('Original Id'),
  'tsig.error': u16('Error', { labels: REPLY_CODES }),
  'tsig.other_len': u16('Other Len'),
  'tsig.other_data': bytes('Other Data'),
  'tsig.noalg': expert('warning', 'undecoded', 'No dissector for algorithm'),
});
const f = securityFields;

/** RFC 4034, appendix B. */
function keyTag(data: Uint8Array): number {
  if (data[3] === RSA_MD5) return ((data.at(-3) ?? 0) << 8) | (data.at(-2) ?? 0);
  const sum = data.reduce((total, byte, index) => total + (index & 1 ? byte : byte << 8), 0);
  return (sum + (sum >> 16)) & 0xffff;
}

function key(prefix: 'key' | 'dnskey'): DataReader {
  return (r) => {
    const tag = keyTag(r.bytesAt(r.pos, r.remaining));
    r.showAll(f[`${prefix}.flags`], f[`${prefix}.protocol`], f[`${prefix}.algorithm`]);
    r.add(f[`${prefix}.key_id`], tag);
    if (r.remaining > 0) r.show(f[`${prefix}.public_key`]);
  };
}

function readSignature(r: Reader, p: Packet): void {
  r.showAll(f['rrsig.type_covered'], f['rrsig.algorithm'], f['rrsig.labels'], f['rrsig.original_ttl']);
  r.showAll(f['rrsig.signature_expiration'], f['rrsig.signature_inception'], f['rrsig.key_tag']);
  showName(r, p, f['rrsig.signers_name']);
  if (r.remaining > 0) r.show(f['rrsig.signature'], r.remaining);
}

function showTypeBitmap(r: Reader): void {
  while (r.remaining > 0) {
    const block = r.u8();
    for (let index = 0, length = r.u8(); index < length; index++) {
      const bits = r.u8();
      for (let bit = 0; bit < 8; bit++)
        if (bits & (0x80 >> bit)) r.add(f.bitmapType, block * 256 + index * 8 + bit, r.pos - 1, 1);
    }
  }
}

function showHashing(r: Reader, flags: typeof f.parameterFlags): void {
  r.showAll(f['nsec3.algo'], flags, f['nsec3.iterations']);
  r.show(f['nsec3.salt_value'], r.read(f['nsec3.salt_length']));
}

function base32Hex(data: Uint8Array): string {
  const bits = [...data].map((byte) => byte.toString(2).padStart(8, '0')).join('');
  return bits.replace(/.{1,5}/g, (group) => BASE32_HEX[Number.parseInt(group.padEnd(5, '0'), 2)]);
}

const readDelegation = plain(f['ds.key_id'], f['ds.algorithm'], f['ds.digest_type'], f['ds.digest']);

export const SECURITY_READERS: Readonly<Record<number, DataReader>> = {
  24: readSignature,
  25: key('key'),
  37: plain(f['cert.type'], f['cert.key_tag'], f['cert.algorithm'], f['cert.certificate']),
  43: readDelegation,
  44: plain(f['sshfp.algorithm'], f['sshfp.fingerprint.type'], f['sshfp.fingerprint']),
  46: readSignature,
  47(r, p) {
    const next = showName(r, p, f['nsec.next_domain_name']);
    summarize(r, p, `next domain name ${next}`, next);
    showTypeBitmap(r);
  },
  48: key('dnskey'),
  50(r) {
    showHashing(r, f['nsec3.flags']);
    const length = r.read(f['nsec3.hash_length']);
    if (length > 0) r.add(f['nsec3.hash_value'], base32Hex(r.bytes(length)), r.pos - length, length);
    showTypeBitmap(r);
  },
  51(r, p, owner) {
    p.info?.append(` ${printable(owner)}`);
    showHashing(r, f.parameterFlags);
  },
  52(r, p, owner) {
    p.info?.append(` ${printable(owner)}`);
    r.showAll(
      f['tlsa.certificate_usage'],
      f['tlsa.selector'],
      f['tlsa.matching_type'],
      f['tlsa.certificate_association_data'],
    );
  },
  59: readDelegation,
  60: key('dnskey'),
  61: plain(f.openpgpkey),
  62(r) {
    r.showAll(f['csync.soa'], f['csync.flags']);
    r.showAt(f['csync.type_bitmap'], r.pos);
    showTypeBitmap(r);
  },
  63: plain(f['zonemd.serial'], f['zonemd.scheme'], f['zonemd.hash_algo'], f['zonemd.digest']),
  249(r, p) {
    showName(r, p, f['tkey.algo_name']);
    r.showAll(f['tkey.signature_inception'], f['tkey.signature_expiration']);
    const mode = r.read(f['tkey.mode']);
    r.show(f['tkey.error']);
    const size = r.read(f['tkey.key_size']);
    if (size > 0) {
      r.open(f['tkey.key_data'], size);
      const token = r.take(size);
      if (mode === GSS_MODE) p.embed('gss-api', token);
      r.close();
    }
    const other = r.read(f['tkey.other_size']);
    if (other > 0) r.show(f['tkey.other_data'], other);
  },
  250(r, p) {
    const name = readName(r, f['tsig.algorithm_name']);
    r.add(f['tsig.time_signed'], new Time(r.uint(6)), r.pos - 6, 6);
    r.show(f['tsig.fudge']);
    const size = r.read(f['tsig.mac_size']);
    if (size > 0) {
      r.open(f['tsig.mac'], size);
      const mac = r.take(size);
      if (name !== 'gss.microsoft.com' || !p.embed('gss-api', mac))
        r.expert(f['tsig.noalg'], undefined, `No dissector for algorithm:${printable(name)}`);
      r.close();
    }
    r.showAll(f['tsig.original_id'], f['tsig.error']);
    const other = r.read(f['tsig.other_len']);
    if (other > 0) r.show(f['tsig.other_data'], other);
  },
  32769: readDelegation,
};
