import { Address, crc32Of, type Field, hex, type Packet, printable, type Reader, readChecksum } from '@dorsal/epan';
import { echoed, type Kinds, packed, repeated, type Step, showKind, skipped } from '../../shared/steps.ts';
import { a, ERRORS, Family, fingerprint, MS_ICE_VERSIONS, MS_VERSIONS, ms, TRANSPORTS } from './attribute-fields.ts';

export const COOKIE_AT = 4;
const ATTRIBUTE_HEADER = 4;
const FINGERPRINT_XOR = 0x5354554e;

/** The attribute's name, and the message from its first byte. */
interface Context {
  readonly name: string;
  readonly message: Reader;
}

type Contextual = (r: Reader, p: Packet, context: Context) => void;

function reserved(length: number): Step {
  return (r) => r.show(a.reserved, length);
}

/** Shows a field, and repeats it in the attribute's label and the Info column. */
function told<T>(field: Field<T>, label: (value: T) => string, info: (value: T) => string): Step {
  return (r, p) => {
    const value = r.read(field);
    r.parent?.append(printable(label(value)));
    p.info?.append(printable(info(value)));
  };
}

/** Passes over an attribute that is too short for its value. */
function whole(field: Field, size: number = field.size): Step {
  return (r) => r.remaining >= size && r.show(field);
}

function readFamily(r: Reader): number | undefined {
  if (r.remaining < 4) return undefined;
  r.show(a.reserved, 1);
  return r.read(a.family);
}

function readEndpoint(r: Reader): string | undefined {
  const family = readFamily(r);
  if (family === undefined) return undefined;
  const port = r.read(a.port);
  const field = family === Family.ipv4 ? a.ipv4 : family === Family.ipv6 ? a.ipv6 : undefined;
  return field && r.remaining >= field.size ? `${r.read(field)}:${port}` : undefined;
}

function oldAddress(r: Reader): void {
  const endpoint = readEndpoint(r);
  if (endpoint) r.parent?.append(` (Deprecated): ${endpoint}`);
}

function announce(r: Reader, p: Packet, name: string, endpoint: string): void {
  r.parent?.append(`: ${endpoint}`);
  p.info?.append(` ${name}: ${endpoint}`);
}

function plainAddress(r: Reader, p: Packet, { name }: Context): void {
  const endpoint = readEndpoint(r);
  if (endpoint) announce(r, p, name, endpoint);
}

/** The port and address are masked with the cookie and transaction ID. */
function maskedAddress(r: Reader, p: Packet, { name, message }: Context): void {
  const family = readFamily(r);
  if (family === undefined) return;
  const port = r.u16At() ^ message.u16At(COOKIE_AT);
  r.show(a['port-xord']);
  r.add(a.port, port, r.pos - 2, 2)?.generated();
  if (family !== Family.ipv4 && family !== Family.ipv6) return;
  const [masked, field] = family === Family.ipv4 ? [a['ipv4-xord'], a.ipv4] : [a['ipv6-xord'], a.ipv6];
  if (r.remaining < field.size) return;
  const octets = Uint8Array.from(r.read(masked), (byte, index) => byte ^ message.u8At(COOKIE_AT + index));
  const address = family === Family.ipv4 ? Address.ipv4At(octets) : Address.ipv6At(octets);
  r.add(field, address, r.pos - field.size, field.size)?.generated();
  if (p.info || p.hasLabels) announce(r, p, name, `${address}:${port}`);
}

function errorCode(r: Reader, p: Packet): void {
  r.show(a.reserved, 2);
  const code = r.read(a['error.class']) * 100 + r.read(a.error);
  const text = `${code} (${ERRORS[code] ?? '*Unknown error code*'})`;
  r.parent?.append(` ${text}`);
  p.info?.append(` error-code: ${text}`);
  if (r.remaining === 0) return;
  const reason = r.read(a['error.reason']);
  r.parent?.append(`: ${printable(reason)}`);
  p.info?.append(` ${printable(reason)}`);
}

function checkFingerprint(r: Reader, _p: Packet, { message }: Context): void {
  const covered = r.base - message.base - ATTRIBUTE_HEADER;
  if (r.remaining >= 4) readChecksum(r, fingerprint, (crc32Of(message, 0, covered) ^ FINGERPRINT_XOR) >>> 0);
}

/** What a TURN server relays. */
export function handOverRelayed(r: Reader, p: Packet): void {
  if (!p.guess('stun', r)) p.call('data', r);
}

function relayedData(r: Reader, p: Packet): void {
  if (r.remaining === 0) return;
  r.showAt(a.value, 0);
  if (!p.guess('stun', r)) p.embed('data', r);
}

function passwordAlgorithm(r: Reader): void {
  r.show(a.pw_alg);
  const length = r.read(a.pw_alg_len);
  if (length > 0) r.show(a.pw_alg_data, length);
  r.align(4);
}

const transportName = (value: number): string => TRANSPORTS[value] ?? `Unknown (${hex(value, 2)})`;
const colon = (value: string): string => `: ${value}`;
const icmp = [skipped(2), a['icmp.type'], a['icmp.code']];
const bandwidths = [ms['address_rp.masb'], ms['address_rp.marb']];
const siteResponse = [packed(ms['address_rp.valid'], ms['address_rp.pstn'], ms['address_rp.reserved']), ...bandwidths];
const relayResponse = [packed(ms['address_rp.valid'], ms['address_rp.reserved']), ...bandwidths];

/** Attributes that need their name or the rest of the message. */
const CONTEXTUAL: Readonly<Record<number, readonly [name: string, read: Contextual]>> = {
  1: ['MAPPED-ADDRESS', plainAddress],
  14: ['MS-ALTERNATE-SERVER', plainAddress],
  18: ['XOR-PEER-ADDRESS', maskedAddress],
  22: ['XOR-RELAYED-ADDRESS', maskedAddress],
  32: ['XOR-MAPPED-ADDRESS', maskedAddress],
  39: ['XOR-RESPONSE-TARGET', maskedAddress],
  40: ['XOR-REFELECTED-FROM', maskedAddress],
  32800: ['XOR-MAPPED-ADDRESS', maskedAddress],
  32803: ['ALTERNATE-SERVER', plainAddress],
  32808: ['FINGERPRINT', checkFingerprint],
  32811: ['RESPONSE-ORIGIN', plainAddress],
  32812: ['OTHER-ADDRESS', plainAddress],
  32857: ['Remote Site Address', maskedAddress],
  32858: ['Remote Relay Site Address', maskedAddress],
  32859: ['Local Site Address', maskedAddress],
  32860: ['Local Relay Site Address', maskedAddress],
  32912: ['MS-ALT-MAPPED-ADDRESS', plainAddress],
};

const ATTRIBUTES: Kinds = {
  2: ['RESPONSE_ADDRESS', oldAddress],
  3: ['CHANGE_REQUEST', packed(a['change-ip'], a['change-port'])],
  4: ['SOURCE_ADDRESS', oldAddress],
  5: ['CHANGED_ADDRESS', oldAddress],
  6: ['USERNAME', told(a.username, colon, (name) => ` user: ${name}`)],
  7: ['PASSWORD', a.password],
  8: ['MESSAGE-INTEGRITY', whole(a.hmac, 20)],
  9: ['ERROR-CODE', errorCode],
  10: ['UNKNOWN-ATTRIBUTES', repeated(a.unknown)],
  11: ['REFLECTED-FROM', oldAddress],
  12: [
    'CHANNEL-NUMBER',
    told(
      a.channelnum,
      (n) => `: ${hex(n)}`,
      (n) => ` ChannelNumber=${hex(n)}`,
    ),
    reserved(2),
  ],
  13: [
    'LIFETIME',
    told(
      a.lifetime,
      (n) => ` ${n | 0}`,
      (n) => ` lifetime: ${n | 0}`,
    ),
  ],
  15: ['MAGIC-COOKIE', whole(a.magic_cookie)],
  16: [
    'BANDWIDTH',
    told(
      a.bandwidth,
      (n) => ` ${n | 0}`,
      (n) => ` bandwidth: ${n | 0}`,
    ),
  ],
  17: ['DESTINATION-ADDRESS', oldAddress],
  19: ['DATA', relayedData],
  20: ['REALM', told(a.realm, colon, (realm) => ` realm: ${realm}`)],
  21: ['NONCE', told(a.nonce, colon, () => ' with nonce')],
  23: ['REQUESTED-ADDRESS-FAMILY', a.family, reserved(3)],
  24: ['EVEN-PORT', whole(a['even-port.reserve-next'])],
  25: [
    'REQUESTED-TRANSPORT',
    told(
      a.transp,
      (n) => `: ${transportName(n)}`,
      (n) => ` ${transportName(n)}`,
    ),
    reserved(3),
  ],
  26: ['DONT-FRAGMENT'],
  27: ['ACCESS-TOKEN'],
  28: ['MESSAGE-INTEGRITY-SHA256'],
  29: ['PASSWORD-ALGORITHM', passwordAlgorithm],
  30: ['USERHASH'],
  34: ['RESERVATION-TOKEN', whole(a.token)],
  36: ['PRIORITY', whole(a.priority)],
  37: ['USE-CANDIDATE'],
  38: ['PADDING', (r) => r.add(a.padding, r.length, 0, r.length)],
  42: ['CONNECTION-ID'],
  48: ['LEGACY-ICMP', ...icmp],
  32768: ['ADDITIONAL-ADDRESS-FAMILY'],
  32769: ['ADDRESS-ERROR-CODE'],
  32770: ['PASSWORD-ALGORITHMS', repeated(passwordAlgorithm)],
  32771: ['ALTERNATE-DOMAIN'],
  32772: ['ICMP', ...icmp],
  32774: ['MS-TURN UNKNOWN 8006', a.unknown8006],
  32776: ['MS-VERSION', echoed(ms['ms.version'], (n) => `: ${MS_VERSIONS[n] ?? `Unknown (0x${n})`}`)],
  32802: ['SOFTWARE', a.software],
  32805: ['TRANSACTION-TRANSMIT-COUNTER'],
  32807: ['CACHE-TIMEOUT', whole(a['cache-timeout'])],
  32809: ['ICE-CONTROLLED', whole(a['tie-breaker'])],
  32810: ['ICE-CONTROLLING', whole(a['tie-breaker'])],
  32813: ['ECN-CHECK-STUN'],
  32814: ['THIRD-PARTY-AUTHORIZATION'],
  32816: ['MOBILITY-TICKET'],
  32825: ['MS-SECURE-TAG'],
  32848: ['MS-SEQUENCE-NUMBER', ms['ms.connection_id'], ms['ms.sequence_number']],
  32852: ['MS-CANDIDATE-IDENTIFIER', (r) => r.show(ms['ms.foundation'], Math.min(4, r.remaining))],
  32853: ['MS-SERVICE-QUALITY', ms['ms.stream_type'], ms['ms.service_quality']],
  32854: ['Bandwidth Admission Control Message', reserved(2), ms['bandwidth_acm.type']],
  32855: ['Bandwidth Reservation Identifier', ms.bandwidth_rsv_id],
  32856: [
    'Bandwidth Reservation Amount',
    ms['bandwidth_rsv_amount.masb'],
    ms['bandwidth_rsv_amount.misb'],
    ms['bandwidth_rsv_amount.marb'],
    ms['bandwidth_rsv_amount.mirb'],
  ],
  32861: ['Remote Site Address Response', ...siteResponse],
  32862: ['Remote Relay Site Address Response', ...relayResponse],
  32863: ['Local Site Address Response', ...siteResponse],
  32864: ['Local Relay Site Address Response', ...relayResponse],
  32865: ['SIP Dialog Identifier', ms.sip_dialog_id],
  32866: ['SIP Call Identifier', ms.sip_call_id],
  32872: ['Location Profile', ms['lp.peer_location'], ms['lp.seft_location'], ms['lp.federation'], reserved(1)],
  32880: ['MS-IMPLEMENTATION-VERSION', echoed(ms['ms.version.ice'], (n) => `: ${MS_ICE_VERSIONS(n)}`)],
  32917: ['MS-MULTIPLEXED-TURN-SESSION-ID', ms['ms.multiplexed_turn_session_id']],
  49152: ['CISCO-STUN-FLOWDATA'],
  49153: ['ENF-FLOW-DESCRIPTION'],
  49154: ['ENF-NETWORK-STATUS'],
  49239: ['GOOG-NETWORK-INFO', a['google.network_id'], a['google.network_cost']],
  49240: ['GOOG-LAST-ICE-CHECK-RECEIVED'],
  49241: ['GOOG-MISC-INFO'],
  49242: ['GOOG-OBSOLETE-1'],
  49243: ['GOOG-CONNECTION-ID'],
  49244: ['GOOG-DELTA'],
  49245: ['GOOG-DELTA-ACK'],
  49248: ['GOOG-MESSAGE_INTEGRITY-32'],
  65284: ['GOOG-MULTI-MAPPING'],
  65285: ['GOOG-LOGGING-ID'],
};

function openAttribute(r: Reader, type: number, name: string | undefined, size: number): void {
  if (name === undefined) {
    const message = `Unknown attribute ${hex(type, 4)}`;
    r.expert(a.unknown_attribute, r.group(message, 2), message);
    r.skip(2);
    return;
  }
  r.enter(r.add(a.attribute, type, r.pos, Math.min(size, r.available))?.setLabel(name));
  r.show(a.type)?.setValueLabel(name);
}

/** Reads the attribute at `pos` of a window on the whole message. */
export function showAttribute(r: Reader, p: Packet): void {
  const type = r.u16At();
  const length = r.u16At(r.pos + 2);
  const padding = -length & 3;
  const contextual = CONTEXTUAL[type];
  openAttribute(r, type, (contextual ?? ATTRIBUTES[type])?.[0], ATTRIBUTE_HEADER + length + padding);
  r.show(a.length);
  const value = r.take(length);
  if (contextual) contextual[1](value, p, { name: contextual[0], message: r });
  else showKind(value, p, ATTRIBUTES[type], a.value);
  if (padding > 0 && r.remaining >= padding) r.add(a.padding, padding, r.pos, padding);
  r.skip(padding).close();
}
