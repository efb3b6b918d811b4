/** All the keys that a run was given: key logs, secrets in the capture file, RSA keys and a pre-shared key. */
import type { KeyObject } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { type Environment, type Packet, setting } from '@dorsal/epan';
import { decodeText, describeError } from '@dorsal/system';
import { KeyLog } from './key-log.ts';
import { prefs } from './preferences.ts';
import { nodeCrypto } from './primitives.ts';

/** The type of a pcapng Decryption Secrets Block that holds a key log: "TLSK". */
const TLS_KEY_LOG = 0x544c534b;
const PREMASTER_LENGTH = 48;

interface KeyEntry {
  readonly file: string;
  readonly password?: string;
  readonly port?: number;
  readonly application?: string;
}

function keyEntries(session: Environment): KeyEntry[] {
  const listed = session
    .preference(prefs.keys_list)
    .split(';')
    .map((entry) => entry.split(','));
  const byServer = [...session.preference(prefs.ssl_keys), ...listed].map(
    ([, port, application, file, password]): KeyEntry => ({ file, password, application, port: Number(port) }),
  );
  const bare = session.preference(prefs.rsa_keys).map(([file, password]): KeyEntry => ({ file, password }));
  return [...byServer, ...bare].filter(({ file }) => file);
}

function loadKey({ file, password }: KeyEntry, session: Environment): KeyObject[] {
  let text: string;
  try {
    text = decodeText(readFileSync(file));
  } catch (error) {
    session.warn(`The key file "${file}" could not be read: ${describeError(error)}.`);
    return [];
  }
  try {
    const key = nodeCrypto().createPrivateKey({ key: text, passphrase: password ?? '' });
    if (key.asymmetricKeyType === 'rsa') return [key];
  } catch {
    // Reported below, like a key of another kind.
  }
  session.warn(`The key file "${file}" holds no RSA private key in PEM form, or its password is wrong.`);
  return [];
}

function decryptPremaster(key: KeyObject, encrypted: Buffer): Buffer | undefined {
  const { privateDecrypt, constants } = nodeCrypto();
  try {
    // Node refuses to remove PKCS #1 v1.5 padding itself.
    const block = privateDecrypt({ key, padding: constants.RSA_NO_PADDING }, encrypted);
    const isPadded = block.readUInt16BE(0) === 2 && block.indexOf(0, 2) === block.length - PREMASTER_LENGTH - 1;
    return isPadded ? block.subarray(-PREMASTER_LENGTH) : undefined;
  } catch {
    return undefined;
  }
}

export class Keyring {
  private readonly session: Environment;
  private readonly log: KeyLog;
  private readonly entries: readonly KeyEntry[];
  private readonly isConfigured: boolean;
  private rsaKeys: KeyObject[] | undefined = undefined;
  private blocksRead = 0;

  constructor(session: Environment) {
    const path = session.preference(prefs.keylog_file);
    this.session = session;
    this.log = new KeyLog(path, (message) => session.warn(message));
    this.entries = keyEntries(session);
    this.isConfigured = path !== '' || this.entries.length > 0 || session.preference(prefs.psk) !== '';
  }

  get isEmpty(): boolean {
    return !this.isConfigured && this.session.secrets.length === 0;
  }

  find(label: string, key: string): Buffer | undefined {
    const { secrets } = this.session;
    for (; this.blocksRead < secrets.length; this.blocksRead++) {
      const { type, data } = secrets[this.blocksRead];
      if (type === TLS_KEY_LOG) this.log.add(decodeText(data));
    }
    return this.log.find(label, key);
  }

  /** The premaster secret, from whichever RSA key it was encrypted to. */
  decryptPremaster(encrypted: Buffer): Buffer | undefined {
    this.rsaKeys ??= this.entries.flatMap((entry) => loadKey(entry, this.session));
    for (const key of this.rsaKeys) {
      const premaster = decryptPremaster(key, encrypted);
      if (premaster) return premaster;
    }
    return this.find('RSA', encrypted.toString('hex', 0, 8));
  }

  /** The premaster secret of a plain pre-shared key, RFC 4279. */
  get presharedPremaster(): Buffer | undefined {
    const key = Buffer.from(this.session.preference(prefs.psk), 'hex');
    const length = Uint8Array.of(key.length >> 8, key.length);
    return key.length === 0 ? undefined : Buffer.concat([length, Buffer.alloc(key.length), length, key]);
  }

  /** The protocol that the user listed with a key for one of the packet's ports. */
  applicationAt({ srcPort, dstPort }: Packet): string | undefined {
    return this.entries.find(({ port }) => port === srcPort || port === dstPort)?.application;
  }
}

const keyrings = setting((p) => new Keyring(p.session));

export function keyringOf(p: Packet): Keyring {
  return keyrings.of(p);
}
