/** Opens the records that one end sends under one set of keys. */
import { expandLabel, hmac, nodeCrypto, openSealed, Rc4, uint64, xor } from './primitives.ts';
import { CHACHA, type Suite } from './suite.ts';

const NONCE_LENGTH = 12;
const EXPLICIT_NONCE = 8;

export interface WriteKeys {
  readonly macKey: Buffer;
  readonly key: Buffer;
  readonly iv: Buffer;
}

export interface LegacyOptions {
  /** TLS 1.0 takes each record's IV from the end of the last. */
  readonly chainsIv: boolean;
  readonly encryptsThenMacs: boolean;
  readonly ignoresMac: boolean;
}

/** For TLS 1.0 to 1.2, and DTLS. */
export class LegacyCipher {
  private readonly suite: Suite;
  private readonly keys: WriteKeys;
  private readonly options: LegacyOptions;
  private readonly stream: Rc4 | undefined;
  private iv: Buffer;
  private count = 0;

  constructor(suite: Suite, keys: WriteKeys, options: LegacyOptions) {
    this.suite = suite;
    this.keys = keys;
    this.options = options;
    this.iv = keys.iv;
    this.stream = suite.mode === 'rc4' ? new Rc4(keys.key) : undefined;
  }

  /** `header` begins with the record's type and version. DTLS gives the `sequence`, which TLS counts. */
  open(header: Buffer, body: Buffer, sequence: Buffer = uint64(this.count++)): Buffer | undefined {
    const { suite } = this;
    const authenticated = (length: number): Buffer =>
      Buffer.concat([sequence, header.subarray(0, 3), Uint8Array.of(length >> 8, length)]);
    if (suite.mode === 'aead') return this.openAead(body, sequence, authenticated);
    if (suite.mode === 'cbc' && this.options.encryptsThenMacs)
      return this.decryptBlocks(this.verify(body, authenticated));
    return this.verify(
      suite.mode === 'cbc' ? this.decryptBlocks(body) : (this.stream?.apply(body) ?? body),
      authenticated,
    );
  }

  private openAead(body: Buffer, sequence: Buffer, authenticated: (length: number) => Buffer): Buffer | undefined {
    const { suite, keys } = this;
    const explicit = suite.cipher === CHACHA ? 0 : EXPLICIT_NONCE;
    const nonce = explicit ? Buffer.concat([keys.iv, body.subarray(0, explicit)]) : xor(keys.iv, sequence);
    const sealed = body.subarray(explicit);
    return openSealed(suite, keys.key, nonce, authenticated(sealed.length - suite.tagLength), sealed);
  }

  /** The bytes before their MAC. */
  private verify(bytes: Buffer | undefined, authenticated: (length: number) => Buffer): Buffer | undefined {
    const { mac, macLength } = this.suite;
    if (!bytes || bytes.length < macLength || mac === '') return undefined;
    const data = bytes.subarray(0, bytes.length - macLength);
    const expected = hmac(mac, this.keys.macKey, authenticated(data.length), data);
    return this.options.ignoresMac || expected.equals(bytes.subarray(data.length)) ? data : undefined;
  }

  private decryptBlocks(bytes: Buffer | undefined): Buffer | undefined {
    const { cipher, ivLength: block } = this.suite;
    const start = this.options.chainsIv ? 0 : block;
    if (!bytes || bytes.length <= start || bytes.length % block !== 0) return undefined;
    const iv = start === 0 ? this.iv : bytes.subarray(0, block);
    this.iv = Buffer.from(bytes.subarray(-block));
    const decipher = nodeCrypto().createDecipheriv(cipher, this.keys.key, iv).setAutoPadding(false);
    const padded = decipher.update(bytes.subarray(start));
    const length = padded.length - 1 - padded[padded.length - 1];
    return length < 0 ? undefined : padded.subarray(0, length);
  }
}

/** For TLS 1.3, and with its own labels for QUIC. */
export class TrafficCipher {
  readonly suite: Suite;
  private readonly secret: Buffer;
  private readonly labelPrefix: string;
  private readonly key: Buffer;
  private readonly iv: Buffer;
  /** How many records it has opened. */
  count = 0;

  constructor(suite: Suite, secret: Buffer, labelPrefix: string = '') {
    this.suite = suite;
    this.secret = secret;
    this.labelPrefix = labelPrefix;
    this.key = this.derive('key', suite.keyLength);
    this.iv = this.derive('iv', NONCE_LENGTH);
  }

  derive(label: string, length: number): Buffer {
    return expandLabel(this.suite.hash, this.secret, this.labelPrefix + label, length);
  }

  /** The cipher after a key update. */
  next(label: string): TrafficCipher {
    return new TrafficCipher(this.suite, this.derive(label, this.secret.length), this.labelPrefix);
  }

  open(header: Uint8Array, sealed: Buffer, number: number = this.count): Buffer | undefined {
    const plain = openSealed(this.suite, this.key, xor(this.iv, uint64(number)), header, sealed);
    if (plain) this.count++;
    return plain;
  }
}
