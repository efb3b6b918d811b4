/** The keys that a run was given: a key log, secrets in the capture file, and the `wg_keys` table. */
import { readFileSync, statSync } from 'node:fs';
import { type Environment, type Packet, pref, preferences, setting } from '@dorsal/epan';
import { decodeText, describeError } from '@dorsal/system';
import { SecretsType } from '@dorsal/wiretap';
import { isAddressedTo, type KeyPair, type KnownKeys, pairOf } from './noise.ts';

export const prefs = preferences('wg', {
  dissect_packet: pref.toggle('Read decrypted packets as IP', true),
  keylog_file: pref.file('Key log file'),
  wg_keys: pref.table('Static keys', ['Public or Private', 'key in base64']),
});

const KEY = /^[A-Za-z\d+/]{43}=?$/;
const LINE = /^(LOCAL_STATIC_PRIVATE|REMOTE_STATIC_PUBLIC|LOCAL_EPHEMERAL_PRIVATE|PRESHARED)_KEY\s*=\s*(\S*)$/;

const nameOf = (key: Buffer): string => key.toString('base64');

export class Keyring implements KnownKeys {
  private readonly session: Environment;
  /** By their public halves. */
  private readonly statics = new Map<string, KeyPair>();
  private readonly ephemerals = new Map<string, KeyPair>();
  /** By their private halves, so that a log which grows is cheap to read again. */
  private readonly derived = new Map<string, KeyPair>();
  private logSize = 0;
  private blocksRead = 0;

  constructor(session: Environment) {
    this.session = session;
    session.preference(prefs.wg_keys).forEach(([type = '', key = ''], index) => {
      const isPrivate = type.toLowerCase() === 'private';
      if ((isPrivate || type.toLowerCase() === 'public') && KEY.test(key.trim())) this.addStatic(key.trim(), isPrivate);
      else
        session.warn(
          `Row ${index + 1} of the wg_keys table is not used: it needs Public or Private, and 32 bytes in base64.`,
        );
    });
  }

  staticKey(publicKey: Buffer): KeyPair | undefined {
    return this.statics.get(nameOf(publicKey));
  }

  ephemeralKey(publicKey: Buffer): KeyPair | undefined {
    return this.ephemerals.get(nameOf(publicKey));
  }

  staticPair(publicKey: Buffer): KeyPair {
    return this.staticKey(publicKey) ?? { publicKey };
  }

  ephemeralPair(publicKey: Buffer): KeyPair {
    return this.ephemeralKey(publicKey) ?? { publicKey };
  }

  receiverOf(message: Buffer, mac1: Buffer): KeyPair | undefined {
    for (const pair of this.statics.values()) if (isAddressedTo(pair, message, mac1)) return pair;
    return undefined;
  }

  /** Takes in what the capture file and the key log have gained. */
  refresh(): void {
    const { secrets } = this.session;
    for (; this.blocksRead < secrets.length; this.blocksRead++) {
      const { type, data } = secrets[this.blocksRead];
      if (type === SecretsType.wireguard) this.addLog(decodeText(data), "the capture's WireGuard secrets");
    }
    const path = this.session.preference(prefs.keylog_file);
    if (path === '') return;
    try {
      const { size } = statSync(path);
      if (size === this.logSize) return;
      this.logSize = size;
      this.addLog(decodeText(readFileSync(path)), `the key log "${path}"`);
    } catch (error) {
      this.session.warn(`The key log "${path}" could not be read: ${describeError(error)}.`);
    }
  }

  private addLog(text: string, source: string): void {
    let ephemeral: KeyPair | undefined;
    let firstBad = 0;
    for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
      const content = line.replace(/#.*/, '').trim();
      const [, label, key = ''] = LINE.exec(content) ?? [];
      if (!KEY.test(key)) firstBad ||= content === '' ? 0 : index + 1;
      else if (label === 'LOCAL_EPHEMERAL_PRIVATE') ephemeral = this.addEphemeral(key);
      else if (label === 'PRESHARED') ephemeral?.presharedKeys?.add(key);
      else this.addStatic(key, label === 'LOCAL_STATIC_PRIVATE');
    }
    if (firstBad)
      this.session.warn(
        `Line ${firstBad} of ${source} is not a WireGuard key's name, "=" and 32 bytes in base64. Such lines are not used.`,
      );
  }

  private pairOf(secret: string): KeyPair {
    const pair = this.derived.get(secret) ?? pairOf(Buffer.from(secret, 'base64'));
    this.derived.set(secret, pair);
    return pair;
  }

  private addStatic(key: string, isPrivate: boolean): void {
    const pair = isPrivate ? this.pairOf(key) : { publicKey: Buffer.from(key, 'base64') };
    if (isPrivate || !this.staticKey(pair.publicKey)) this.statics.set(nameOf(pair.publicKey), pair);
  }

  private addEphemeral(key: string): KeyPair {
    const derived = this.pairOf(key);
    // A key that is logged again keeps its pre-shared keys.
    const pair = this.ephemeralKey(derived.publicKey) ?? { ...derived, presharedKeys: new Set() };
    this.ephemerals.set(nameOf(pair.publicKey), pair);
    return pair;
  }
}

const keyrings = setting((p) => new Keyring(p.session));

export function freshKeyring(p: Packet): Keyring {
  const keyring = keyrings.of(p);
  keyring.refresh();
  return keyring;
}
