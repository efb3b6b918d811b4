import {
  BoundedMap,
  bool,
  bytes,
  expert,
  fields,
  frameNumber,
  hexDigits,
  Limit,
  none,
  type Packet,
  protocol,
  type Reader,
  sessionState,
  string,
  u8,
  u32,
  u64,
} from '@dorsal/epan';

const Type = { initiation: 1, response: 2, cookie: 3, data: 4 } as const;
const TYPES: Readonly<Record<number, string>> = {
  1: 'Handshake Initiation',
  2: 'Handshake Response',
  3: 'Cookie Reply',
  4: 'Transport Data',
};
const LENGTHS: Readonly<Record<number, number>> = { [Type.initiation]: 148, [Type.response]: 92, [Type.cookie]: 64 };
const SHORTEST_DATA = 32;
const KEY_LENGTH = 32;
const TAG_LENGTH = 16;

const f = fields('wg', {
  type: u8('Type', { labels: TYPES }),
  reserved: bytes('Reserved', { size: 3 }),
  sender: u32('Sender', { base: 'hex', little: true }),
  receiver: u32('Receiver', { base: 'hex', little: true }),
  ephemeral: string('Ephemeral'),
  'ephemeral.known_privkey': bool('Has Private Key', { generated: true }),
  encrypted_static: none('Encrypted Static', { size: KEY_LENGTH + TAG_LENGTH }),
  encrypted_timestamp: none('Encrypted Timestamp', { size: 12 + TAG_LENGTH }),
  encrypted_empty: none('Encrypted Empty', { size: TAG_LENGTH }),
  mac1: bytes('mac1', { size: 16 }),
  mac2: bytes('mac2', { size: 16 }),
  nonce: bytes('Nonce', { size: 24 }),
  encrypted_cookie: bytes('Encrypted Cookie', { size: 16 + TAG_LENGTH }),
  counter: u64('Counter', { little: true }),
  encrypted_packet: none('Encrypted Packet'),
  stream: u32('Stream index', { generated: true }),
  response_in: frameNumber('Response in Frame'),
  response_to: frameNumber('Response to Frame'),
  keepalive: expert('chat', 'sequence', 'This is a Keepalive message'),
});

interface Handshake {
  readonly stream: number;
  readonly initiatedIn: number;
  answeredIn: number;
}

/** Handshakes by the index that either peer chose. */
const state = sessionState(() => ({ count: 0, byIndex: new BoundedMap<number, Handshake>(Limit.transactions) }));

const indexText = (index: number): string => `0x${hexDigits(index, 8).toUpperCase()}`;

function readSender(r: Reader, p: Packet): number {
  const index = r.read(f.sender);
  p.info?.append(`, sender=${indexText(index)}`);
  return index;
}

function readReceiver(r: Reader, p: Packet): Handshake | undefined {
  const index = r.read(f.receiver);
  p.info?.append(`, receiver=${indexText(index)}`);
  return state.of(p).byIndex.get(index);
}

function showEphemeral(r: Reader): void {
  r.enter(r.add(f.ephemeral, r.bytes(KEY_LENGTH).toString('base64'), r.pos - KEY_LENGTH, KEY_LENGTH));
  r.add(f['ephemeral.known_privkey'], false);
  r.close();
}

function showInitiation(r: Reader, p: Packet): void {
  const sender = readSender(r, p);
  showEphemeral(r);
  r.showAll(f.encrypted_static, f.encrypted_timestamp, f.mac1, f.mac2);
  const all = state.of(p);
  const handshake = all.byIndex.set(sender, { stream: all.count++, initiatedIn: p.number, answeredIn: 0 });
  r.add(f.stream, handshake.stream);
  const { answeredIn } = p.hindsight(handshake);
  if (answeredIn) r.add(f.response_in, answeredIn);
}

function showAnswer(r: Reader, p: Packet, handshake: Handshake | undefined): void {
  if (!handshake) return;
  handshake.answeredIn = p.number;
  r.add(f.stream, handshake.stream);
  r.add(f.response_to, handshake.initiatedIn);
}

function showResponse(r: Reader, p: Packet): void {
  const sender = readSender(r, p);
  const handshake = readReceiver(r, p);
  showEphemeral(r);
  r.showAll(f.encrypted_empty, f.mac1, f.mac2);
  if (handshake) state.of(p).byIndex.set(sender, handshake);
  showAnswer(r, p, handshake);
}

function showCookie(r: Reader, p: Packet): void {
  const handshake = readReceiver(r, p);
  r.showAll(f.nonce, f.encrypted_cookie);
  showAnswer(r, p, handshake);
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
  joins: { 'udp.port': [] },
  heuristics: { udp: { name: 'wg', test: (r) => hasFittingLength(r) && r.u24At(1) === 0 } },
  accepts: hasFittingLength,
  dissect(r, p) {
    const type = r.read(f.type);
    p.info?.set(TYPES[type]);
    r.show(f.reserved);
    MESSAGES[type - 1](r, p);
  },
});
