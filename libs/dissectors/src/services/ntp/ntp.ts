import { bytes, fields, none, type Packet, printable, protocol, type Reader, u16, untilNul } from '@dorsal/epan';
import { controlFields, dissectControl } from './control.ts';
import { f, MODES, showExchange, showTimestamp, versionName } from './header.ts';
import { dissectPrivate, privateFields } from './private.ts';

const Mode = { client: 3, server: 4, control: 6, private: 7 } as const;
/** Time packets have no sequence number, and are matched under one key that no other has. */
const TIME_EXCHANGE = -1;
const LONGEST_MAC = 24;
const SHORTEST_EXTENSION = 8;
const TIMESTAMPS = [f.reftime, f.org, f.rec, f.xmt];

const SOURCES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    '': 'NULL',
    LOCL: 'uncalibrated local clock',
    GOES: 'Geostationary Orbit Environment Satellite',
    GPS: 'Global Position System',
    GAL: 'Galileo Positioning System',
    PPS: 'Generic pulse-per-second',
    IRIG: 'Inter-Range Instrumentation Group',
    WWVB: 'LF Radio WWVB Ft. Collins, CO 60 kHz',
    DCF: 'LF Radio DCF77 Mainflingen, DE 77.5 kHz',
    HBG: 'LF Radio HBG Prangins, HB 75 kHz',
    MSF: 'LF Radio MSF Anthorn, UK 60 kHz',
    JJY: 'LF Radio JJY Fukushima, JP 40 kHz, Saga, JP 60 kHz',
    LORC: 'MF Radio LORAN C station, 100 kHz',
    TDF: 'MF Radio Allouis, FR 162 kHz',
    CHU: 'HF Radio CHU Ottawa, Ontario',
    WWV: 'HF Radio WWV Ft. Collins, CO',
    WWVH: 'HF Radio WWVH Kauai, HI',
    NIST: 'NIST telephone modem',
    ACTS: 'NIST telephone modem',
    USNO: 'USNO telephone modem',
    PTB: 'European telephone modem',
    CESM: 'calibrated Cesium clock',
    RBDM: 'calibrated Rubidium clock',
    OMEG: 'OMEGA radionavigation system',
    DCN: 'DCN routing protocol',
    TSP: 'TSP time protocol',
    DTS: 'Digital Time Service',
    ATOM: 'Atomic clock (calibrated)',
    VLF: 'VLF radio (OMEGA,, etc.)',
    '1PPS': 'External 1 PPS input',
    FREE: '(Internal clock)',
    INIT: '(Initialization)',
  }),
);

const EXTENSIONS: Readonly<Record<number, string>> = {
  260: 'Unique Identifier',
  516: 'NTS Cookie',
  772: 'NTS Cookie Placeholder',
  1028: 'NTS Authenticator and Encrypted Extension Fields',
  8197: 'Checksum Complement',
};
const AUTOKEY_VERSION = 2;
const AUTOKEY_MESSAGES = [
  'No-Operation',
  ...[
    'Association',
    'Certificate',
    'Cookie',
    'Autokey',
    'Leapseconds',
    'Sign',
    'IFF Identity',
    'GQ Identity',
    'MV Identity',
  ].map((name) => `${name} Message`),
];
const AUTOKEY_ROLES = ['Request', undefined, 'Response', 'Error Response'];

/** Autokey (RFC 5906) packs a role, a message and its version into the type. */
function extensionName(type: number): string | undefined {
  const [role, message] = [AUTOKEY_ROLES[type >> 14], AUTOKEY_MESSAGES[(type >> 8) & 0x3f]];
  return (type & 0xff) === AUTOKEY_VERSION && role && message ? `${message} ${role}` : EXTENSIONS[type];
}

const extension = fields('ntp', {
  ext: none('Extension'),
  'ext.type': u16('Field Type', { base: 'hex', labels: extensionName }),
  'ext.length': u16('Length'),
  'ext.value': bytes('Value'),
});

function sourceText(r: Reader, p: Packet, stratum: number): string {
  if (stratum > 1) return p.names.short(r.ipv4At(r.pos - 4));
  const code = r.textAt(r.pos - 4, 4);
  return SOURCES.get(code.replace(/\0+$/, '')) ?? `Unidentified reference source '${printable(untilNul(code))}'`;
}

/** RFC 7822: what is left is a MAC unless it is longer than any, and starts with a length that fits. */
function isAtExtension(r: Reader): boolean {
  if (r.remaining <= LONGEST_MAC) return false;
  const length = r.u16At(r.pos + 2);
  return length >= SHORTEST_EXTENSION && length % 4 === 0 && length <= r.remaining;
}

function dissectTime(r: Reader, p: Packet, mode: number): void {
  r.show(f.flags);
  if (mode === Mode.client || mode === Mode.server) showExchange(r, p, TIME_EXCHANGE, mode === Mode.server);
  const stratum = r.read(f.stratum);
  r.showAll(f.ppoll, f.precision, f.rootdelay, f.rootdispersion);
  r.show(f.refid)?.setValueLabel(sourceText(r, p, stratum));
  for (const field of TIMESTAMPS) showTimestamp(r, field);
  while (isAtExtension(r)) {
    r.open(extension.ext);
    r.show(extension['ext.type']);
    r.show(extension['ext.value'], r.read(extension['ext.length']) - 4);
    r.close();
  }
  if (r.remaining >= f.keyid.size) r.show(f.keyid);
  if (r.remaining > 0) r.show(f.mac, r.remaining);
}

function summary(flags: number): string {
  const mode = flags & 7;
  return `${versionName((flags >> 3) & 7)}, ${mode === Mode.control ? 'control' : mode === Mode.private ? 'private' : MODES[mode]}`;
}

/** Network Time Protocol, RFC 5905. */
export const ntp = protocol({
  name: 'ntp',
  title: 'Network Time Protocol',
  column: 'NTP',
  fields: [f, extension, controlFields, ...privateFields],
  joins: { 'udp.port': [123], 'tcp.port': [123] },
  dissect(r, p) {
    const flags = r.u8At();
    p.info?.set(summary(flags));
    p.root?.append(` (${summary(flags)})`);
    const mode = flags & 7;
    if (mode === Mode.control) dissectControl(r, p);
    else if (mode === Mode.private) dissectPrivate(r, p);
    else dissectTime(r, p, mode);
  },
});
