/** The cryptography of section 5.4 of WireGuard's white paper, as one who watches can follow it. */
import type { KeyObject } from 'node:crypto';
import { hmac, nodeCrypto, openSealed } from '../../security/decryption/primitives.ts';
import { keyedBlake2s } from './blake2s.ts';
import { KEY_LENGTH, TAG_LENGTH } from './fields.ts';

const HASH = 'blake2s256';
const AEAD = { cipher: 'chacha20-poly1305', tagLength: TAG_LENGTH };
const CONSTRUCTION = 'Noise_IKpsk2_25519_ChaChaPoly_BLAKE2s';
const IDENTIFIER = 'WireGuard v1 zx2c4 Jason@zx2c4.com';
/** What goes before a raw X25519 key in DER, RFC 8410. */
const PRIVATE_PREFIX = Buffer.from('302e020100300506032b656e04220420', 'hex');
const PUBLIC_PREFIX = Buffer.from('302a300506032b656e032100', 'hex');
const COUNTER_LENGTH = 8;
const NOTHING = Buffer.alloc(0);

export interface KeyPair {
  readonly publicKey: Buffer;
  readonly privateKey?: KeyObject;
  /** Of an ephemeral key: the pre-shared keys that were logged with it, in base64. */
  readonly presharedKeys?: Set<string>;
}

export interface TransportKeys {
  readonly toResponder: Buffer;
  readonly toInitiator: Buffer;
}

/** The chaining key and the hash of the transcript. */
interface Chain {
  readonly key: Buffer;
  readonly hash: Buffer;
}

/** As much of an initiation as the keys opened. It names keys by their public halves. */
export interface Initiation {
  readonly ephemeral: Buffer;
  readonly initiator?: Buffer;
  readonly timestamp?: Buffer;
  readonly chain?: Chain;
}

/** All that is known of a key, by its public half. */
export interface KnownKeys {
  staticPair(publicKey: Buffer): KeyPair;
  ephemeralPair(publicKey: Buffer): KeyPair;
}

function hash(...parts: (Buffer | string)[]): Buffer {
  return nodeCrypto().hash(HASH, Buffer.concat(parts.map((part) => Buffer.from(part))), 'buffer');
}

function derive(key: Buffer, input: Buffer, count: number): Buffer[] {
  const secret = hmac(HASH, key, input);
  const outputs: Buffer[] = [];
  while (outputs.length < count)
    outputs.push(hmac(HASH, secret, outputs.at(-1) ?? NOTHING, Uint8Array.of(outputs.length + 1)));
  return outputs;
}

function open(
  key: Buffer,
  sealed: Buffer,
  header: Buffer,
  counter: Buffer = Buffer.alloc(COUNTER_LENGTH),
): Buffer | undefined {
  return openSealed(AEAD, key, Buffer.concat([Buffer.alloc(4), counter]), header, sealed);
}

export function pairOf(secret: Buffer): KeyPair {
  const { createPrivateKey, createPublicKey } = nodeCrypto();
  const privateKey = createPrivateKey({ key: Buffer.concat([PRIVATE_PREFIX, secret]), format: 'der', type: 'pkcs8' });
  const exported = createPublicKey(privateKey).export({ format: 'der', type: 'spki' });
  return { privateKey, publicKey: exported.subarray(-KEY_LENGTH) };
}

/** The secret that two keys share, if the private half of either is known. */
function agree(one: KeyPair, other: KeyPair): Buffer | undefined {
  const [{ privateKey }, { publicKey }] = one.privateKey ? [one, other] : [other, one];
  if (!privateKey) return undefined;
  const { createPublicKey, diffieHellman } = nodeCrypto();
  try {
    const key = Buffer.concat([PUBLIC_PREFIX, publicKey]);
    return diffieHellman({ privateKey, publicKey: createPublicKey({ key, format: 'der', type: 'spki' }) });
  } catch {
    // OpenSSL refuses points of small order.
    return undefined;
  }
}

/** Whether `mac1` shows that the handshake message before it is meant for this key. */
export function isAddressedTo({ publicKey }: KeyPair, message: Buffer, mac1: Buffer): boolean {
  return keyedBlake2s(hash('mac1----', publicKey), message, mac1.length).equals(mac1);
}

function mixEphemeral(chain: Chain, { publicKey }: KeyPair): Chain {
  return { key: derive(chain.key, publicKey, 1)[0], hash: hash(chain.hash, publicKey) };
}

function openStep(
  chain: Chain,
  secret: Buffer | undefined,
  sealed: Buffer,
): { plain: Buffer; chain: Chain } | undefined {
  if (!secret) return undefined;
  const [next, key] = derive(chain.key, secret, 2);
  const plain = open(key, sealed, chain.hash);
  return plain && { plain, chain: { key: next, hash: hash(chain.hash, sealed) } };
}

export function openInitiation(
  responder: KeyPair,
  ephemeral: KeyPair,
  [sealedStatic, sealedTimestamp]: readonly Buffer[],
  known: KnownKeys,
): Initiation {
  const key = hash(CONSTRUCTION);
  const start = mixEphemeral({ key, hash: hash(hash(key, IDENTIFIER), responder.publicKey) }, ephemeral);
  const first = openStep(start, agree(ephemeral, responder), sealedStatic);
  if (!first) return { ephemeral: ephemeral.publicKey };
  const second = openStep(first.chain, agree(known.staticPair(first.plain), responder), sealedTimestamp);
  return { ephemeral: ephemeral.publicKey, initiator: first.plain, timestamp: second?.plain, chain: second?.chain };
}

export function openResponse(
  initiation: Initiation,
  ephemeral: KeyPair,
  sealed: Buffer,
  known: KnownKeys,
): TransportKeys | undefined {
  if (!initiation.chain || !initiation.initiator) return undefined;
  const opening = known.ephemeralPair(initiation.ephemeral);
  const [first, second] = [agree(ephemeral, opening), agree(ephemeral, known.staticPair(initiation.initiator))];
  if (!first || !second) return undefined;
  const chain = mixEphemeral(initiation.chain, ephemeral);
  const [mixed] = derive(derive(chain.key, first, 1)[0], second, 1);
  const logged = [opening, ephemeral].flatMap(({ presharedKeys = [] }) =>
    Array.from(presharedKeys, (key) => Buffer.from(key, 'base64')),
  );
  // Peers without a pre-shared key use zeros.
  for (const preshared of [...logged, Buffer.alloc(KEY_LENGTH)]) {
    const [last, tau, key] = derive(mixed, preshared, 3);
    if (!open(key, sealed, hash(chain.hash, tau))) continue;
    const [toResponder, toInitiator] = derive(last, NOTHING, 2);
    return { toResponder, toInitiator };
  }
  return undefined;
}

/** `message` starts at its counter. */
export function openTransport(key: Buffer, message: Buffer): Buffer | undefined {
  return open(key, message.subarray(COUNTER_LENGTH), NOTHING, message.subarray(0, COUNTER_LENGTH));
}
