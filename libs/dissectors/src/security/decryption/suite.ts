/** How a cipher suite protects records, read off its name. */
import { CIPHER_SUITES } from '../tls/cipher-suites.ts';
import type { Aead } from './primitives.ts';

export interface Suite extends Aead {
  readonly mode: 'null' | 'rc4' | 'cbc' | 'aead';
  readonly keyLength: number;
  /** Of the part of the IV that comes with the keys. For a block cipher, its block. */
  readonly ivLength: number;
  /** The hash of the MAC; an AEAD has none. */
  readonly mac: string;
  readonly macLength: number;
  /** For deriving keys, from TLS 1.2 on. */
  readonly hash: string;
}

const MACS: Readonly<Record<string, readonly [hash: string, length: number]>> = {
  MD5: ['md5', 16],
  SHA: ['sha1', 20],
  SHA256: ['sha256', 32],
  SHA384: ['sha384', 48],
};

export const CHACHA = 'chacha20-poly1305';

type Bulk = Pick<Suite, 'mode' | 'cipher' | 'keyLength' | 'ivLength'>;

const OTHER_CIPHERS: Readonly<Record<string, Bulk>> = {
  NULL: { mode: 'null', cipher: '', keyLength: 0, ivLength: 0 },
  RC4_128: { mode: 'rc4', cipher: '', keyLength: 16, ivLength: 0 },
  '3DES_EDE_CBC': { mode: 'cbc', cipher: 'des-ede3-cbc', keyLength: 24, ivLength: 8 },
  CHACHA20_POLY1305: { mode: 'aead', cipher: CHACHA, keyLength: 32, ivLength: 12 },
};

function bulkOf(name: string): Bulk | undefined {
  const [, family, bits, mode] = /^(AES|ARIA|CAMELLIA)_(\d+)_(CBC|GCM|CCM)/.exec(name) ?? [];
  if (!family) return OTHER_CIPHERS[name];
  const cipher = `${family}-${bits}-${mode}`.toLowerCase();
  const keyLength = Number(bits) / 8;
  return mode === 'CBC'
    ? { mode: 'cbc', cipher, keyLength, ivLength: 16 }
    : { mode: 'aead', cipher, keyLength, ivLength: 4 };
}

/** Undefined if the suite is unknown, or its cipher is one that is not supported. */
export function suiteOf(id: number): Suite | undefined {
  const [, name = '', digest] = /^TLS_(?:\w+_WITH_)?(\w+?)(?:_(MD5|SHA\d*))?$/.exec(CIPHER_SUITES[id] ?? '') ?? [];
  const bulk = bulkOf(name);
  if (!bulk) return undefined;
  const [mac, macLength] = (bulk.mode !== 'aead' && MACS[digest]) || ['', 0];
  return {
    ...bulk,
    mac,
    macLength,
    tagLength: name.endsWith('_8') ? 8 : 16,
    hash: digest === 'SHA384' ? 'sha384' : 'sha256',
  };
}

export const TLS13_SUITES: readonly number[] = [0x1301, 0x1302, 0x1303, 0x1304, 0x1305];
