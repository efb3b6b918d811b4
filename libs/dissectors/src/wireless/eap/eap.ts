import {
  bytes,
  eachTlv,
  expert,
  type Field,
  Fragments,
  fields,
  flag,
  groupState,
  hex,
  none,
  type Packet,
  protocol,
  type Reader,
  string,
  u8,
  u16,
  u32,
  variant,
} from '@dorsal/epan';
import { fragmentFields } from '../../shared/fragments.ts';
import { counted, ifMore, type Kinds, namesOf, numbered, type Step, showKind } from '../../shared/steps.ts';
import { tableOf } from '../subfields.ts';
import { expandedFields, expandedType } from './expanded.ts';

const Code = { request: 1, response: 2 } as const;
const CODES = numbered(1, 'Request', 'Response', 'Success', 'Failure', 'Initiate', 'Finish');
const TlsFlag = { length: 0x80, more: 0x40, start: 0x20 } as const;
const Chap = { challenge: 1, response: 2, success: 3, failure: 4 } as const;
const CHAP_RESPONSE_SIZE = 49;

const f = fields('eap', {
  code: u8('Code', { labels: CODES }),
  id: u8('Id'),
  len: u16('Length'),
  identity: string('Identity'),
  notification: string('Notification'),
  data: bytes('EAP Data'),
  'md5.value_size': u8('EAP-MD5 Value-Size'),
  'md5.value': bytes('EAP-MD5 Value'),
  'md5.extra_data': bytes('EAP-MD5 Extra Data'),
  'leap.version': u8('EAP-LEAP Version'),
  'leap.reserved': u8('EAP-LEAP Reserved', { base: 'hex' }),
  'leap.count': u8('EAP-LEAP Count'),
  'leap.peer_challenge': bytes('EAP-LEAP Peer-Challenge'),
  'leap.peer_response': bytes('EAP-LEAP Peer-Response'),
  'leap.name': string('EAP-LEAP Name'),
  'tls.flags': u8('EAP-TLS Flags', {
    base: 'hex',
    bits: {
      'tls.flags.len_included': flag('Length Included', TlsFlag.length),
      'tls.flags.more_fragments': flag('More Fragments', TlsFlag.more),
      'tls.flags.start': flag('Start', TlsFlag.start),
    },
  }),
  'tls.flags.version': u8('Version', { mask: 0x07 }),
  'tls.len': u32('EAP-TLS Length'),
  mitm_attacks: expert('warning', 'security', 'Vulnerable to MITM attacks. If possible, change EAP type.'),
  retransmission: expert('note', 'sequence', 'This packet is a retransmission'),
});

const chap = fields('eap.ms_chap_v2', {
  opcode: u8('EAP-MS-CHAP-v2 OpCode', {
    labels: { ...numbered(1, 'Challenge', 'Response', 'Success', 'Failure'), 7: 'Change-Password' },
  }),
  id: u8('EAP-MS-CHAP-v2 Id'),
  length: u16('EAP-MS-CHAP-v2 Length'),
  value_size: u8('EAP-MS-CHAP-v2 Value-Size'),
  challenge: bytes('EAP-MS-CHAP-v2 Challenge'),
  name: string('EAP-MS-CHAP-v2 Name'),
  peer_challenge: bytes('EAP-MS-CHAP-v2 Peer-Challenge', { size: 16 }),
  reserved: bytes('EAP-MS-CHAP-v2 Reserved', { size: 8 }),
  nt_response: bytes('EAP-MS-CHAP-v2 NT-Response', { size: 24 }),
  flags: u8('EAP-MS-CHAP-v2 Flags', { base: 'hex' }),
  response: bytes('EAP-MS-CHAP-v2 Response (Unknown Length)'),
  message: string('EAP-MS-CHAP-v2 Message'),
  failure_request: string('EAP-MS-CHAP-v2 Failure-Request'),
  data: bytes('EAP-MS-CHAP-v2 Data'),
});

const fragments = fragmentFields(
  'eap.tls',
  'EAP-TLS',
  'Fragment Count',
  u32('Reassembled EAP-TLS Length', { name: 'eap.tls.reassembled.len' }),
);

/** What the requests, or the responses, of an exchange have sent last. */
interface Side {
  id?: number;
  isRepeat?: boolean;
}

const exchanges = groupState('eap', (): Side[] => [{}, {}]);
/** By the code of their packets. */
const unfinished = new Fragments('EAP-TLS', { source: 'Reassembled EAP-TLS', fields: fragments });

/** A method's window starts with the packet, whose first byte is the code. */
function sideOf(r: Reader, p: Packet): Side {
  return exchanges.of(p)[r.u8At(0) - Code.request];
}

/** Returns the TLS data once its last fragment has come. */
function gather(r: Reader, p: Packet, hasMore: boolean): Reader | undefined {
  const code = r.u8At(0);
  if (!hasMore && !unfinished.find(p, code)) return r.take();
  const message = unfinished.of(p, code);
  message.add(p, r.bytes(r.remaining));
  return hasMore ? undefined : message.finish(p);
}

function tunnel(hasVersion: boolean): Step {
  return (r, p) => {
    const flags = r.u8At();
    r.enter(r.showAt(f['tls.flags'], r.pos));
    if (hasVersion) r.showAt(f['tls.flags.version'], r.pos);
    r.skip(1).close();
    if (flags & TlsFlag.length) r.show(f['tls.len']);
    if (r.remaining === 0) return;
    if (flags & TlsFlag.start) r.show(f.data);
    else if (sideOf(r, p).isRepeat) p.embed('data', r);
    else {
      const records = gather(r, p, (flags & TlsFlag.more) !== 0);
      if (records) p.embed('tls', records);
    }
  };
}

function msChap(r: Reader): void {
  const opcode = r.read(chap.opcode);
  if (r.remaining === 0) return;
  r.showAll(chap.id, chap.length);
  if (opcode !== Chap.challenge && opcode !== Chap.response) {
    if (r.remaining > 0)
      r.show(opcode === Chap.success ? chap.message : opcode === Chap.failure ? chap.failure_request : chap.data);
    return;
  }
  const size = r.read(chap.value_size);
  if (opcode === Chap.response && size === CHAP_RESPONSE_SIZE)
    r.showAll(chap.peer_challenge, chap.reserved, chap.nt_response, chap.flags);
  else r.show(opcode === Chap.challenge ? chap.challenge : chap.response, size);
  if (r.remaining > 0) r.show(chap.name);
}

function leapValue(r: Reader): void {
  r.show(r.u8At(0) === Code.request ? f['leap.peer_challenge'] : f['leap.peer_response'], r.read(f['leap.count']));
}

/** RFC 4186 and RFC 4187 share one list. */
const SIM_ATTRIBUTES: Record<number, string> = Object.fromEntries(
  Object.entries({
    ...numbered(1, 'RAND', 'AUTN', 'RES', 'AUTS'),
    ...numbered(6, 'PADDING', 'NONCE_MT'),
    ...numbered(
      10,
      'PERMANENT_ID_REQ',
      'MAC',
      'NOTIFICATION',
      'ANY_ID_REQ',
      'IDENTITY',
      'VERSION_LIST',
      'SELECTED_VERSION',
      'FULLAUTH_ID_REQ',
    ),
    ...numbered(19, 'COUNTER', 'COUNTER_TOO_SMALL', 'NONCE_S', 'CLIENT_ERROR_CODE', 'KDF_INPUT', 'KDF'),
    ...numbered(129, 'IV', 'ENCR_DATA'),
    ...numbered(132, 'NEXT_PSEUDONYM', 'NEXT_REAUTH_ID', 'CHECKCODE', 'RESULT_IND', 'BIDDING'),
  }).map(([type, name]) => [type, `AT_${name}`]),
);

function subscriberMethod(name: string, subtypes: Record<number, string>): { fields: Field[]; read: Step } {
  const m = fields(`eap.${name.toLowerCase()}`, {
    subtype: u8(`EAP-${name} Subtype`, {
      labels: { ...subtypes, ...numbered(12, 'Notification', 'Re-authentication', 'Client-Error') },
    }),
    reserved: u16(`EAP-${name} Reserved`, { base: 'hex' }),
    'subtype.attribute': none(`EAP-${name} Attribute`),
    'subtype.type': u8(`EAP-${name} Type`, { labels: SIM_ATTRIBUTES }),
    'subtype.len': u8(`EAP-${name} Length`),
    'subtype.value': bytes(`EAP-${name} Value`),
  });
  const read: Step = (r) => {
    r.showAll(m.subtype, m.reserved);
    eachTlv(r, { typeSize: 1, lengthSize: 1, unit: 4, inclusive: true }, (attribute, type, length) => {
      attribute
        .open(m['subtype.attribute'], attribute.length)
        ?.append(`: ${SIM_ATTRIBUTES[type] ?? 'Unknown'} (${type})`);
      attribute.showAll(m['subtype.type'], m['subtype.len']);
      attribute.show(m['subtype.value'], length);
      attribute.close();
    });
  };
  return { fields: Object.values(m), read };
}

const sim = subscriberMethod('SIM', numbered(10, 'Start', 'Challenge'));
const aka = subscriberMethod('AKA', {
  1: 'AKA-Challenge',
  2: 'AKA-Authentication-Reject',
  4: 'AKA-Synchronization-Failure',
  5: 'AKA-Identity',
});

const METHODS: Kinds = {
  1: ['Identity', ifMore(f.identity)],
  2: ['Notification', f.notification],
  3: ['Legacy Nak (Response Only)', (r) => r.show(types.desired_type)],
  4: [
    'MD5-Challenge EAP (EAP-MD5-CHALLENGE)',
    (r) => r.expert(f.mitm_attacks, r.last),
    counted(f['md5.value_size'], f['md5.value']),
    ifMore(f['md5.extra_data']),
  ],
  5: ['One-Time Password EAP (EAP-OTP)'],
  6: ['Generic Token Card EAP (EAP-GTC)'],
  13: ['TLS EAP (EAP-TLS)', tunnel(false)],
  15: ['RSA Security SecurID EAP (EAP-RSA-SECURID)'],
  17: [
    'Cisco Wireless EAP / Lightweight EAP (EAP-LEAP)',
    f['leap.version'],
    f['leap.reserved'],
    leapValue,
    ifMore(f['leap.name']),
  ],
  18: ['GSM Subscriber Identity Modules EAP (EAP-SIM)', sim.read],
  21: ['Tunneled TLS EAP (EAP-TTLS)', tunnel(true)],
  23: ['UMTS Authentication and Key Agreement EAP (EAP-AKA)', aka.read],
  25: ['Protected EAP (EAP-PEAP)', tunnel(true)],
  26: ['MS-Authentication EAP (EAP-MS-AUTH)', msChap],
  29: ['MS-CHAP-v2 EAP (EAP-MS-CHAP-V2)'],
  32: ['Protected One-Time Password EAP (EAP-POTP)'],
  33: ['MS-Authentication TLV EAP (EAP-MS-AUTH-TLV)'],
  43: ['Flexible Authentication via Secure Tunneling EAP (EAP-FAST)', tunnel(true)],
  46: ['Password Authenticated eXchange EAP (EAP-PAX)'],
  47: ['Pre-Shared Key EAP (EAP-PSK)'],
  48: ['Shared-secret Authentication and Key Establishment EAP (EAP-SAKE)'],
  49: ['Internet Key Exchange v2 EAP (EAP-IKEv2)'],
  50: ["UMTS Authentication and Key Agreement' EAP (EAP-AKA')", aka.read],
  51: ['Generalized Pre-Shared Key EAP (EAP-GPSK)'],
  52: ['Password EAP (EAP-pwd)'],
  53: ['Encrypted Key Exchange v1 EAP (EAP-EKEv1)'],
  55: ['Tunneled EAP protocol', tunnel(true)],
  254: ['Expanded Type', expandedType, ifMore(f.data)],
  255: ['Experimental'],
};

const types: Readonly<Record<'type' | 'desired_type', Field<number>>> = fields('eap', {
  type: u8('Type', { labels: namesOf(METHODS) }),
  desired_type: u8('Desired Auth Type', { labels: namesOf(METHODS) }),
});

function showPacket(r: Reader, p: Packet): void {
  const code = r.read(f.code);
  p.info?.set(CODES[code] ?? `Unknown code (${hex(code, 2)})`);
  const id = r.read(f.id);
  const idItem = r.last;
  r.limit(r.read(f.len));
  p.root?.setLength(r.captured);
  if (code !== Code.request && code !== Code.response) {
    // The next exchange numbers its packets afresh.
    for (const side of exchanges.of(p)) side.id = undefined;
    return;
  }
  const side = sideOf(r, p);
  side.isRepeat = side.id === id;
  side.id = id;
  if (side.isRepeat) r.expert(f.retransmission, idItem);
  const type = r.read(types.type);
  p.info?.append(`, ${METHODS[type]?.[0] ?? `Unknown type (${hex(type, 2)})`}`);
  if (r.remaining > 0) showKind(r, p, METHODS[type], f.data);
}

/** Extensible Authentication Protocol, RFC 3748. */
export const eap = protocol({
  name: 'eap',
  title: 'Extensible Authentication Protocol',
  column: 'EAP',
  fields: [f, types, ...expandedFields, chap, fragments, tableOf([...sim.fields, ...aka.fields])],
  joins: { 'ppp.protocol': [0xc227] },
  calls: ['tls', 'data'],
  dissect: showPacket,
});

/** Within EAPOL, `frame.protocols` does not list it. */
export const eapOverLan = variant(eap, {
  name: 'eap_over_lan',
  unlisted: true,
  joins: { 'eapol.type': [0] },
  dissect: showPacket,
});
