/** Control messages, which ntpq uses: RFC 9327. */
import {
  bytes,
  type Field,
  type FieldTable,
  fields,
  flag,
  type Item,
  none,
  type Packet,
  printable,
  type Reader,
  SET,
  string,
  u8,
  u16,
  u32,
} from '@dorsal/epan';
import { DIRECTIONS, f as header, LEAP_INDICATORS, showExchange } from './header.ts';

const Flag = { response: 0x80, error: 0x40, more: 0x20, opcode: 0x1f } as const;
const Op = {
  readStatus: 1,
  readVariables: 2,
  writeVariables: 3,
  readClock: 4,
  writeClock: 5,
  setTrap: 6,
  trap: 7,
  unsetTrap: 31,
} as const;
const SHA_SIGNATURE = 20;
const MD5_SIGNATURE = 16;
const KEY_INDEX = 4;
/** An association and its status. */
const PEER = 4;

const OPCODES = {
  0: 'reserved',
  1: 'read status',
  2: 'read variables',
  3: 'write variables',
  4: 'read clock variables',
  5: 'write clock variables',
  6: 'set trap address/port',
  7: 'asynchronous message',
  8: 'runtime configuration',
  9: 'save config to file',
  10: 'retrieve MRU (mrulist)',
  11: 'retrieve ordered list',
  12: 'request a client nonce',
  31: 'unset trap address/port',
};
const ERRORS = [
  'unspecified',
  'authentication failure',
  'invalid message length or format',
  'invalid opcode',
  'unknown association identifier',
  'unknown variable name',
  'invalid variable value',
  'administratively prohibited',
];
const CLOCK_SOURCES = [
  'unspecified or unknown',
  'Calibrated atomic clock (e.g. HP 5061)',
  'VLF (band 4) or LF (band 5) radio (e.g. OMEGA, WWVB)',
  'HF (band 7) radio (e.g. CHU, MSF, WWV/H)',
  'UHF (band 9) satellite (e.g. GOES, GPS)',
  'local net (e.g. DCN, TSP, DTS)',
  'UDP/NTP',
  'UDP/TIME',
  'eyeball-and-wristwatch',
  'telephone modem (e.g. NIST)',
];
const SYSTEM_EVENTS = [
  'unspecified',
  'frequency correction (drift) file not available',
  'frequency correction started (frequency stepped)',
  'spike detected and ignored, starting stepout timer',
  'frequency training started',
  'clock synchronized',
  'system restart',
  'panic stop (required step greater than panic threshold)',
  'no system peer',
  'leap second insertion/deletion armed',
  'leap second disarmed',
  'leap second inserted or deleted',
  'clock stepped (stepout timer expired)',
  'kernel loop discipline status changed',
  'leapseconds table loaded from file',
  'leapseconds table outdated, updated file needed',
];
const SELECTIONS = [
  'rejected',
  'passed sanity checks (tests 1 through 8 in Section 3.4.3)',
  'passed correctness checks (intersection algorithm in Section 4.2.1)',
  'passed candidate checks (if limit check implemented)',
  'passed outlier checks (clustering algorithm in Section 4.2.2)',
  'current synchronization source; max distance exceeded (if limit check implemented)',
  'current synchronization source; max distance okay',
  'reserved',
];
const PEER_EVENTS = [
  'unspecified',
  'association mobilized',
  'association demobilized',
  'peer unreachable (peer.reach was nonzero now zero)',
  'peer reachable (peer.reach was zero now nonzero)',
  'association restarted or timed out',
  'no server found (ntpdate mode)',
  'rate exceeded (kiss code RATE)',
  'access denied (kiss code DENY)',
  'leap armed from server LI code',
  'become system peer',
  'reference clock event (see clock status word)',
  'authentication failure',
  'popcorn spike suppressor',
  'entering interleave mode',
  'interleave error (recovered)',
];
const CLOCK_STATES = [
  'clock operating within nominals',
  'reply timeout',
  'bad reply format',
  'hardware or software fault',
  'propagation failure',
  'bad date format or value',
  'bad time format or value',
];

function statusWord(bits?: FieldTable): Field<number> {
  return u16('Status', { name: 'ntp.ctrl.status', base: 'hex', summary: 'set', bits });
}

const f = fields('ntp.ctrl', {
  flags2: u8('Flags 2', {
    base: 'hex',
    summary: 'set',
    bits: {
      'flags2.r': u8('Response bit', { mask: Flag.response, labels: DIRECTIONS }),
      'flags2.error': u8('Error bit', { mask: Flag.error }),
      'flags2.more': u8('More bit', { mask: Flag.more }),
      'flags2.opcode': u8('Opcode', { mask: Flag.opcode, labels: OPCODES }),
    },
  }),
  sequence: u16('Sequence'),
  status: statusWord(),
  errorStatus: statusWord({ err_status: u16('Error Status Word', { mask: 0xff00, labels: ERRORS }) }),
  systemStatus: statusWord({
    'sys_status.li': u16('Leap Indicator', { mask: 0xc000, labels: LEAP_INDICATORS }),
    'sys_status.clksrc': u16('Clock Source', { mask: 0x3f00, labels: CLOCK_SOURCES }),
    'sys_status.count': u16('System Event Counter', { mask: 0xf0 }),
    'sys_status.code': u16('System Event Code', { mask: 0x0f, labels: SYSTEM_EVENTS }),
  }),
  peerStatus: statusWord({
    'peer_status.config': flag('Peer Status', 0x8000, ['configured (peer.config)', 'not configured (peer.config)']),
    'peer_status.authenable': flag('Peer Status', 0x4000, [
      'authentication enabled (peer.authenable)',
      'authentication disabled (peer.authenable)',
    ]),
    'peer_status.authentic': flag('Peer Status', 0x2000, [
      'authentication okay (peer.authentic)',
      'authentication not okay (peer.authentic)',
    ]),
    'peer_status.reach': flag('Peer Status', 0x1000, [
      'reachability okay (peer.reach != 0)',
      'reachability not okay (peer.reach != 0)',
    ]),
    'peer_status.bcast': flag('Peer Status broadcast association', 0x0800, SET),
    'peer_status.selection': u16('Peer Selection', { mask: 0x0700, labels: SELECTIONS }),
    'peer_status.count': u16('Peer Event Counter', { mask: 0xf0 }),
    'peer_status.code': u16('Peer Event Code', { mask: 0x0f, labels: PEER_EVENTS }),
  }),
  clockStatus: statusWord({
    'clock_status.status': u16('Clock Status', { mask: 0xff00, labels: CLOCK_STATES }),
    'clock_status.code': u16('Clock Event Code', { mask: 0xff }),
  }),
  associd: u16('AssociationID'),
  offset: u16('Offset'),
  count: u16('Count'),
  data: none('Data'),
  item: none('Item'),
  trapmsg: string('Trap message'),
  configuration: string('Configuration'),
  mru: string('MRU'),
  ordlist: string('Ordered List'),
  nonce: string('Nonce'),
  padding: bytes('Padding', { name: 'ntp.padding' }),
  keyType: u8('Key type', { name: 'ntp.key_type', labels: ['MD5', 'SHA'] }),
  keyIndex: u32('KeyIndex', { name: 'ntp.key_index', base: 'hex' }),
  signature: bytes('Signature', { name: 'ntp.key_signature' }),
});

export { f as controlFields };

/** The opcodes whose data is one text. */
const TEXTS: Readonly<Record<number, Field>> = {
  7: f.trapmsg,
  8: f.configuration,
  9: f.configuration,
  10: f.mru,
  11: f.ordlist,
  12: f.nonce,
};

function statusField(flags: number, association: number): Field {
  const opcode = flags & Flag.opcode;
  if (!(flags & Flag.response)) return f.status;
  if (flags & Flag.error) return f.errorStatus;
  if (opcode === Op.readClock || opcode === Op.writeClock) return f.clockStatus;
  if ((opcode < Op.readStatus || opcode > Op.trap) && opcode !== Op.unsetTrap) return f.status;
  return association === 0 ? f.systemStatus : f.peerStatus;
}

const VARIABLE = /([\w.-]+)(?:\s*(=)\s*("[^"]*"|[^,\r\n]*))?([^,]*)/dg;

/** Shows each `name=value`, with its parts beneath it. */
function showVariables(r: Reader): void {
  for (const match of r.textAt(0, r.captured).matchAll(VARIABLE)) {
    const note = (part: number): Item | undefined =>
      r.note(printable(match[part].trimEnd()), match.indices?.[part]?.[0], match[part].length);
    r.enter(note(0));
    r.enter(note(0));
    for (const part of [1, 2, 3]) if (match[part]) note(part);
    r.close();
    r.close();
  }
}

function showPeers(r: Reader): void {
  while (r.remaining > 0) {
    r.open(f.item, PEER);
    r.show(f.associd);
    r.skip(PEER - f.associd.size).close();
  }
}

function showData(r: Reader, p: Packet, opcode: number, association: number): void {
  r.open(f.data, r.length);
  const listsPeers = opcode === Op.readStatus && association === 0;
  if (opcode in TEXTS) r.show(TEXTS[opcode]);
  else if (listsPeers) showPeers(r);
  else if (opcode >= Op.readStatus && opcode <= Op.writeClock && p.hasLabels) showVariables(r);
  r.close();
  for (let at = f.associd.size; listsPeers && at < r.length; at += PEER) r.showAt(f.peerStatus, at);
}

function showAuthenticator(r: Reader): void {
  const padding = r.remaining - KEY_INDEX - (r.remaining >= KEY_INDEX + SHA_SIGNATURE ? SHA_SIGNATURE : MD5_SIGNATURE);
  if (padding < 0) return;
  if (padding > 0) r.show(f.padding, padding);
  r.group('Authenticator');
  r.add(f.keyType, Number(r.remaining === KEY_INDEX + SHA_SIGNATURE), r.pos)?.generated();
  r.showAll(f.keyIndex, f.signature);
  r.close();
}

export function dissectControl(r: Reader, p: Packet): void {
  r.show(header.flags);
  const flags = r.read(f.flags2);
  showExchange(r, p, r.read(f.sequence), (flags & Flag.response) !== 0);
  r.show(statusField(flags, r.u16At(r.pos + 2)));
  const association = r.read(f.associd);
  r.show(f.offset);
  const length = r.read(f.count);
  if (length > 0) showData(r.take(length), p, flags & Flag.opcode, association);
  showAuthenticator(r);
}
