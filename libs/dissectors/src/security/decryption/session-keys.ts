/** Follows a handshake to find its secrets, and decrypts the records that come after. */
import { event, fields, hex, type Packet, type Reader, sharedFact } from '@dorsal/epan';
import { keyExchangeOf } from '../tls/cipher-suites.ts';
import { Content, Extension, Handshake, Version } from '../tls/labels.ts';
import type { Negotiation } from '../tls/negotiation.ts';
import { isLogged, note } from './debug-log.ts';
import { SESSION_ID } from './key-log.ts';
import { keyringOf } from './keyring.ts';
import { prefs } from './preferences.ts';
import { LEGACY_HASH, nodeCrypto, prf } from './primitives.ts';
import { LegacyCipher, TrafficCipher } from './record-cipher.ts';
import { type Suite, suiteOf, TLS13_SUITES } from './suite.ts';

export const keyFields = fields('tls', {
  session_keys: event<string>('A secret that a session used, as a line of a key log without its line feed'),
});

declare module '@dorsal/epan' {
  interface Events {
    'tls.session_keys': typeof keyFields.session_keys;
  }
}

const MASTER_LENGTH = 48;
const KEYS_WEIGHT = 2048;
/** A handshake that has not come to its key exchange by then is not a real one. */
const LONGEST_TRANSCRIPT = 1 << 20;
const FIRST_DRAFT_WITH_HEADER_IN_TAG = 25;
const UNKEYED_DATA = 'application data stays encrypted: the handshake gave no keys, or part of it was not captured';
const NO_KEYS = 'not decrypted: no key log, RSA key or pre-shared key was given';
const NONE = Buffer.alloc(0);

/** The secrets of TLS 1.3, as a key log calls them after `CLIENT_` or `SERVER_`. */
export const Stage = {
  early: 'EARLY_TRAFFIC_SECRET',
  handshake: 'HANDSHAKE_TRAFFIC_SECRET',
  application: 'TRAFFIC_SECRET_0',
} as const;

/** Master secrets by the session IDs and tickets that can resume them, in hex. */
const resumable = sharedFact<string, Buffer>('tls.resumable');

export interface Plaintext {
  readonly type: number;
  readonly bytes: Buffer;
  /** The type was within the ciphertext, as in TLS 1.3. */
  readonly hasInnerType: boolean;
}

interface Writer {
  legacy?: LegacyCipher;
  stage?: string;
  traffic?: TrafficCipher;
}

type Extensions = ReadonlyMap<number, Reader>;

export class SessionKeys {
  private readonly session: Negotiation;
  private readonly client: Writer = {};
  private readonly server: Writer = {};
  private clientRandom: Buffer = NONE;
  private serverRandom: Buffer = NONE;
  /** In hex. */
  private sessionId = '';
  private ticket = '';
  private hasExtendedMaster = false;
  private encryptsThenMacs = false;
  /** The handshake's messages up to the key exchange, whose hash an extended master secret takes. */
  private transcript: Buffer | undefined = undefined;
  private premaster: Buffer | undefined = undefined;
  private master: Buffer | undefined = undefined;

  constructor(session: Negotiation) {
    this.session = session;
    session.flow.charge(KEYS_WEIGHT);
  }

  onClientHello(p: Packet, random: Buffer, extensions: Extensions): void {
    this.clientRandom = Buffer.from(random);
    note(p, this.session, `client hello with the random ${random.toString('hex')}`);
    this.ticket = extensions.get(Extension.sessionTicket)?.bytes().toString('hex') ?? '';
    this.master = this.premaster = undefined;
    this.setTranscript(NONE);
    enterStage(this.client, extensions.has(Extension.earlyData) ? Stage.early : undefined);
  }

  onServerHello(p: Packet, random: Buffer, sessionId: Buffer | undefined, extensions: Extensions): void {
    this.serverRandom = Buffer.from(random);
    const { suite } = this.session;
    note(
      p,
      this.session,
      `the server chose the cipher suite ${hex(suite, 4)}${suiteOf(suite) ? '' : ', which cannot be decrypted'}`,
    );
    this.sessionId = sessionId?.toString('hex') ?? '';
    this.hasExtendedMaster = extensions.has(Extension.extendedMasterSecret);
    this.encryptsThenMacs = extensions.has(Extension.encryptThenMac);
    if (!this.hasExtendedMaster) this.setTranscript(undefined);
    enterStage(this.server, this.session.isTls13 ? Stage.handshake : undefined);
    if (!this.session.isTls13 || this.client.stage !== Stage.early) enterStage(this.client, this.server.stage);
  }

  onEncryptedPremaster(p: Packet, encrypted: Buffer): void {
    this.premaster = keyringOf(p).decryptPremaster(encrypted);
    note(
      p,
      this.session,
      `${this.premaster ? 'an' : 'no'} RSA key or RSA line of the key log opens the premaster secret`,
    );
  }

  onTicket(ticket: Buffer): void {
    this.ticket = ticket.toString('hex');
  }

  /** Called after each handshake message has been read. */
  onMessage(p: Packet, type: number, isServer: boolean, header: Buffer, body: Buffer): void {
    const writer = isServer ? this.server : this.client;
    if (this.transcript && type !== Handshake.helloRequest)
      this.setTranscript(Buffer.concat([this.transcript, header, body]));
    if (type === Handshake.clientKeyExchange) this.deriveMaster(p);
    if (!writer.stage) return;
    if (type === Handshake.endOfEarlyData) enterStage(writer, Stage.handshake);
    else if (type === Handshake.finished && writer.stage === Stage.handshake) enterStage(writer, Stage.application);
    else if (type === Handshake.keyUpdate) writer.traffic = writer.traffic?.next('traffic upd');
  }

  onChangeCipherSpec(p: Packet, isServer: boolean): void {
    const suite = suiteOf(this.session.suite);
    this.setTranscript(undefined);
    this.master ??= this.findMaster(p);
    const { master } = this;
    (isServer ? this.server : this.client).legacy = suite && master && this.legacyCipher(p, suite, master, isServer);
    note(p, this.session, master ? 'master secret found' : `no master secret: ${this.whyNoMaster()}`);
    if (!master) return;
    for (const name of [this.sessionId, this.ticket]) if (name !== '') resumable.set(p, name, master);
    if (!isServer) this.announce(p, 'CLIENT_RANDOM', master);
  }

  onCutRecord(p: Packet): void {
    note(p, this.session, 'a record was not captured whole, and cannot be decrypted');
  }

  /** A secret of TLS 1.3, if the key log has it. */
  trafficSecret(p: Packet, isServer: boolean, stage: string): Buffer | undefined {
    const label = `${isServer ? 'SERVER' : 'CLIENT'}_${stage}`;
    const secret = keyringOf(p).find(label, this.clientRandom.toString('hex'));
    note(p, this.session, secret ? `${label} found` : `the key log has no ${label} for this client random`);
    if (secret) this.announce(p, label, secret);
    return secret;
  }

  /** DTLS gives the record's `sequence`. */
  decrypt(p: Packet, isServer: boolean, header: Buffer, body: Buffer, sequence?: Buffer): Plaintext | undefined {
    const writer = isServer ? this.server : this.client;
    if (!writer.stage) {
      const bytes = writer.legacy?.open(header, body, sequence);
      if (writer.legacy) this.noteRecord(p, isServer, bytes !== undefined);
      else if (header[0] === Content.applicationData && !this.master) note(p, this.session, UNKEYED_DATA);
      return bytes && { type: header[0], bytes, hasInnerType: false };
    }
    if (header[0] !== Content.applicationData) return undefined;
    const padded = this.openTraffic(
      p,
      writer,
      this.session.draft < FIRST_DRAFT_WITH_HEADER_IN_TAG ? NONE : header,
      body,
    );
    this.noteRecord(p, isServer, padded !== undefined);
    const end = padded?.findLastIndex((byte) => byte !== 0) ?? -1;
    return padded && end >= 0 ? { type: padded[end], bytes: padded.subarray(0, end), hasInnerType: true } : undefined;
  }

  private openTraffic(p: Packet, writer: Writer, header: Buffer, body: Buffer): Buffer | undefined {
    const isEarly = writer.stage === Stage.early;
    const plain = writer.traffic ? writer.traffic.open(header, body) : this.startTraffic(p, writer, header, body);
    if (plain || !isEarly || !this.server.stage) return plain;
    // A server that turns early data down never hears that it has ended.
    const attempt: Writer = { stage: Stage.handshake };
    const first = this.startTraffic(p, attempt, header, body);
    if (first) Object.assign(writer, attempt);
    return first;
  }

  /** Early data comes before the server has chosen a suite, so each is tried. */
  private startTraffic(p: Packet, writer: Writer, header: Buffer, body: Buffer): Buffer | undefined {
    const secret = writer.stage && this.trafficSecret(p, writer === this.server, writer.stage);
    if (!secret) return undefined;
    for (const id of writer.stage === Stage.early ? TLS13_SUITES : [this.session.suite]) {
      const suite = suiteOf(id);
      const cipher = suite && new TrafficCipher(suite, secret);
      const plain = cipher?.open(header, body);
      if (!plain) continue;
      writer.traffic = cipher;
      return plain;
    }
    return undefined;
  }

  private get hash(): string {
    const { version, suite } = this.session;
    return version === Version.tls12 || version === Version.dtls12 ? (suiteOf(suite)?.hash ?? 'sha256') : LEGACY_HASH;
  }

  private deriveMaster(p: Packet): void {
    const { hash, transcript } = this;
    const keyring = keyringOf(p);
    const premaster =
      this.premaster ??
      keyring.find('PMS_CLIENT_RANDOM', this.clientRandom.toString('hex')) ??
      (keyExchangeOf(this.session.suite) === 'PSK' ? keyring.presharedPremaster : undefined);
    this.setTranscript(undefined);
    if (!premaster) return;
    if (!this.hasExtendedMaster) {
      this.master = prf(hash, premaster, 'master secret', [this.clientRandom, this.serverRandom], MASTER_LENGTH);
    } else if (transcript) {
      const digest = nodeCrypto().createHash(hash).update(transcript).digest();
      this.master = prf(hash, premaster, 'extended master secret', [digest], MASTER_LENGTH);
    }
  }

  private findMaster(p: Packet): Buffer | undefined {
    const { sessionId, ticket } = this;
    const keyring = keyringOf(p);
    const logged =
      keyring.find('CLIENT_RANDOM', this.clientRandom.toString('hex')) ?? keyring.find(SESSION_ID, sessionId);
    return logged ?? (this.session.isResumed ? (resumable.get(p, ticket) ?? resumable.get(p, sessionId)) : undefined);
  }

  private legacyCipher(p: Packet, suite: Suite, master: Buffer, isServer: boolean): LegacyCipher {
    const { macLength, keyLength, ivLength } = suite;
    const length = 2 * (macLength + keyLength + ivLength);
    const block = prf(this.hash, master, 'key expansion', [this.serverRandom, this.clientRandom], length);
    // The block has each kind of key twice, the client's first.
    const part = (before: number, size: number): Buffer =>
      block.subarray(2 * before + (isServer ? size : 0)).subarray(0, size);
    const keys = {
      macKey: part(0, macLength),
      key: part(macLength, keyLength),
      iv: part(macLength + keyLength, ivLength),
    };
    return new LegacyCipher(suite, keys, {
      chainsIv: this.session.version === Version.tls10,
      encryptsThenMacs: this.encryptsThenMacs,
      ignoresMac: p.preference(prefs.ignore_ssl_mac_failed),
    });
  }

  private setTranscript(transcript: Buffer | undefined): void {
    const kept = transcript && transcript.length <= LONGEST_TRANSCRIPT ? transcript : undefined;
    this.session.flow.charge((kept?.length ?? 0) - (this.transcript?.length ?? 0));
    this.transcript = kept;
  }

  private whyNoMaster(): string {
    const unlogged = 'the key log has no CLIENT_RANDOM line for this client random';
    if (this.session.isResumed) return `${unlogged}, and the session that this one resumes was not decrypted`;
    const isEphemeral = /DH/.test(keyExchangeOf(this.session.suite));
    return isEphemeral ? `${unlogged}, and an RSA key cannot open a Diffie-Hellman exchange` : unlogged;
  }

  private noteRecord(p: Packet, isServer: boolean, isOpened: boolean): void {
    if (!isLogged(p, this.session)) return;
    const sender = isServer ? 'server' : 'client';
    const causes = 'its secret is missing or wrong, or an earlier record was lost';
    note(
      p,
      this.session,
      isOpened ? `the ${sender}'s records decrypt` : `a record of the ${sender} does not decrypt: ${causes}`,
    );
  }

  private announce(p: Packet, label: string, secret: Buffer): void {
    if (!p.wants(keyFields.session_keys)) return;
    p.emit(keyFields.session_keys, `${label} ${this.clientRandom.toString('hex')} ${secret.toString('hex')}`);
  }
}

function enterStage(writer: Writer, stage: string | undefined): void {
  writer.stage = stage;
  writer.traffic = undefined;
}

/** At a client's hello: keys for the session, if the run has any to look for. */
export function startKeys(p: Packet, session: Negotiation): SessionKeys | undefined {
  if (!keyringOf(p).isEmpty) return new SessionKeys(session);
  note(p, session, NO_KEYS);
  return undefined;
}

/** At an encrypted record of a session that has no `keys`. */
export function noteMissedHello(p: Packet, session: Negotiation): void {
  if (!isLogged(p, session)) return;
  note(p, session, keyringOf(p).isEmpty ? NO_KEYS : "not decrypted: the capture lacks the client's hello");
}
