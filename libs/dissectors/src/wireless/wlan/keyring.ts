/** The user's keys, and those that follow from them and the handshakes in a capture. */
import { type Address, BoundedMap, type Packet, sharedFact, type TableRows } from '@dorsal/epan';
import { handshakeStep, KeyAt, KeyInfo, NONCE_SIZE } from '../eap/key-frame.ts';
import { isSignedWith, masterKey, type PairwiseKeys, pairwiseKeys, unwrapKeyData } from './ciphers.ts';

/** Network names whose master keys are kept, rather than worked out again. */
const MOST_STRETCHED = 4096;
const EAPOL_HEADER = 4;
/** A vendor element of IEEE 802.11, of the type that holds a group key. */
const GROUP_KEY_SELECTOR = 0x000fac01;
const VENDOR_ELEMENT = 221;

/** A key that may open a frame, and the master key that it came from. */
export interface Candidate {
  readonly key: Buffer;
  readonly master?: Buffer;
  readonly isGroup?: boolean;
}

interface Association {
  readonly nonce?: Buffer;
  readonly keys?: PairwiseKeys;
  /** The newest first. Frames sent during a new handshake still use the last key. */
  readonly candidates: readonly Candidate[];
}

/** By BSSID; by transmitter and key index; by both ends. */
const networkNames = sharedFact<string, Buffer>('wlan.network_name');
const groupKeys = sharedFact<string, Candidate>('wlan.group_key');
const associations = sharedFact<string, Association>('wlan.association');

function fromHex(text: string): Buffer {
  return Buffer.from(text.replace(/[\s:]/g, ''), 'hex');
}

function fromPercentEscapes(text: string): Buffer {
  const unescaped = Buffer.from(text)
    .toString('latin1')
    .replace(/%([\da-f]{2})/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
  return Buffer.from(unescaped, 'latin1');
}

function findGroupKey(elements: Buffer): { index: number; key: Buffer } | undefined {
  for (let at = 0; at + 8 < elements.length; at += 2 + elements[at + 1]) {
    if (elements[at] !== VENDOR_ELEMENT || elements.readUInt32BE(at + 2) !== GROUP_KEY_SELECTOR) continue;
    return { index: elements[at + 6] & 0x3, key: elements.subarray(at + 8, at + 2 + elements[at + 1]) };
  }
  return undefined;
}

export class Keyring {
  readonly wepKeys: Buffer[];
  private readonly temporalKeys: Candidate[];
  private readonly masterKeys: Buffer[];
  /** Those without a network's name take it from the capture. */
  private readonly passphrases: Buffer[][];
  private readonly derived = new BoundedMap<string, Buffer[]>(MOST_STRETCHED);

  constructor(rows: TableRows) {
    const ofKind = (wanted: string): string[] =>
      rows.filter(([kind]) => kind.toLowerCase() === wanted).map(([, key]) => key);
    this.wepKeys = ofKind('wep').map(fromHex);
    this.temporalKeys = ofKind('tk').map((key) => ({ key: fromHex(key) }));
    this.masterKeys = ofKind('wpa-psk').map(fromHex);
    this.passphrases = ofKind('wpa-pwd').map((text) => text.split(':').map(fromPercentEscapes));
  }

  noteNetwork(p: Packet, bssid: Address, name: Uint8Array): void {
    const isNews = name.some((byte) => byte !== 0) && !networkNames.get(p, `${bssid}`)?.equals(name);
    if (isNews) networkNames.set(p, `${bssid}`, Buffer.from(name));
  }

  candidates(p: Packet, transmitter: Address, receiver: Address, keyIndex: number): Candidate[] {
    const isGroup = (receiver.byteAt(0) & 1) !== 0;
    const learnt = isGroup
      ? groupKeys.get(p, `${transmitter} ${keyIndex}`)
      : associations.get(p, pairName(transmitter, receiver))?.candidates;
    return [learnt ?? [], this.temporalKeys].flat();
  }

  /** Takes an EAPOL-Key packet with an RSN descriptor. */
  noteHandshake(p: Packet, transmitter: Address, receiver: Address, packet: Buffer): void {
    const descriptor = packet.subarray(EAPOL_HEADER);
    if (descriptor.length < KeyAt.data) return;
    const name = pairName(transmitter, receiver);
    const association = associations.get(p, name) ?? { candidates: [] };
    const info = descriptor.readUInt16BE(KeyAt.info);
    const data = descriptor.subarray(KeyAt.data, KeyAt.data + descriptor.readUInt16BE(KeyAt.dataLength));
    const nonce = Buffer.from(descriptor.subarray(KeyAt.nonce, KeyAt.nonce + NONCE_SIZE));
    const step = info & KeyInfo.pairwise ? handshakeStep(info, data.length) : undefined;
    if (step === 1) associations.set(p, name, { ...association, nonce });
    else if (step === 2) this.deriveKeys(p, receiver, transmitter, nonce, packet);
    else if (info & KeyInfo.encrypted && association.keys) {
      const group = findGroupKey(unwrapKeyData(association.keys, data) ?? Buffer.alloc(0));
      if (group) groupKeys.set(p, `${transmitter} ${group.index}`, { key: group.key, isGroup: true });
    }
  }

  private deriveKeys(p: Packet, bssid: Address, station: Address, nonce: Buffer, packet: Buffer): void {
    const name = pairName(bssid, station);
    const association = associations.get(p, name);
    if (!association?.nonce) return;
    for (const master of this.masterKeysOf(p, bssid)) {
      const keys = pairwiseKeys(master, [bssid.toBytes(), station.toBytes()], [association.nonce, nonce]);
      if (!isSignedWith(keys, packet, EAPOL_HEADER + KeyAt.mic)) continue;
      const candidates = [{ key: keys.temporal, master }, ...association.candidates.slice(0, 1)];
      associations.set(p, name, { ...association, keys, candidates });
      return;
    }
  }

  /** Stretching a passphrase is slow by design, so it is done once for each network. */
  private masterKeysOf(p: Packet, bssid: Address): Buffer[] {
    const seen = networkNames.get(p, `${bssid}`);
    const key = seen?.toString('hex') ?? '';
    const stretch = (): Buffer[] =>
      this.passphrases.flatMap(([passphrase, name = seen]) => (name ? [masterKey(passphrase, name)] : []));
    return [...this.masterKeys, ...(this.derived.get(key) ?? this.derived.set(key, stretch()))];
  }
}

function pairName(a: Address, b: Address): string {
  return a.compare(b) < 0 ? `${a} ${b}` : `${b} ${a}`;
}
