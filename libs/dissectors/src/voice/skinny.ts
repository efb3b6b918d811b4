import {
  type Address,
  eachMessage,
  type Field,
  type Framing,
  fields,
  ipv4,
  ipv6,
  type Packet,
  preferences,
  protocol,
  type Reader,
  reassemblySwitch,
  u32,
} from '@dorsal/epan';
import { announceStream } from './setup.ts';

const VERSIONS: Readonly<Record<number, string>> = {
  0: 'Basic',
  10: 'V10',
  11: 'V11',
  15: 'V15',
  16: 'V16',
  17: 'V17',
  18: 'V18',
  19: 'V19',
  20: 'V20',
  21: 'V21',
  22: 'V22',
};
const FIRST_WITH_IPV6 = 17;
const ADDRESS_SIZE = 16;
/** The length counts neither itself nor the version. */
const UNCOUNTED = 8;
const prefs = preferences('skinny', { desegment: reassemblySwitch() });

const FRAMING: Framing = { reassembly: prefs.desegment, header: 4, length: (r) => r.u32At(0, true) + UNCOUNTED };

const MESSAGES: Readonly<Record<number, string>> = {
  0: 'KeepAliveReq',
  1: 'RegisterReq',
  2: 'IpPort',
  3: 'KeypadButton',
  5: 'Stimulus',
  6: 'OffHook',
  7: 'OnHook',
  15: 'VersionReq',
  16: 'CapabilitiesRes',
  32: 'Alarm',
  34: 'OpenReceiveChannelAck',
  38: 'SoftKeyEvent',
  39: 'UnregisterReq',
  44: 'MediaResourceNotification',
  73: 'MediaPathEvent',
  129: 'RegisterAck',
  130: 'StartTone',
  131: 'StopTone',
  133: 'SetRinger',
  134: 'SetLamp',
  136: 'SetSpeakerMode',
  138: 'StartMediaTransmission',
  139: 'StopMediaTransmission',
  143: 'CallInfo',
  152: 'VersionRes',
  155: 'CapabilitiesReq',
  157: 'RegisterReject',
  256: 'KeepAliveAck',
  261: 'OpenReceiveChannel',
  262: 'CloseReceiveChannel',
  272: 'SelectSoftKeys',
  273: 'CallState',
  274: 'DisplayPromptStatus',
  275: 'ClearPromptStatus',
  278: 'ActivateCallPlane',
  280: 'UnregisterAck',
  285: 'DialedNumber',
  288: 'DisplayPriNotify',
  324: 'DisplayPriNotifyV2',
  325: 'DisplayPromptStatusV2',
  330: 'CallInfoV2',
  340: 'StartMediaTransmissionAck',
};

/** The messages that are marked in the Protocol column. */
const ROLES: Readonly<Record<string, string | undefined>> = {
  RegisterReq: 'REQ',
  OpenReceiveChannel: 'REQ',
  StartMediaTransmission: 'REQ',
  RegisterAck: 'RESP',
  CapabilitiesRes: 'RESP',
  VersionRes: 'RESP',
  OpenReceiveChannelAck: 'RESP',
  StartMediaTransmissionAck: 'RESP',
};

const f = fields('skinny', {
  data_length: u32('Data length'),
  hdr_version: u32('Header version', { base: 'hex', labels: VERSIONS }),
  messageId: u32('Message ID', { labels: MESSAGES }),
  conferenceId: u32('conferenceId'),
  passThroughPartyId: u32('passThroughPartyId'),
  callReference: u32('callReference'),
  mediaReceptionStatus: u32('mediaReceptionStatus', { base: 'hex', labels: { 0: 'Ok' } }),
  ipv4or6: u32('IPv4or6', { labels: { 0: 'v4', 1: 'v6' } }),
  'ipAddr.ipv4': ipv4('ipAddr IPv4 Address'),
  'ipAddr.ipv6': ipv6('ipAddr IPv6 Address'),
  'remoteIpAddr.ipv4': ipv4('remoteIpAddr IPv4 Address'),
  'remoteIpAddr.ipv6': ipv6('remoteIpAddr IPv6 Address'),
  'transmitIpAddr.ipv4': ipv4('transmitIpAddr IPv4 Address'),
  'transmitIpAddr.ipv6': ipv6('transmitIpAddr IPv6 Address'),
  portNumber: u32('portNumber'),
  remotePortNumber: u32('remotePortNumber'),
});

/** A message that names one end of a media stream. */
interface Announcement {
  readonly before: readonly Field[];
  readonly address: 'ipAddr' | 'remoteIpAddr' | 'transmitIpAddr';
  readonly port: Field<number>;
}

const ANNOUNCEMENTS: Readonly<Record<string, Announcement | undefined>> = {
  OpenReceiveChannelAck: { before: [f.mediaReceptionStatus], address: 'ipAddr', port: f.portNumber },
  StartMediaTransmission: {
    before: [f.conferenceId, f.passThroughPartyId],
    address: 'remoteIpAddr',
    port: f.remotePortNumber,
  },
  StartMediaTransmissionAck: {
    before: [f.conferenceId, f.passThroughPartyId, f.callReference],
    address: 'transmitIpAddr',
    port: f.portNumber,
  },
};

function readAddress(r: Reader, name: Announcement['address'], version: number): Address {
  if (version < FIRST_WITH_IPV6) return r.read(f[`${name}.ipv4`]);
  const address = r.peek(r.read(f.ipv4or6) === 0 ? f[`${name}.ipv4`] : f[`${name}.ipv6`]);
  r.skip(ADDRESS_SIZE);
  return address;
}

function showMessage(r: Reader, p: Packet): void {
  p.openRoot(r, r.captured);
  r.little = true;
  r.show(f.data_length);
  const version = r.read(f.hdr_version);
  const id = r.read(f.messageId);
  p.info?.append(`${MESSAGES[id] ?? `Unknown (${id})`} `).fence();
  const role = ROLES[MESSAGES[id]];
  if (role) p.column?.set(`SKINNY/${role}`);
  const announcement = ANNOUNCEMENTS[MESSAGES[id]];
  if (!announcement) return;
  r.showAll(...announcement.before);
  const address = readAddress(r, announcement.address, version);
  announceStream(p, 'rtp', address, r.read(announcement.port), { method: 'SKINNY', frame: p.number });
}

/** Cisco's Skinny Client Control Protocol, as far as it sets up media streams. */
export const skinny = protocol({
  name: 'skinny',
  title: 'Skinny Client Control Protocol',
  column: 'SKINNY',
  fields: f,
  ownRoot: true,
  preferences: prefs,
  joins: { 'tcp.port': [2000], 'tls.port': [2443] },
  setsUp: ['rtp'],
  accepts: (r) => r.u32At(0, true) >= 4 && r.u32At(4, true) in VERSIONS,
  dissect: (r, p) => eachMessage(r, p, FRAMING, showMessage),
});
