import {
  bytes,
  type Field,
  fields,
  flag,
  frameNumber,
  keysPreference,
  none,
  type Packet,
  pref,
  preferences,
  protocol,
  type Reader,
  relativeTime,
  string,
  Transactions,
  u8,
  u16,
  u32,
  YES_NO,
} from '@dorsal/epan';
import { digitsOf, f as elements, showElements } from './elements.ts';
import { MESSAGES, REQUESTS, T_PDU } from './messages.ts';
import { f as quality } from './quality.ts';

const Port = { version0: 3386, control: 2123, user: 2152 } as const;
const Flag = { isGtp: 0x10, extension: 4, sequence: 2, number: 1, any: 7 } as const;
const Extension = { udpPort: 0x40, session: 0x85, pdcpNumber: 0xc0 } as const;
const EXTENSIONS: Readonly<Record<number, string>> = Object.fromEntries([
  [0x00, 'No more extension headers'],
  [0x01, 'MBMS support indication'],
  [0x02, 'MS Info Change Reporting support indication'],
  [0x03, 'Long PDCP PDU Number'],
  [0x20, 'Service Class Indicator'],
  [0x40, 'UDP Port number'],
  [0x81, 'RAN container'],
  [0x82, 'Long PDCP PDU number'],
  [0x83, 'Xw RAN container'],
  [0x84, 'NR RAN container'],
  [0x85, 'PDU Session container'],
  [0xc0, 'PDCP PDU number'],
  [0xc1, 'Suspend Request'],
  [0xc2, 'Suspend Response'],
]);
const DOWNLINK = 0;

const common = {
  'flags.version': u8('Version', {
    mask: 0xe0,
    labels: ['GTP release 97/98 version', 'GTP release 99 version', 'GTPv2-C'],
  }),
  'flags.payload': u8('Protocol type', { mask: Flag.isGtp, labels: ["GTP'", 'GTP'] }),
};

const f = fields('gtp', {
  flags: u8('Flags', {
    base: 'hex',
    bits: {
      ...common,
      'flags.reserved': u8('Reserved', { mask: 8 }),
      'flags.e': flag('Is Next Extension Header present?', Flag.extension, YES_NO),
      'flags.s': flag('Is Sequence Number present?', Flag.sequence, YES_NO),
      'flags.pn': flag('Is N-PDU number present?', Flag.number, YES_NO),
    },
  }),
  oldFlags: u8('Flags', {
    name: 'gtp.flags',
    base: 'hex',
    bits: {
      ...common,
      'flags.reserved': u8('Reserved', { mask: 0x0e }),
      'flags.snn': flag('Is SNDCP N-PDU included?', 1, YES_NO),
    },
  }),
  message: u8('Message Type', { base: 'hex', labels: MESSAGES }),
  teid: u32('TEID', { base: 'hex_dec' }),
  seq_number: u16('Sequence number', { base: 'hex_dec' }),
  npdu_number: u8('N-PDU Number', { base: 'hex' }),
  flow_label: u16('Flow label', { base: 'hex' }),
  sndcp_number: u8('SNDCP N-PDU LLC Number', { base: 'hex' }),
  tid: string('TID'),
  ext_hdr: none('Extension header'),
  tpdu_data: bytes('T-PDU Data'),
  response_in: frameNumber('Response In'),
  response_to: frameNumber('Response To'),
  time: relativeTime('Time', { generated: true }),
});

const x = fields('gtp.ext_hdr', {
  next: u8('Next extension header type', { base: 'hex', labels: EXTENSIONS }),
  length: u8('Extension Header Length'),
  pdcp_sn: u16('PDCP Sequence Number'),
  udp_port: u16('UDP Port'),
  'pdu_ses_con.pdu_type': u8('PDU Type', {
    mask: 0xf0,
    labels: ['DL PDU SESSION INFORMATION', 'UL PDU SESSION INFORMATION'],
  }),
  'pdu_ses_cont.ppp': flag('Paging Policy Presence (PPP)', 0x80, ['Present', 'Not Present']),
  'pdu_ses_cont.rqi': flag('Reflective QoS Indicator (RQI)', 0x40, ['Present', 'Not Present']),
  'pdu_ses_con.qos_flow_id': u8('QoS Flow Identifier (QFI)', { mask: 0x3f }),
  lowSpare: u8('Spare', { name: 'gtp.spare.h1', base: 'hex', mask: 0x0f }),
  highSpare: u8('Spare', { name: 'gtp.spare.b7b6', base: 'hex', mask: 0xc0 }),
});

const EXTENSION_VALUES: Readonly<Record<number, Field>> = {
  [Extension.udpPort]: x.udp_port,
  [Extension.pdcpNumber]: x.pdcp_sn,
};

const exchanges = new Transactions('gtp');

/** 3GPP TS 38.415. */
function showSession(r: Reader): void {
  r.group('PDU Session Container');
  const isDownlink = r.showBits(x['pdu_ses_con.pdu_type'], x.lowSpare) >> 4 === DOWNLINK;
  r.showBits(
    ...(isDownlink ? [x['pdu_ses_cont.ppp'], x['pdu_ses_cont.rqi']] : [x.highSpare]),
    x['pdu_ses_con.qos_flow_id'],
  );
  r.close();
}

function showExtensions(r: Reader): void {
  for (let type = r.read(x.next); type !== 0; r.close()) {
    r.open(f.ext_hdr)?.append(` (${EXTENSIONS[type] ?? 'Unknown'})`);
    const length = r.read(x.length) * 4;
    const body = r.take(length - 2);
    if (type === Extension.session) showSession(body);
    else if (EXTENSION_VALUES[type]) body.show(EXTENSION_VALUES[type]);
    type = r.read(x.next);
  }
}

/** The two return the sequence number. */
function readOldHeader(r: Reader): number {
  const sequence = r.read(f.seq_number);
  r.showAll(f.flow_label, f.sndcp_number);
  r.add(f.tid, digitsOf(r.skip(3).bytes(8)), r.pos - 8, 8);
  return sequence;
}

function readHeader(r: Reader, flags: number): number {
  r.show(f.teid);
  if (!(flags & Flag.any)) return 0;
  const sequence = flags & Flag.sequence ? r.readAt(f.seq_number, r.pos) : 0;
  if (flags & Flag.number) r.showAt(f.npdu_number, r.pos + 2);
  if (flags & Flag.extension) showExtensions(r.skip(3));
  else r.skip(4);
  return sequence;
}

function match(r: Reader, p: Packet, type: number, sequence: number): void {
  if (REQUESTS.includes(type)) exchanges.request(p, sequence, undefined).showResponseFrame(r, p, f.response_in);
  else if (REQUESTS.includes(type - 1)) exchanges.response(p, sequence)?.showRequest(r, p, f.response_to, f.time);
}

const prefs = preferences('gtp', {
  v0_port: keysPreference('UDP port of version 0', [Port.version0], { 'udp.port': 'gtp' }),
  v1c_port: keysPreference('UDP port of the control plane', [Port.control], { 'udp.port': 'gtp' }),
  v1u_port: keysPreference('UDP port of the user plane', [Port.user], { 'udp.port': 'gtp' }),
  dissect_tpdu_as: pref.choice('What a T-PDU carries', 'heuristic', {
    none: ['None'],
    heuristic: ['TPDU Heuristic'],
    eth: ['ETHERNET'],
  }),
});

function payloadProtocol(r: Reader, p: Packet): string | undefined {
  const setting = p.preference(prefs.dissect_tpdu_as);
  if (setting !== 'heuristic') return setting === 'eth' ? 'eth_withoutfcs' : undefined;
  const first = r.u8At();
  if (first >= 0x45 && first <= 0x4e) return 'ip';
  return first >> 4 === 6 ? 'ipv6' : undefined;
}

function handOver(r: Reader, p: Packet): void {
  if (r.remaining === 0) return;
  const payload = payloadProtocol(r, p);
  if (!payload && p.preference(prefs.dissect_tpdu_as) === 'heuristic') return void r.show(f.tpdu_data);
  p.root?.setLength(r.pos);
  if (!payload) {
    r.close();
    return void r.show(f.tpdu_data);
  }
  p.call(payload, r);
  p.column?.prepend('GTP <').append('>');
}

/** The GPRS Tunnelling Protocol, versions 0 and 1: 3GPP TS 29.060 and 29.281. */
export const gtp = protocol({
  name: 'gtp',
  title: 'GPRS Tunneling Protocol',
  column: 'GTP',
  fields: [f, x, elements, quality],
  preferences: prefs,
  joins: { 'udp.port': Object.values(Port) },
  calls: ['ip', 'ipv6', 'eth_withoutfcs'],
  // The port of version 0 is also that of GTP', the charging protocol.
  accepts: (r, p) =>
    r.captured >= 4 && r.u8At(0) >> 5 <= 1 && (p.matchedKey !== Port.version0 || (r.u8At(0) & Flag.isGtp) !== 0),
  dissect(r, p) {
    const isOld = r.u8At() >> 5 === 0;
    const flags = r.read(isOld ? f.oldFlags : f.flags);
    const type = r.read(f.message);
    p.info?.set(MESSAGES[type] ?? 'Unknown');
    r.show(elements.length);
    const sequence = isOld ? readOldHeader(r) : readHeader(r, flags);
    if (type === T_PDU) return handOver(r, p);
    showElements(r, p);
    if (!p.isQuoted) match(r, p, type, sequence);
  },
});
