import {
  bool,
  bytes,
  eachTlv,
  event,
  fields,
  frameNumber,
  hex,
  type Item,
  type Packet,
  pref,
  preferences,
  protocol,
  type Reader,
  relativeTime,
  type Time,
  type TlvLayout,
  Transactions,
  u8,
  u16,
  u32,
  untilNul,
} from '@dorsal/epan';
import { ENTERPRISES, enterprise } from '../../shared/enterprises.ts';
import { wordsFrom } from '../../shared/word-list.ts';
import { STANDARD, UNKNOWN } from './dictionary.ts';
import { type Context, lengthField } from './values.ts';
import { ALL_ATTRIBUTES, VENDORS } from './vendors.ts';

/** A request or a response, for `-z radius,rtd`. */
export interface RadiusMessage {
  readonly code: number;
  readonly isRequest: boolean;
  readonly isDuplicate: boolean;
  /** In a response whose request was seen. */
  readonly request?: { readonly code: number; readonly elapsed: Time };
}

const CODES: Readonly<Record<number, string>> = {
  ...wordsFrom(
    1,
    `Access-Request Access-Accept Access-Reject Accounting-Request Accounting-Response Accounting-Status Password-Request
    Password-Ack Password-Reject Accounting-Message Access-Challenge Status-Server Status-Client`,
  ),
  ...wordsFrom(
    21,
    'Resource-Free-Request Resource-Free-Response Resource-Query-Request Query_Response Alternate-Resource-Reclaim-Request NAS-Reboot-Request NAS-Reboot-Response',
  ),
  ...wordsFrom(29, 'Next-Passcode New-Pin Terminate-Session Password-Expired Event-Request Event-Response'),
  ...wordsFrom(40, 'Disconnect-Request Disconnect-ACK Disconnect-NAK CoA-Request CoA-ACK CoA-NAK'),
  ...wordsFrom(50, 'IP-Address-Allocate IP-Address-Release'),
};

const REQUESTS = [1, 4, 7, 21, 23, 26, 33, 40, 43];
const RESPONSES = [2, 3, 5, 8, 9, 11, 22, 24, 27, 34, 41, 42, 44, 45];
const Type = { vendorSpecific: 26, eapMessage: 79 } as const;
const HEADER_LENGTH = 20;
const LONGEST_PACKET = 4096;
const BLOCK = 16;
const LAYOUT: TlvLayout = { typeSize: 1, lengthSize: 1, inclusive: true };

const hidden = true;

const f = fields('radius', {
  code: u8('Code', { labels: CODES }),
  id: u8('Packet identifier', { format: (id) => `${hex(id)} (${id})` }),
  length: u16('Length'),
  authenticator: bytes('Authenticator', { size: BLOCK }),
  req: bool('Request', { hidden }),
  rsp: bool('Response', { hidden }),
  reqframe: frameNumber('Request Frame', { label: (frame) => `This is a response to a request in frame ${frame}` }),
  rspframe: frameNumber('Response Frame', { label: (frame) => `The response to this request is in frame ${frame}` }),
  time: relativeTime('Time from request', { generated: true }),
  dup: u32('Duplicate Message ID', { hidden }),
  'req.dup': u32('Duplicate Request Frame Number', { generated: true }),
  'rsp.dup': u32('Duplicate Response Frame Number', { generated: true }),
  avp: bytes('AVP'),
  'avp.type': u8('Type'),
  'avp.length': u8('Length'),
  'avp.vendor_id': enterprise('Vendor ID'),
  'avp.vendor_type': u8('Type'),
  'avp.vendor_len': u8('Length'),
  eap_fragment: bytes('EAP fragment'),
  message: event<RadiusMessage>('A request or a response'),
});

declare module '@dorsal/epan' {
  interface Events {
    'radius.message': typeof f.message;
  }
}

const attributeFields = fields('radius', Object.fromEntries(ALL_ATTRIBUTES.flatMap((each) => each.fields).entries()));
/** By the name of an attribute. */
const lengthFields = fields(
  'radius',
  Object.fromEntries(
    [...ALL_ATTRIBUTES, { name: 'EAP-Message', fields: [] }].map((each) => [each.name, lengthField(each)]),
  ),
);
const prefs = preferences('radius', {
  shared_secret: pref.text('The shared secret, to reveal passwords'),
  show_length: pref.toggle("Show the length of each attribute's value", false),
});

/** By identifier. */
const requests = new Transactions<{ readonly code: number; readonly authenticator: string }>('radius');

function showDuplicate(r: Reader, p: Packet, id: number, kind: 'Request' | 'Response', frame: number): void {
  p.info?.append(`, Duplicate ${kind}`);
  r.add(f.dup, id);
  r.add(kind === 'Request' ? f['req.dup'] : f['rsp.dup'], frame);
}

function matchRequest(r: Reader, p: Packet, code: number, id: number, authenticator: string): void {
  r.add(f.req, true);
  const earlier = requests.find(p, id);
  const isDuplicate = earlier?.data.authenticator === authenticator && earlier.data.code === code;
  if (isDuplicate) showDuplicate(r, p, id, 'Request', earlier.requestFrame);
  (isDuplicate ? earlier : requests.request(p, id, { code, authenticator })).showResponseFrame(r, p, f.rspframe);
  p.emit(f.message, { code, isRequest: true, isDuplicate });
}

function matchResponse(r: Reader, p: Packet, code: number, id: number): void {
  r.add(f.rsp, true);
  const match = requests.response(p, id);
  const isDuplicate = match !== undefined && match.responseFrame !== p.number;
  match?.showRequest(r, p, f.reqframe, f.time);
  if (isDuplicate) showDuplicate(r, p, id, 'Response', match.responseFrame);
  const request = match && { code: match.data.code, elapsed: p.time.minus(match.requestTime) };
  p.emit(f.message, { code, isRequest: false, isDuplicate, request });
}

/** Each block is masked with a hash of the secret and the block before it, RFC 2865 section 5.2. */
function revealer(secret: string, authenticator: Uint8Array): Context['reveal'] {
  if (secret === '') return undefined;
  return (cipher) => {
    const plain = Buffer.alloc(cipher.length);
    for (let at = 0; at < cipher.length; at += BLOCK) {
      const before = at === 0 ? authenticator : cipher.subarray(at - BLOCK, at);
      const mask = process.getBuiltinModule('node:crypto').createHash('md5').update(secret).update(before).digest();
      plain.set(
        cipher.subarray(at, at + BLOCK).map((byte, index) => byte ^ mask[index]),
        at,
      );
    }
    return untilNul(plain.toString());
  };
}

function showLength(r: Reader, p: Packet, name: string): void {
  if (p.preference(prefs.show_length) && name in lengthFields) r.add(lengthFields[name], r.remaining, 0, 0);
}

function readVendorAttributes(r: Reader, context: Context, item: Item | undefined): void {
  const vendor = r.read(f['avp.vendor_id']);
  item?.append(` vnd=${ENTERPRISES[vendor] ?? 'Unknown'}(${vendor})`);
  eachTlv(r, LAYOUT, (element, type) => {
    const attribute = VENDORS[vendor]?.[type] ?? UNKNOWN;
    const line = element.group('', element.length);
    element.showAll(f['avp.vendor_type'], f['avp.vendor_len']);
    showLength(element, context.p, attribute.name);
    const value = attribute.read(element, context);
    line?.setLabel(`VSA: t=${attribute.name}(${type}) l=${element.length}`).append(value ?? '');
    element.close();
  });
}

/** An EAP packet spans consecutive attributes. */
function readEapPiece(r: Reader, p: Packet, pieces: Uint8Array[], isLast: boolean, item: Item | undefined): void {
  pieces.push(r.peek(f.eap_fragment, r.remaining));
  item?.append(` ${isLast ? 'Last ' : ''}Segment[${pieces.length}]`);
  if (!isLast) return;
  p.quietly(() => p.embed('eap', pieces.length === 1 ? r : p.addSource('Reassembled EAP', Buffer.concat(pieces))));
  pieces.length = 0;
}

function readAttributes(r: Reader, context: Context): void {
  const eapPieces: Uint8Array[] = [];
  r.group('Attribute Value Pairs', r.remaining);
  eachTlv(r, LAYOUT, (element, type) => {
    const attribute = STANDARD[type] ?? UNKNOWN;
    const name =
      type === Type.vendorSpecific ? 'Vendor-Specific' : type === Type.eapMessage ? 'EAP-Message' : attribute.name;
    const item = element.open(f.avp, element.length)?.setLabel(`AVP: t=${name}(${type}) l=${element.length}`);
    element.showAll(f['avp.type'], f['avp.length']);
    if (type !== Type.vendorSpecific) showLength(element, context.p, name);
    if (type === Type.vendorSpecific) readVendorAttributes(element, context, item);
    else if (type === Type.eapMessage)
      readEapPiece(element, context.p, eapPieces, r.available === 0 || r.u8At() !== type, item);
    else {
      const value = attribute.read(element, context);
      item?.append(value ?? '');
    }
    element.close();
  });
}

/** Remote Authentication Dial In User Service, RFC 2865, with accounting and dynamic authorization. */
export const radius = protocol({
  name: 'radius',
  title: 'RADIUS Protocol',
  column: 'RADIUS',
  fields: [f, attributeFields, lengthFields],
  preferences: prefs,
  joins: { 'udp.port': [1645, 1646, 1700, 1812, 1813, 3799] },
  calls: ['eap'],
  accepts: (r) => r.u8At(0) in CODES && r.u16At(2) >= HEADER_LENGTH && r.u16At(2) <= LONGEST_PACKET,
  dissect(r, p) {
    const code = r.read(f.code);
    const id = r.read(f.id);
    p.info?.set(`${CODES[code]} id=${id}`);
    r.limit(r.read(f.length));
    const authenticator = r.read(f.authenticator);
    if (REQUESTS.includes(code) && !p.isQuoted) matchRequest(r, p, code, id, r.textAt(r.pos - BLOCK, BLOCK, 'latin1'));
    if (RESPONSES.includes(code) && !p.isQuoted) matchResponse(r, p, code, id);
    if (r.remaining > 0) readAttributes(r, { p, reveal: revealer(p.preference(prefs.shared_secret), authenticator) });
  },
});
