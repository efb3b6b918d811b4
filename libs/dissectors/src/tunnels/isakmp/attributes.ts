/** The attributes of a transform, RFC 2408 section 3.3. */
import { bytes, type Field, type FieldTable, fields, flag, labelOf, none, type Reader, u16, u32 } from '@dorsal/epan';
import { namesOf, numbered } from '../../shared/steps.ts';
import { GROUPS } from './labels.ts';

const IS_SHORT = 0x8000;

type Attributes = Readonly<Record<number, readonly [name: string, key?: string, value?: Field<number>]>>;

export interface AttributeSet {
  readonly fields: FieldTable;
  /** Shows each attribute in the rest of `r`. */
  show(r: Reader): void;
}

function attributeSet(prefix: string, title: string, attributes: Attributes): AttributeSet {
  const f = fields(prefix, {
    head: none(title, { name: prefix }),
    format: flag('Format', IS_SHORT, ['Type/Value (TV)', 'Type/Length/Value (TLV)']),
    type: u16('Type', { labels: namesOf(attributes) }),
    length: u16('Length'),
    value: bytes('Value'),
  });
  const values = Object.values(attributes).flatMap(([, key, field]) => (key && field ? [[key, field]] : []));

  function showOne(r: Reader): void {
    const item = r.open(f.head);
    const isShort = r.peek(f.format);
    const type = r.u16() & ~IS_SHORT;
    r.add(f.type, type, r.pos - 2, 2);
    const length = isShort ? 2 : r.read(f.length);
    const [name = `Unknown Attribute Type (${type})`, , field] = attributes[type] ?? [];
    item?.append(` (t=${type},l=${length}): ${name}`);
    if (length > 0) r.peek(f.value, length);
    if (field && length > 0 && length <= 4) {
      const value = r.peek(field, length);
      item?.append(`: ${field.options.labels ? (labelOf(field.options.labels, value) ?? `Unknown ${value}`) : value}`);
    }
    r.skip(length).close();
  }

  return {
    fields: { ...f, ...fields(prefix, Object.fromEntries(values)) },
    show(r) {
      while (r.remaining > 0) showOne(r);
    },
  };
}

const lifeType = (): Field<number> => u16('Life Type', { labels: ['RESERVED', 'Seconds', 'Kilobytes'] });

const AUTHENTICATIONS = {
  ...numbered(
    0,
    'RESERVED',
    'Pre-shared key',
    'DSS signatures',
    'RSA signatures',
    'Encryption with RSA',
    'Revised encryption with RSA',
  ),
  ...numbered(
    9,
    'ECDSA with SHA-256 on the P-256 curve',
    'ECDSA with SHA-384 on the P-384 curve',
    'ECDSA with SHA-512 on the P-521 curve',
  ),
  ...numbered(64221, 'HybridInitRSA', 'HybridRespRSA', 'HybridInitDSS', 'HybridRespDSS'),
  ...numbered(
    65001,
    ...['PreShared', 'DSS', 'RSA', 'RSAEncryption', 'RSARevisedEncryption'].flatMap((kind) => [
      `XAUTHInit${kind}`,
      `XAUTHResp${kind}`,
    ]),
  ),
};

export const ikeAttributes = attributeSet('isakmp.ike.attr', 'IKE Attribute', {
  1: [
    'Encryption-Algorithm',
    'encryption_algorithm',
    u16('Encryption Algorithm', {
      labels: [
        'RESERVED',
        'DES-CBC',
        'IDEA-CBC',
        'BLOWFISH-CBC',
        'RC5-R16-B64-CBC',
        '3DES-CBC',
        'CAST-CBC',
        'AES-CBC',
        'CAMELLIA-CBC',
      ],
    }),
  ],
  2: [
    'Hash-Algorithm',
    'hash_algorithm',
    u16('HASH Algorithm', { labels: ['RESERVED', 'MD5', 'SHA', 'TIGER', 'SHA2-256', 'SHA2-384', 'SHA2-512'] }),
  ],
  3: ['Authentication-Method', 'authentication_method', u16('Authentication Method', { labels: AUTHENTICATIONS })],
  4: ['Group-Description', 'group_description', u16('Group Description', { labels: GROUPS })],
  5: ['Group-Type', 'group_type', u16('Group Type', { labels: ['UNDEFINED - 0', 'MODP', 'ECP', 'EC2N'] })],
  6: ['Group-Prime'],
  11: ['Life-Type', 'life_type', lifeType()],
  12: ['Life-Duration', 'life_duration', u32('Life Duration')],
  13: ['PRF'],
  14: ['Key-Length', 'key_length', u16('Key Length')],
});

export const ipsecAttributes = attributeSet('isakmp.ipsec.attr', 'IPsec Attribute', {
  1: ['SA-Life-Type', 'life_type', lifeType()],
  2: ['SA-Life-Duration', 'life_duration', u32('Life Duration')],
  3: ['Group-Description', 'group_description', u16('Group Description', { labels: GROUPS })],
  4: [
    'Encapsulation-Mode',
    'encap_mode',
    u16('Encapsulation Mode', {
      labels: ['RESERVED', 'Tunnel', 'Transport', 'UDP-Encapsulated-Tunnel', 'UDP-Encapsulated-Transport'],
    }),
  ],
  5: [
    'Authentication-Algorithm',
    'auth_algorithm',
    u16('Authentication Algorithm', {
      labels: [
        'RESERVED',
        'HMAC-MD5',
        'HMAC-SHA',
        'DES-MAC',
        'KPDK',
        'HMAC-SHA2-256',
        'HMAC-SHA2-384',
        'HMAC-SHA2-512',
      ],
    }),
  ],
  6: ['Key-Length', 'key_length', u16('Key Length')],
});

export const transformAttributes = attributeSet('isakmp.ike2.attr', 'Transform Attribute', {
  14: ['Key Length', 'key_length', u16('Key Length')],
});
