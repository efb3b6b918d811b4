/** How packets are protected, RFC 9001, in each version that differs. */
import { expandLabel, hmac, nodeCrypto, openSealed } from '../decryption/primitives.ts';
import { TrafficCipher } from '../decryption/record-cipher.ts';
import { CHACHA, type Suite } from '../decryption/suite.ts';
import { isGreaseVersion, QuicVersion } from './wire.ts';

/** Clients that force a negotiation mostly protect their packets as this draft did. */
const GREASE_DRAFT = 29;
const V1 = 34;
const V2_DRAFT = 99;
const V2 = 100;

const DRAFTS: ReadonlyMap<number, number> = new Map([
  [QuicVersion.v1, V1],
  [QuicVersion.v2, V2],
  [QuicVersion.v2Draft0, V2_DRAFT],
  [QuicVersion.v2Draft1, V2_DRAFT],
  [QuicVersion.mvfst22, 22],
  [QuicVersion.mvfst27, 27],
  [QuicVersion.mvfstExperimental, 27],
  [QuicVersion.googleQ050, 27],
  [QuicVersion.googleT050, 27],
  [QuicVersion.googleT051, 27],
]);

/** The draft that a version follows, counting on past the last for version 2; 0 if it is unknown. */
export function draftOf(version: number): number {
  if (version >>> 8 === QuicVersion.draft >>> 8) return version & 0xff;
  return isGreaseVersion(version) ? GREASE_DRAFT : (DRAFTS.get(version) ?? 0);
}

export const isVersion2 = (version: number): boolean => draftOf(version) >= V2_DRAFT;
export const labelPrefix = (version: number): string => (isVersion2(version) ? 'quicv2 ' : 'quic ');

/** In hex. Each row holds up to its draft. */
const CONSTANTS: readonly (readonly [lastDraft: number, salt: string, retryKey?: string, retryNonce?: string])[] = [
  [22, '7fbcdb0e7c66bbe9193a96cd21519ebd7a02644a'],
  [28, 'c3eef712c72ebb5a11a7d2432bb46365bef9f502', '4d32ecdb2a2133c841e4043df27d4430', '4d1611d05513a552c587d575'],
  [32, 'afbfec289993d24c9e9786f19c6111e04390a899', 'ccce187ed09a09d05728155a6cb96be1', 'e54930f97f2136f0530a8c1c'],
  [V1, '38762cf7f55934b34d179ae6a4c80cadccbb7f0a', 'be0c690b9f66575a1d766b54e368c84e', '461599d35d632bf2239825bb'],
  [
    V2_DRAFT,
    'a707c203a59b47184a1d62ca570406ea7ae3e5d3',
    'ba858dc7b43de5dbf87617ff4ab253db',
    '141b99c239b03e785d6a2e9f',
  ],
  [
    Infinity,
    '0dede3def700a6db819381be6e269dcbf9bd2ed9',
    '8fb4b01b56ac48e260fbcbcead7ccc92',
    'd86969bc2d7c6d9990efb04a',
  ],
];

const GOOGLE_SALTS: ReadonlyMap<number, string> = new Map([
  [QuicVersion.googleQ050, '504574efd066fe2f9d945cfcdbd3a7f0d3b56b45'],
  [QuicVersion.googleT050, '7ff579e5acd072915580304c43a2367c60488310'],
  [QuicVersion.googleT051, '7a4edef4e7ccee5fa4506c19124fc8ccda6e033d'],
]);

function constantsOf(version: number): (typeof CONSTANTS)[number] {
  const draft = draftOf(version) || V1;
  return CONSTANTS.find(([last]) => draft <= last) ?? CONSTANTS[0];
}

const INITIAL_SUITE: Suite = {
  mode: 'aead',
  cipher: 'aes-128-gcm',
  keyLength: 16,
  ivLength: 4,
  tagLength: 16,
  mac: '',
  macLength: 0,
  hash: 'sha256',
};

const LONG_HEADER = 0x80;
const SAMPLE_AT = 4;
const SAMPLE_SIZE = 16;
export const NUMBER_LENGTH_BITS = 0x03;

/** A header without its protection. */
export interface OpenHeader {
  /** Up to the end of the packet number. */
  readonly bytes: Buffer;
  readonly number: number;
  readonly numberLength: number;
}

/** The packet number nearest to the next expected that ends in these bytes: RFC 9000, appendix A.3. */
function fullNumber(truncated: number, length: number, largest: number): number {
  const window = 256 ** length;
  const expected = largest + 1;
  const candidate = expected - (expected % window) + truncated;
  if (candidate <= expected - window / 2) return candidate + window;
  return candidate > expected + window / 2 && candidate >= window ? candidate - window : candidate;
}

/** The keys of one end at one level of encryption. */
export class PacketKeys {
  private readonly headerKey: Buffer;
  private cipher: TrafficCipher;
  /** The keys before the last update, for packets that come late. */
  private previous: TrafficCipher | undefined = undefined;
  private phase = false;

  constructor(suite: Suite, secret: Buffer, version: number) {
    this.cipher = new TrafficCipher(suite, secret, labelPrefix(version));
    this.headerKey = this.cipher.derive('hp', suite.keyLength);
  }

  /** Anyone who sees the client's first packet can make these. */
  static initial(version: number, connectionId: Buffer, isServer: boolean): PacketKeys {
    const salt = Buffer.from(GOOGLE_SALTS.get(version) ?? constantsOf(version)[1], 'hex');
    const secret = expandLabel('sha256', hmac('sha256', salt, connectionId), isServer ? 'server in' : 'client in', 32);
    return new PacketKeys(INITIAL_SUITE, secret, version);
  }

  /** Undefined if the packet is too short. `largest` is the largest packet number so far. */
  openHeader(packet: Buffer, numberAt: number, largest: number): OpenHeader | undefined {
    const sample = packet.subarray(numberAt + SAMPLE_AT, numberAt + SAMPLE_AT + SAMPLE_SIZE);
    if (sample.length < SAMPLE_SIZE) return undefined;
    const mask = this.mask(sample);
    const first = packet[0] ^ (mask[0] & (packet[0] & LONG_HEADER ? 0x0f : 0x1f));
    const numberLength = (first & NUMBER_LENGTH_BITS) + 1;
    const bytes = Buffer.from(packet.subarray(0, numberAt + numberLength));
    bytes[0] = first;
    for (let i = 0; i < numberLength; i++) bytes[numberAt + i] ^= mask[1 + i];
    return { bytes, numberLength, number: fullNumber(bytes.readUIntBE(numberAt, numberLength), numberLength, largest) };
  }

  openPayload({ bytes, number }: OpenHeader, sealed: Buffer, phase: boolean = false): Buffer | undefined {
    if (phase === this.phase) return this.cipher.open(bytes, sealed, number);
    const late = this.previous?.open(bytes, sealed, number);
    if (late) return late;
    const next = this.cipher.next('ku');
    const plain = next.open(bytes, sealed, number);
    if (plain) [this.previous, this.cipher, this.phase] = [this.cipher, next, phase];
    return plain;
  }

  private mask(sample: Buffer): Buffer {
    const { createCipheriv } = nodeCrypto();
    const { cipher, keyLength } = this.cipher.suite;
    if (cipher === CHACHA) return createCipheriv('chacha20', this.headerKey, sample).update(Buffer.alloc(5));
    return createCipheriv(`aes-${keyLength * 8}-ecb`, this.headerKey, null).update(sample);
  }
}

/** Whether a Retry packet's tag is right for the connection ID that the client first sent to. */
export function isRetryIntact(packet: Buffer, version: number, originalId: Buffer): boolean {
  const [, , key = '', nonce = ''] = constantsOf(version);
  const tagAt = packet.length - INITIAL_SUITE.tagLength;
  const covered = Buffer.concat([Uint8Array.of(originalId.length), originalId, packet.subarray(0, tagAt)]);
  return !!openSealed(
    INITIAL_SUITE,
    Buffer.from(key, 'hex'),
    Buffer.from(nonce, 'hex'),
    covered,
    packet.subarray(tagAt),
  );
}
