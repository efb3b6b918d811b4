/** The key derivations and ciphers that TLS and QUIC are built from. */
import type { CipherGCMTypes } from 'node:crypto';

/** Loaded at first use, since most runs need none of it. */
export function nodeCrypto(): typeof import('node:crypto') {
  return process.getBuiltinModule('node:crypto');
}

export function hmac(hash: string, key: Uint8Array, ...parts: (Uint8Array | string)[]): Buffer {
  const mac = nodeCrypto().createHmac(hash, key);
  for (const part of parts) mac.update(part);
  return mac.digest();
}

/** HKDF-Expand-Label of RFC 8446, without a context, for no more bytes than the hash has. */
export function expandLabel(hash: string, secret: Uint8Array, label: string, length: number): Buffer {
  const name = `tls13 ${label}`;
  return hmac(hash, secret, `\0${String.fromCharCode(length, name.length)}${name}\0\x01`).subarray(0, length);
}

function expand(hash: string, secret: Uint8Array, seed: Buffer, length: number): Buffer {
  let output = Buffer.alloc(0);
  for (let chain = seed; output.length < length; ) {
    chain = hmac(hash, secret, chain);
    output = Buffer.concat([output, hmac(hash, secret, chain, seed)]);
  }
  return output.subarray(0, length);
}

/** The name of the two hashes together that TLS used before 1.2. */
export const LEGACY_HASH = 'md5-sha1';

/** The pseudorandom function of TLS 1.0 to 1.2. */
export function prf(hash: string, secret: Buffer, label: string, seeds: readonly Buffer[], length: number): Buffer {
  const seed = Buffer.concat([Buffer.from(label), ...seeds]);
  if (hash !== LEGACY_HASH) return expand(hash, secret, seed, length);
  const half = Math.ceil(secret.length / 2);
  return xor(
    expand('md5', secret.subarray(0, half), seed, length),
    expand('sha1', secret.subarray(-half), seed, length),
  );
}

/** A copy of `bytes` with `mask` applied to its end. */
export function xor(bytes: Uint8Array, mask: Uint8Array): Buffer {
  const result = Buffer.from(bytes);
  for (let i = 1; i <= mask.length; i++) result[result.length - i] ^= mask[mask.length - i];
  return result;
}

export function uint64(value: number): Buffer {
  const bytes = Buffer.allocUnsafe(8);
  bytes.writeUInt32BE(Math.floor(value / 2 ** 32) >>> 0);
  bytes.writeUInt32BE(value >>> 0, 4);
  return bytes;
}

export interface Aead {
  /** As OpenSSL names it. */
  readonly cipher: string;
  readonly tagLength: number;
}

/** The plaintext of `sealed`, which ends in its tag; undefined if that is wrong. */
export function openSealed(
  { cipher, tagLength }: Aead,
  key: Buffer,
  nonce: Buffer,
  header: Uint8Array,
  sealed: Buffer,
): Buffer | undefined {
  const plaintextLength = sealed.length - tagLength;
  if (plaintextLength < 0) return undefined;
  try {
    const decipher = nodeCrypto().createDecipheriv(cipher as CipherGCMTypes, key, nonce, { authTagLength: tagLength });
    decipher.setAuthTag(sealed.subarray(plaintextLength));
    decipher.setAAD(header, { plaintextLength });
    const plain = decipher.update(sealed.subarray(0, plaintextLength));
    decipher.final();
    return plain;
  } catch {
    return undefined;
  }
}

/** RC4, which OpenSSL 3 no longer offers by default. */
export class Rc4 {
  private readonly state = Uint8Array.from({ length: 256 }, (_, index) => index);
  private i = 0;
  private j = 0;

  constructor(key: Uint8Array) {
    for (let i = 0, j = 0; i < 256; i++) {
      j = (j + this.state[i] + key[i % key.length]) & 0xff;
      this.swap(i, j);
    }
  }

  /** Each call goes on where the last stopped. */
  apply(data: Uint8Array): Buffer {
    const { state } = this;
    const output = Buffer.from(data);
    for (let at = 0; at < output.length; at++) {
      this.i = (this.i + 1) & 0xff;
      this.j = (this.j + state[this.i]) & 0xff;
      this.swap(this.i, this.j);
      output[at] ^= state[(state[this.i] + state[this.j]) & 0xff];
    }
    return output;
  }

  private swap(i: number, j: number): void {
    const { state } = this;
    const first = state[i];
    state[i] = state[j];
    state[j] = first;
  }
}
