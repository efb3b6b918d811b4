import {
  counter,
  groupState,
  hexDigits,
  outcome,
  type Packet,
  protocol,
  type Reader,
  type Subject,
  sharedFact,
} from '@dorsal/epan';
import { f, TAG_LENGTH, TYPES } from './fields.ts';
import { readInitiation, readResponse } from './handshake.ts';
import { prefs } from './keyring.ts';
import { type Initiation, openTransport, type TransportKeys } from './noise.ts';

const Type = { initiation: 1, response: 2, cookie: 3, data: 4 } as const;
const LENGTHS: Readonly<Record<number, number>> = { [Type.initiation]: 148, [Type.response]: 92, [Type.cookie]: 64 };
const SHORTEST_DATA = 32;
const RECEIVER_AT = 4;
const COUNTER_AT = 8;
const IPV4_HEADER = 20;
const IPV6_HEADER = 40;

interface Handshake {
  readonly stream: number;
  readonly initiatedIn: number;
  readonly subject: Subject | undefined;
  /** The index that the initiator chose. */
  readonly index: number;
  readonly initiation: Initiation | undefined;
  keys?: TransportKeys;
}

const streams = counter('wg.stream');
/** By the index that either peer chose. */
const streamOfIndex = sharedFact<number, number>('wg indexes');
/** By stream. A peer that roams takes its handshake to another flow. */
const sessions = groupState('wg', (): { handshake?: Handshake } => ({}), 1000);
const answers = outcome('wg answer');

const indexText = (index: number): string => `0x${hexDigits(index, 8).toUpperCase()}`;

function readSender(r: Reader, p: Packet): number {
  const index = r.read(f.sender);
  p.info?.append(`, sender=${indexText(index)}`);
  return index;
}

function readReceiver(r: Reader, p: Packet): Handshake | undefined {
  const index = r.read(f.receiver);
  p.info?.append(`, receiver=${indexText(index)}`);
  const stream = streamOfIndex.get(p, index);
  return stream === undefined ? undefined : sessions.find(p, stream)?.handshake;
}

function showInitiation(r: Reader, p: Packet): void {
  const sender = readSender(r, p);
  const initiation = readInitiation(r, p);
  const stream = streams.next(p);
  const subject = p.subject(sender);
  sessions.at(p, stream).handshake = { stream, initiatedIn: p.number, subject, index: sender, initiation };
  streamOfIndex.set(p, sender, stream);
  r.add(f.stream, stream);
  const answeredIn = answers.get(p, subject);
  if (answeredIn) r.add(f.response_in, answeredIn);
}

function showAnswer(r: Reader, p: Packet, handshake: Handshake | undefined): void {
  if (!handshake) return;
  answers.set(p, handshake.subject, p.number);
  r.add(f.stream, handshake.stream);
  r.add(f.response_to, handshake.initiatedIn);
}

function showResponse(r: Reader, p: Packet): void {
  const sender = readSender(r, p);
  const handshake = readReceiver(r, p);
  const keys = readResponse(r, p, handshake?.initiation);
  if (handshake && keys) handshake.keys = keys;
  if (handshake) streamOfIndex.set(p, sender, handshake.stream);
  showAnswer(r, p, handshake);
}

function showCookie(r: Reader, p: Packet): void {
  const handshake = readReceiver(r, p);
  r.showAll(f.nonce, f.encrypted_cookie);
  showAnswer(r, p, handshake);
}

/** The length of the IP packet that padded plaintext starts with. */
function packetLength(plain: Buffer): number {
  if (plain.length < IPV4_HEADER) return plain.length;
  const version = plain[0] >> 4;
  const length = version === 4 ? plain.readUInt16BE(2) : version === 6 ? IPV6_HEADER + plain.readUInt16BE(4) : 0;
  return length > IPV4_HEADER && length !== IPV6_HEADER ? length : plain.length;
}

function showPlaintext(r: Reader, p: Packet, key: Buffer): void {
  const plain = openTransport(key, r.bytesAt(COUNTER_AT, r.length - COUNTER_AT));
  if (!plain)
    r.expertNote(f.decryption_error, undefined, COUNTER_AT + f.counter.size, r.length - COUNTER_AT - f.counter.size);
  if (!plain?.length) return;
  const isDissected = p.preference(prefs.dissect_packet);
  const packet = p.addSource('Decrypted Packet', isDissected ? plain.subarray(0, packetLength(plain)) : plain);
  p.call(isDissected ? 'ip' : 'data', packet);
}

function showData(r: Reader, p: Packet): void {
  const isKeepalive = r.length === SHORTEST_DATA;
  if (isKeepalive) p.info?.set('Keepalive');
  const handshake = readReceiver(r, p);
  const counter = r.read(f.counter);
  p.info?.append(`, counter=${counter}${isKeepalive ? '' : `, datalen=${r.remaining - TAG_LENGTH}`}`);
  const item = r.show(f.encrypted_packet, r.available);
  if (isKeepalive) r.expert(f.keepalive, item);
  if (handshake) r.add(f.stream, handshake.stream);
  if (!handshake?.keys || r.captured < r.length) return;
  const { toInitiator, toResponder } = handshake.keys;
  showPlaintext(r, p, r.u32At(RECEIVER_AT, true) === handshake.index ? toInitiator : toResponder);
}

const MESSAGES = [showInitiation, showResponse, showCookie, showData];

function hasFittingLength(r: Reader): boolean {
  return r.u8At(0) === Type.data ? r.length >= SHORTEST_DATA : r.length === LENGTHS[r.u8At(0)];
}

/** WireGuard, from its white paper. */
export const wg = protocol({
  name: 'wg',
  title: 'WireGuard Protocol',
  column: 'WireGuard',
  fields: f,
  preferences: prefs,
  decrypted: { keys: [prefs.keylog_file.name, prefs.wg_keys.name], calls: ['ip', 'data'] },
  joins: { 'udp.port': [] },
  heuristics: { udp: { name: 'wg', priority: 10, test: (r) => hasFittingLength(r) && r.u24At(1) === 0 } },
  accepts: hasFittingLength,
  dissect(r, p) {
    const type = r.read(f.type);
    p.info?.set(TYPES[type]);
    r.show(f.reserved);
    MESSAGES[type - 1](r, p);
  },
});
