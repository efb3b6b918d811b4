/** The cryptography of WEP and of WPA2 with CCMP, IEEE 802.11 section 12. */
import { nodeCrypto } from '../../security/decryption/primitives.ts';
import { Flag } from './header.ts';

export const CCMP_HEADER = 8;
export const CCMP_MIC = 8;
export const WEP_HEADER = 4;
export const WEP_ICV = 4;
const KEY_SIZE = 16;
const KEY_WRAP_IV = Buffer.alloc(8, 0xa6);

export function masterKey(passphrase: Uint8Array, ssid: Uint8Array): Buffer {
  return nodeCrypto().pbkdf2Sync(passphrase, ssid, 4096, 32, 'sha1');
}

export interface PairwiseKeys {
  /** For the handshake's own integrity. */
  readonly confirmation: Buffer;
  /** For the group keys that it carries. */
  readonly encryption: Buffer;
  readonly temporal: Buffer;
}

function hmacSha1(key: Uint8Array, ...parts: (Uint8Array | string)[]): Buffer {
  const hmac = nodeCrypto().createHmac('sha1', key);
  for (const part of parts) hmac.update(part);
  return hmac.digest();
}

export function pairwiseKeys(
  master: Uint8Array,
  addresses: readonly Buffer[],
  nonces: readonly Buffer[],
): PairwiseKeys {
  const context = [...addresses.toSorted(Buffer.compare), ...nonces.toSorted(Buffer.compare)];
  const stream = Buffer.concat(
    [0, 1, 2].map((block) => hmacSha1(master, 'Pairwise key expansion\0', ...context, Uint8Array.of(block))),
  );
  const [confirmation, encryption, temporal] = [0, 1, 2].map((index) =>
    stream.subarray(index * KEY_SIZE, (index + 1) * KEY_SIZE),
  );
  return { confirmation, encryption, temporal };
}

/** Whether a handshake message, whose MIC is at `micAt`, was signed with these keys. */
export function isSignedWith({ confirmation }: PairwiseKeys, message: Buffer, micAt: number): boolean {
  const end = micAt + KEY_SIZE;
  const mic = hmacSha1(confirmation, message.subarray(0, micAt), Buffer.alloc(KEY_SIZE), message.subarray(end));
  return mic.subarray(0, KEY_SIZE).equals(message.subarray(micAt, end));
}

export function unwrapKeyData({ encryption }: PairwiseKeys, wrapped: Buffer): Buffer | undefined {
  try {
    const decipher = nodeCrypto().createDecipheriv('id-aes128-wrap', encryption, KEY_WRAP_IV);
    return Buffer.concat([decipher.update(wrapped), decipher.final()]);
  } catch {
    return undefined;
  }
}

/** The parts of a header that CCMP binds to the body. */
export interface Envelope {
  /** From the frame control field to the last address. */
  readonly header: Buffer;
  readonly isManagement: boolean;
  /** Absent without QoS. */
  readonly priority: number | undefined;
}

/** The header without the bits that may change when a frame is sent again. */
function associatedData({ header, isManagement, priority }: Envelope): Buffer {
  const kept = Flag.toDs | Flag.fromDs | Flag.more | (priority === undefined ? Flag.order : 0);
  const control = [isManagement ? header[0] : header[0] & 0x8f, (header[1] & kept) | Flag.protected];
  const qos = priority === undefined ? [] : [priority, 0];
  return Buffer.from([...control, ...header.subarray(4, 22), header[22] & 0x0f, 0, ...header.subarray(24), ...qos]);
}

export function decryptCcmp(key: Uint8Array, envelope: Envelope, body: Buffer): Buffer | undefined {
  if (key.length !== KEY_SIZE || body.length <= CCMP_HEADER + CCMP_MIC) return undefined;
  const counter = [7, 6, 5, 4, 1, 0].map((at) => body[at]);
  const nonce = Buffer.from([
    (envelope.priority ?? 0) | (envelope.isManagement ? 0x10 : 0),
    ...envelope.header.subarray(10, 16),
    ...counter,
  ]);
  const secret = body.subarray(CCMP_HEADER, -CCMP_MIC);
  try {
    const decipher = nodeCrypto().createDecipheriv('aes-128-ccm', key, nonce, { authTagLength: CCMP_MIC });
    decipher.setAuthTag(body.subarray(-CCMP_MIC));
    decipher.setAAD(associatedData(envelope), { plaintextLength: secret.length });
    const plain = decipher.update(secret);
    decipher.final();
    return plain;
  } catch {
    return undefined;
  }
}

/** The runtime no longer offers RC4. */
export function rc4(key: Uint8Array, data: Uint8Array): Buffer {
  const state = Uint8Array.from({ length: 256 }, (_, index) => index);
  const swap = (a: number, b: number): void => {
    [state[a], state[b]] = [state[b], state[a]];
  };
  for (let i = 0, j = 0; i < 256; i++) {
    j = (j + state[i] + key[i % key.length]) & 0xff;
    swap(i, j);
  }
  const output = Buffer.alloc(data.length);
  for (let at = 0, j = 0; at < data.length; at++) {
    const i = (at + 1) & 0xff;
    j = (j + state[i]) & 0xff;
    swap(i, j);
    output[at] = data[at] ^ state[(state[i] + state[j]) & 0xff];
  }
  return output;
}

export function decryptWep(key: Uint8Array, body: Buffer): Buffer | undefined {
  if (body.length < WEP_HEADER + WEP_ICV) return undefined;
  const signed = rc4(Buffer.concat([body.subarray(0, 3), key]), body.subarray(WEP_HEADER));
  const plain = signed.subarray(0, -WEP_ICV);
  return process.getBuiltinModule('node:zlib').crc32(plain) === signed.readUInt32LE(plain.length) ? plain : undefined;
}
