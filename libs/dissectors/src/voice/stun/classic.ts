import {
  Address,
  bytes,
  eachTlv,
  fields,
  flag,
  frameNumber,
  hex,
  hexBytes,
  ipv4,
  ipv6,
  none,
  type Packet,
  protocol,
  type Reader,
  relativeTime,
  SET,
  string,
  Transactions,
  u8,
  u16,
  u32,
} from '@dorsal/epan';
import { type Kinds, namesOf, packed, repeated, showKind, skipped } from '../../shared/steps.ts';

const HEADER = 20;
const ID_AT = 4;
const ID_SIZE = 16;
const MAGIC_COOKIE = 0x2112a442;
const RESPONSE = 0x0100;
const Family = { ipv4: 1, ipv6: 2 } as const;
const METHODS = { 1: 'Binding', 2: 'Shared Secret', 3: 'Allocate', 4: 'Send', 6: 'Set Active Destination' };

const TYPES: Readonly<Record<number, string>> = {
  ...Object.fromEntries(
    Object.entries(METHODS).flatMap(([method, name]) => [
      [method, `${name} Request`],
      [Number(method) | RESPONSE, `${name} Response`],
      [Number(method) | RESPONSE | 0x10, `${name} Error Response`],
    ]),
  ),
  277: 'Data Indication',
};

const a = fields('classicstun.att', {
  length: u16('Attribute Length'),
  value: bytes('Value'),
  family: u16('Protocol Family', { base: 'hex', labels: { [Family.ipv4]: 'IPv4', [Family.ipv6]: 'IPv6' } }),
  port: u16('Port'),
  ipv4: ipv4('IP'),
  ipv6: ipv6('IP'),
  'port-xord': u16('Port (XOR-d)'),
  'ipv4-xord': ipv4('IP (XOR-d)'),
  'ipv6-xord': ipv6('IP (XOR-d)'),
  'change.ip': flag('Change IP', 0x4, SET, { size: 4, width: 16 }),
  'change.port': flag('Change Port', 0x2, SET, { size: 4, width: 16 }),
  'error.class': u8('Error Class', { mask: 0x07 }),
  error: u8('Error Code'),
  'error.reason': string('Error Reason Phase', { encoding: 'utf8' }),
  unknown: u16('Unknown Attribute', { base: 'hex' }),
  server: string('Server version', { encoding: 'utf8' }),
  lifetime: u32('Lifetime'),
  'magic.cookie': u32('Magic Cookie', { base: 'hex' }),
  bandwidth: u32('Bandwidth'),
  data: bytes('Data'),
});

function address(r: Reader): void {
  const family = r.skip(1).read(a.family, 1);
  r.show(a.port);
  if (family === Family.ipv4) r.show(a.ipv4);
  else if (family === Family.ipv6) r.show(a.ipv6);
}

/** The mask is the start of the transaction's ID. */
function maskedAddress(r: Reader, mask: number): void {
  const family = r.skip(1).read(a.family, 1);
  const port = r.read(a['port-xord']);
  r.add(a.port, port ^ (mask >>> 16), r.pos - 2, 2)?.generated();
  if (family === Family.ipv6) r.show(a['ipv6-xord']);
  if (family !== Family.ipv4) return;
  r.showAt(a['ipv4-xord'], r.pos);
  r.add(a.ipv4, Address.ipv4((r.u32At() ^ mask) >>> 0), r.pos, 4)?.generated();
}

const UNKNOWN_ATTRIBUTES = 0x000a;
const XOR_MAPPED_ADDRESS = 0x8020;

const ATTRIBUTES: Kinds = {
  1: ['MAPPED-ADDRESS', address],
  2: ['RESPONSE-ADDRESS', address],
  3: ['CHANGE-REQUEST', packed(a['change.ip'], a['change.port'])],
  4: ['SOURCE-ADDRESS', address],
  5: ['CHANGED-ADDRESS', address],
  6: ['USERNAME', a.value],
  7: ['PASSWORD', a.value],
  8: ['MESSAGE-INTEGRITY', a.value],
  9: ['ERROR-CODE', skipped(2), a['error.class'], a.error, a['error.reason']],
  [UNKNOWN_ATTRIBUTES]: ['UNKNOWN-ATTRIBUTES', repeated(a.unknown)],
  11: ['REFLECTED-FROM', address],
  13: ['LIFETIME', a.lifetime],
  14: ['ALTERNATE_SERVER', address],
  15: ['MAGIC_COOKIE', a['magic.cookie']],
  16: ['BANDWIDTH', a.bandwidth],
  17: ['DESTINATION_ADDRESS', address],
  18: ['REMOTE_ADDRESS', address],
  19: ['DATA', (r) => r.showAt(a.data, r.pos), (r, p) => p.embed('data', r)],
  20: ['NONCE', a.value],
  21: ['REALM', a.value],
  33: ['XOR_ONLY'],
  [XOR_MAPPED_ADDRESS]: ['XOR_MAPPED_ADDRESS'],
  32802: ['SERVER', a.server],
};

const f = fields('classicstun', {
  type: u16('Message Type', { base: 'hex', labels: TYPES }),
  length: u16('Message Length', { base: 'hex' }),
  id: bytes('Message Transaction ID', { size: ID_SIZE }),
  att: none('Attributes'),
  'att.type': u16('Attribute Type', { base: 'hex', labels: namesOf(ATTRIBUTES) }),
  response_in: frameNumber('Response In'),
  response_to: frameNumber('Request In'),
  time: relativeTime('Time', { generated: true }),
});

const transactions = new Transactions('classicstun');

function isMessage(r: Reader): boolean {
  return (
    r.captured >= HEADER && r.u16At(0) in TYPES && r.u16At(2) === r.length - HEADER && r.u32At(ID_AT) !== MAGIC_COOKIE
  );
}

function showAttributes(message: Reader, p: Packet): void {
  message.open(f.att, message.remaining);
  eachTlv(message, { typeSize: 2, lengthSize: 2 }, (r, type, length) => {
    r.group('', r.length)?.setLabel(`Attribute: ${ATTRIBUTES[type]?.[0] ?? `Unknown (${hex(type, 4)})`}`);
    r.showAll(f['att.type'], a.length);
    if (type === XOR_MAPPED_ADDRESS) maskedAddress(r, message.u32At(ID_AT));
    else if (length > 0) showKind(r, p, ATTRIBUTES[type]);
    r.close();
  });
  message.close();
}

/** STUN before it had a magic cookie, RFC 3489, which telephones and game consoles still use. */
export const classicStun = protocol({
  name: 'classicstun',
  title: 'Simple Traversal of UDP Through NAT',
  column: 'CLASSIC-STUN',
  fields: [f, a],
  joins: { 'udp.port': [] },
  heuristics: { udp: { name: 'classicstun_udp', priority: 150, test: isMessage } },
  calls: ['data'],
  accepts: isMessage,
  dissect(r, p) {
    const type = r.u16At(0);
    const id = hexBytes(r.bytesAt(ID_AT, ID_SIZE));
    p.info?.set(`Message: ${TYPES[type]}`);
    if (type & RESPONSE) transactions.response(p, id)?.showRequest(r, p, f.response_to, f.time);
    else transactions.request(p, id, undefined).showResponseFrame(r, p, f.response_in);
    r.showAll(f.type, f.length, f.id);
    if (r.remaining > 0) showAttributes(r, p);
  },
});
