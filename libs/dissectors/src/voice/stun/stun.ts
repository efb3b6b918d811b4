import {
  bytes,
  eachMessage,
  type Framing,
  fields,
  frameNumber,
  hex,
  interest,
  none,
  type Packet,
  protocol,
  type Reader,
  relativeTime,
  Transactions,
  u8,
  u16,
} from '@dorsal/epan';
import { numbered } from '../../shared/steps.ts';
import { ASSIGNMENTS, a, fingerprint, ms } from './attribute-fields.ts';
import { COOKIE_AT, handOverRelayed, showAttribute } from './attributes.ts';

const PORT = 3478;
const TLS_PORT = 5349;
const HEADER = 20;
const CHANNEL_HEADER = 4;
/** RFC 4571 puts a length before each message of an ICE-TCP stream. */
const FRAME_PREFIX = 2;
const COOKIE = 0x2112a442;
/** RFC 7983 leaves STUN the first bytes 0 to 3 of a port that it shares. */
const LAST_TYPE = 0x03ff;
const CHANNEL_BITS = 0xc000;
const MS_MULTIPLEXED_CHANNEL = 0xff10;
const RFC_5389 = 3;

const Class = { request: 0, indication: 1 } as const;
const CLASSES = ['Request', 'Indication', 'Success Response', 'Error Response'];
const METHODS: Record<number, string> = {
  ...numbered(1, 'Binding', 'SharedSecret', 'Allocate', 'Refresh'),
  ...numbered(6, 'Send', 'Data', 'CreatePermission', 'Channel-Bind', 'Connect', 'ConnectionBind', 'ConnectionAttempt'),
  128: 'GooglePing',
};

const f = fields('stun', {
  channel: u16('Channel Number', { base: 'hex' }),
  tcp_frame_length: u16('TCP Frame Length'),
  type: u16('Message Type', { base: 'hex' }),
  'type.class': u16('Message Class', { base: 'hex', mask: 0x0110 }),
  'type.method': u16('Message Method', { base: 'hex', mask: 0x3eef }),
  'type.method-assignment': u16('Message Method Assignment', { base: 'hex', mask: 0x2000, labels: ASSIGNMENTS }),
  length: u16('Message Length'),
  cookie: bytes('Message Cookie', { size: 4 }),
  id: bytes('Message Transaction ID', { size: 12 }),
  network_version: u8('STUN Network Version', { generated: true, labels: { [RFC_5389]: 'RFC-5389/8489' } }),
  attributes: none('Attributes'),
  'response-in': frameNumber('Response In'),
  'response-to': frameNumber('Request In'),
  time: relativeTime('Time', { generated: true }),
  reqduplicate: frameNumber('Duplicated original message in'),
});

const anyMatchField = interest(f['response-in'], f['response-to'], f.time, f.reqduplicate);
const transactions = new Transactions('stun');

function hasCookie(r: Reader, start: number): boolean {
  return r.captured >= start + COOKIE_AT + 4 && r.u32At(start + COOKIE_AT) === COOKIE;
}

function isFramed(r: Reader, p: Packet): boolean {
  return p.transport === 'tcp' && hasCookie(r, FRAME_PREFIX) && r.u16At(0) === r.u16At(FRAME_PREFIX + 2) + HEADER;
}

function isMessage(r: Reader): boolean {
  return r.captured >= HEADER && r.u16At(0) <= LAST_TYPE && hasCookie(r, 0);
}

function isChannelData(r: Reader): boolean {
  const channel = r.u16At(0);
  if ((channel & CHANNEL_BITS) !== 0x4000 && channel !== MS_MULTIPLEXED_CHANNEL) return false;
  const length = CHANNEL_HEADER + r.u16At(2);
  return r.length === length || r.length === length + (-length & 3);
}

function isWholeMessage(r: Reader): boolean {
  return isMessage(r) && r.u16At(2) + HEADER === r.length;
}

function showTransaction(r: Reader, p: Packet, kind: number): void {
  if (kind === Class.indication || !p.keepsStateFor(anyMatchField)) return;
  const key = r.textAt(COOKIE_AT + 4, f.id.size, 'latin1');
  if (kind === Class.request) {
    const request = transactions.find(p, key) ?? transactions.request(p, key, undefined);
    if (request.requestFrame !== p.number) r.add(f.reqduplicate, request.requestFrame);
    request.showResponseFrame(r, p, f['response-in']);
    return;
  }
  const request = transactions.response(p, key);
  if (!request) return;
  if (request.responseFrame !== p.number) r.add(f.reqduplicate, request.responseFrame);
  request.showRequest(r, p, f['response-to'], f.time);
}

/** The bits of the class lie among those of the method. */
function splitType(type: number): { kind: number; method: number } {
  return {
    kind: ((type & 0x0010) >> 4) | ((type & 0x0100) >> 7),
    method: (type & 0x000f) | ((type & 0x00e0) >> 1) | ((type & 0x3e00) >> 2),
  };
}

function showMessage(r: Reader, p: Packet, frame?: Reader): void {
  const { kind, method } = splitType(r.u16At(0));
  const methodName = METHODS[method] ?? 'Unknown';
  p.info?.set(`${methodName} ${CLASSES[kind]}`);
  showTransaction(r, p, kind);
  frame?.showAt(f.tcp_frame_length, 0);
  r.open(f.type)?.append(` (${methodName} ${CLASSES[kind]})`);
  r.showAt(f['type.class'], 0)?.append(` ${CLASSES[kind]} (${kind})`);
  r.showAt(f['type.method'], 0)?.append(` ${methodName} (${hex(method, 3)})`);
  r.show(f['type.method-assignment']);
  r.close();
  const length = r.read(f.length);
  r.showAll(f.cookie, f.id);
  if (length === 0) return;
  r.add(f.network_version, RFC_5389);
  r.open(f.attributes, length);
  while (r.remaining > 0) showAttribute(r, p);
  r.close();
}

function showChannelData(r: Reader, p: Packet): void {
  p.info?.set('ChannelData TURN Message');
  p.root?.append(', TURN ChannelData Message').setLength(CHANNEL_HEADER);
  const channel = r.read(f.channel);
  r.limit(CHANNEL_HEADER + r.read(f.length));
  if (channel === MS_MULTIPLEXED_CHANNEL && r.remaining >= 8) r.show(ms['ms.turn_session_id']);
  handOverRelayed(r, p);
}

function showAny(r: Reader, p: Packet): void {
  const framed = isFramed(r, p);
  if (!framed && !isMessage(r) && !isChannelData(r)) return;
  p.openRoot(r);
  if (framed) showMessage(r.windowAt(FRAME_PREFIX), p, r);
  else if (isMessage(r)) showMessage(r, p);
  else showChannelData(r, p);
  r.close();
}

const FRAMING: Framing = {
  header: CHANNEL_HEADER,
  length(r, p) {
    if (isFramed(r, p)) return FRAME_PREFIX + r.u16At(0);
    const length = r.u16At(2);
    return r.u16At(0) & CHANNEL_BITS ? CHANNEL_HEADER + length + (-length & 3) : HEADER + length;
  },
};

/** Session Traversal Utilities for NAT, RFC 8489, with TURN (RFC 8656) and ICE (RFC 8445). */
export const stun = protocol({
  name: 'stun',
  title: 'Session Traversal Utilities for NAT',
  column: 'STUN',
  fields: [f, a, fingerprint, ms],
  ownRoot: true,
  joins: {
    'udp.port': [PORT],
    'tcp.port': [PORT],
    'tls.port': [],
    'tls.alpn': ['stun.nat-discovery', 'stun.turn', 'stun.*'],
  },
  heuristics: {
    udp: { name: 'stun_udp', priority: 40, sticky: true, test: isWholeMessage },
    tcp: { name: 'stun_tcp', priority: -30, sticky: true, test: (r, p) => isFramed(r, p) || isMessage(r) },
    // As a key, the port would name STUN in the labels of encrypted records, which the reference does not.
    tls: { name: 'stun_tls', priority: 10, test: (_, p) => p.srcPort === TLS_PORT || p.dstPort === TLS_PORT },
    stun: { name: 'stun_turn', priority: 10, disabled: true, test: isWholeMessage },
  },
  guesses: ['stun'],
  calls: ['data'],
  accepts: (r, p) => p.transport === 'tcp' || isWholeMessage(r) || isChannelData(r),
  dissect(r, p) {
    if (p.transport === 'tcp') eachMessage(r, p, FRAMING, showAny);
    else showAny(r, p);
  },
});
