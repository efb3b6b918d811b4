/** ESP's ciphers and integrity checks, by their names in the `esp_sa` table. */
import type { CipherGCMTypes } from 'node:crypto';
import { nodeCrypto } from '../../security/decryption/primitives.ts';

/** Counter modes take the end of the key as the start of each nonce. */
const SALT_LENGTH = 4;
const AES_KEYS = [16, 24, 32];
const SALTED_KEYS = AES_KEYS.map((length) => length + SALT_LENGTH);

export interface Cipher {
  readonly label: string;
  readonly ivLength: number;
  readonly blockLength: number;
  /** Any, if not given. */
  readonly keyLengths?: readonly number[];
  /** Of a cipher that checks integrity itself. */
  readonly icvLength?: number;
  decrypt(key: Buffer, iv: Buffer, encrypted: Buffer): Buffer;
}

export interface Authentication {
  readonly icvLength: number;
  readonly hash?: string;
}

function decipher(name: string, key: Buffer, iv: Buffer, encrypted: Buffer): Buffer {
  return nodeCrypto().createDecipheriv(name, key, iv).setAutoPadding(false).update(encrypted);
}

function counterMode(label: string, firstBlock: number, icvLength?: number): Cipher {
  return {
    label,
    ivLength: 8,
    blockLength: 1,
    keyLengths: SALTED_KEYS,
    icvLength,
    decrypt(salted, iv, encrypted) {
      const key = salted.subarray(0, -SALT_LENGTH);
      const counter = Buffer.concat([salted.subarray(-SALT_LENGTH), iv, Uint8Array.of(0, 0, 0, firstBlock)]);
      return decipher(`aes-${key.length * 8}-ctr`, key, counter, encrypted);
    },
  };
}

/** Single DES, which OpenSSL 3 no longer offers, is triple DES with one key three times. */
function des(label: string, keyLength: number): Cipher {
  return {
    label,
    ivLength: 8,
    blockLength: 8,
    keyLengths: [keyLength],
    decrypt: (key, iv, encrypted) => decipher('des-ede3-cbc', Buffer.alloc(24, key), iv, encrypted),
  };
}

/** Its counter mode alone decrypts, so a packet with a wrong ICV can still be read. */
const gcm = (icvLength: number): Cipher => counterMode('AES-GCM [RFC4106]', 2, icvLength);

const NAMED_BY_LABEL: readonly Cipher[] = [
  { label: 'NULL', ivLength: 0, blockLength: 1, decrypt: (_key, _iv, encrypted) => Buffer.from(encrypted) },
  {
    label: 'AES-CBC [RFC3602]',
    ivLength: 16,
    blockLength: 16,
    keyLengths: AES_KEYS,
    decrypt: (key, iv, encrypted) => decipher(`aes-${key.length * 8}-cbc`, key, iv, encrypted),
  },
  counterMode('AES-CTR [RFC3686]', 1),
  des('TripleDES-CBC [RFC2451]', 24),
  des('DES-CBC [RFC2405]', 8),
  gcm(16),
];

export const CIPHERS: ReadonlyMap<string, Cipher> = new Map([
  ...NAMED_BY_LABEL.map((cipher): [string, Cipher] => [cipher.label, cipher]),
  ...[8, 12, 16].map((length): [string, Cipher] => [`AES-GCM with ${length} octet ICV [RFC4106]`, gcm(length)]),
]);

export const AUTHENTICATIONS: ReadonlyMap<string, Authentication> = new Map([
  ['NULL', { icvLength: 0 }],
  ['HMAC-MD5-96 [RFC2403]', { icvLength: 12, hash: 'md5' }],
  ['HMAC-SHA-1-96 [RFC2404]', { icvLength: 12, hash: 'sha1' }],
  ['HMAC-SHA-256-96 [draft-ietf-ipsec-ciph-sha-256-00]', { icvLength: 12, hash: 'sha256' }],
  ['HMAC-SHA-256-128 [RFC4868]', { icvLength: 16, hash: 'sha256' }],
  ['HMAC-SHA-384-192 [RFC4868]', { icvLength: 24, hash: 'sha384' }],
  ['HMAC-SHA-512-256 [RFC4868]', { icvLength: 32, hash: 'sha512' }],
  ['MAC-RIPEMD-160-96 [RFC2857]', { icvLength: 12, hash: 'ripemd160' }],
  ...[64, 96, 128, 192, 256].map((bits): [string, Authentication] => [
    `ANY ${bits} bit authentication [no checking]`,
    { icvLength: bits / 8 },
  ]),
]);

/** The whole tag of RFC 4106. Node gives one only to who encrypts, so the plaintext is encrypted again. */
export function gcmTag(salted: Buffer, header: Buffer, iv: Buffer, plain: Buffer): Buffer {
  const key = salted.subarray(0, -SALT_LENGTH);
  const nonce = Buffer.concat([salted.subarray(-SALT_LENGTH), iv]);
  const cipher = nodeCrypto().createCipheriv(`aes-${key.length * 8}-gcm` as CipherGCMTypes, key, nonce);
  cipher.setAAD(header).update(plain);
  cipher.final();
  return cipher.getAuthTag();
}
