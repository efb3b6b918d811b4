/** The two handshake messages from their ephemeral key on, with what the keys at hand reveal of them. */
import { type Field, type Packet, type Reader, Time } from '@dorsal/epan';
import { f, KEY_LENGTH } from './fields.ts';
import { freshKeyring, type Keyring } from './keyring.ts';
import { type Initiation, type KeyPair, openInitiation, openResponse, type TransportKeys } from './noise.ts';

/** The TAI64 label of 1970. */
const TAI_EPOCH = 1n << 62n;

function readEphemeral(r: Reader, keyring: Keyring): KeyPair {
  const publicKey = r.bytes(KEY_LENGTH);
  const known = keyring.ephemeralKey(publicKey);
  r.enter(r.add(f.ephemeral, publicKey.toString('base64'), r.pos - KEY_LENGTH, KEY_LENGTH));
  r.add(f['ephemeral.known_privkey'], known !== undefined);
  r.close();
  return known ?? { publicKey: Buffer.from(publicKey) };
}

function findReceiver(r: Reader, keyring: Keyring): KeyPair | undefined {
  const end = r.length - f.mac1.size - f.mac2.size;
  if (r.captured < end + f.mac1.size) return undefined;
  return keyring.receiverOf(r.bytesAt(0, end), r.bytesAt(end, f.mac1.size));
}

function showMacs(r: Reader, receiver: KeyPair | undefined): void {
  r.show(f.mac1);
  if (receiver) {
    r.enter(r.add(f.receiver_pubkey, receiver.publicKey.toString('base64')));
    r.add(f['receiver_pubkey.known_privkey'], receiver.privateKey !== undefined);
    r.close();
  }
  r.show(f.mac2);
}

function showStatic(p: Packet, keyring: Keyring, publicKey: Buffer): void {
  const known = keyring.staticKey(publicKey);
  const r = p.addSource('Decrypted Static', publicKey);
  r.enter(r.add(f.static, publicKey.toString('base64'), 0, KEY_LENGTH));
  r.add(f['static.known_pubkey'], known !== undefined);
  r.add(f['static.known_privkey'], known?.privateKey !== undefined);
  r.close();
}

function showTimestamp(p: Packet, timestamp: Buffer): void {
  const r = p.addSource('Decrypted Timestamp', timestamp);
  const time = Time.of(Number(timestamp.readBigUInt64BE() - TAI_EPOCH), timestamp.readUInt32BE(8));
  r.enter(r.add(f['timestamp.value'], time, 0, r.length));
  r.showAll(f['timestamp.tai64_label'], f['timestamp.nanoseconds']);
  r.close();
}

/** Returns nothing unless the responder's key is known. */
export function readInitiation(r: Reader, p: Packet): Initiation | undefined {
  const keyring = freshKeyring(p);
  const ephemeral = readEphemeral(r, keyring);
  const responder = findReceiver(r, keyring);
  const ahead = r.windowAt(r.pos);
  const next = ({ size }: Field): Buffer => ahead.bytes(size);
  const initiation =
    responder && openInitiation(responder, ephemeral, [next(f.encrypted_static), next(f.encrypted_timestamp)], keyring);
  r.show(f.encrypted_static);
  if (initiation?.initiator) showStatic(p, keyring, initiation.initiator);
  r.show(f.encrypted_timestamp);
  if (initiation?.timestamp) showTimestamp(p, initiation.timestamp);
  showMacs(r, responder);
  return initiation;
}

export function readResponse(r: Reader, p: Packet, initiation: Initiation | undefined): TransportKeys | undefined {
  const keyring = freshKeyring(p);
  const ephemeral = readEphemeral(r, keyring);
  const keys = initiation && openResponse(initiation, ephemeral, r.bytesAt(r.pos, f.encrypted_empty.size), keyring);
  r.show(f.encrypted_empty);
  if (initiation) r.add(f.handshake_ok, keys !== undefined);
  showMacs(r, findReceiver(r, keyring));
  return keys;
}
