import {
  bytes,
  displayText,
  eachMessage,
  expert,
  type Field,
  type FieldTable,
  type Framing,
  fields,
  flag,
  frameNumber,
  hexDigits,
  type Packet,
  preferences,
  protocol,
  type Reader,
  reassemblySwitch,
  relativeTime,
  SET,
  Time,
  Transactions,
  u8,
  u24,
  u32,
  type Value,
} from '@dorsal/epan';
import { ENTERPRISES, enterprise } from '../../shared/enterprises.ts';
import { APPLICATIONS, AVPS, type Avp, avpFields, COMMANDS } from './dictionary.ts';

const VERSION = 1;
const HEADER_LENGTH = 20;
const AVP_HEADER_LENGTH = 8;
const REQUEST = 0x80;
const VENDOR_SPECIFIC = 0x80;
const SECONDS_FROM_1900 = 2_208_988_800;
const ERA = 2 ** 32;

/** The flags from bit `first`, counted from the top, to the last. */
function reserved(prefix: string, first: number): FieldTable {
  return Object.fromEntries(
    Array.from({ length: 8 - first }, (_, index) => [
      `${prefix}.reserved${first + index}`,
      flag('Reserved', 0x80 >> (first + index), SET),
    ]),
  );
}

const base = 'hex';

const f = fields('diameter', {
  version: u8('Version', { base }),
  length: u24('Length'),
  flags: u8('Flags', {
    base,
    summary: 'set',
    bits: {
      'flags.request': flag('Request', REQUEST, SET),
      'flags.proxyable': flag('Proxyable', 0x40, SET),
      'flags.error': flag('Error', 0x20, SET),
      'flags.T': flag('T(Potentially re-transmitted message)', 0x10, SET),
      ...reserved('flags', 4),
    },
  }),
  'cmd.code': u24('Command Code', { labels: COMMANDS }),
  applicationId: u32('ApplicationId', { labels: APPLICATIONS }),
  hopbyhopid: u32('Hop-by-Hop Identifier', { base }),
  endtoendid: u32('End-to-End Identifier', { base }),
  answer_in: frameNumber('Answer In'),
  answer_to: frameNumber('Request In'),
  resp_time: relativeTime('Response Time', { generated: true }),
  avp: bytes('AVP'),
  'avp.code': u32('AVP Code'),
  'avp.flags': u8('AVP Flags', {
    base,
    bits: {
      'flags.vendorspecific': flag('Vendor-Specific', VENDOR_SPECIFIC, SET),
      'flags.mandatory': flag('Mandatory', 0x40, SET),
      'avp.flags.protected': flag('Protected', 0x20, SET),
      ...reserved('avp.flags', 3),
    },
  }),
  'avp.len': u24('AVP Length'),
  'avp.vendorId': enterprise('AVP Vendor Id'),
  vendorId: enterprise('VendorId'),
  'avp.unknown': bytes('Value'),
  'avp.pad': bytes('Padding'),
  'avp.code.unknown': expert(
    'warning',
    'undecoded',
    'Unknown AVP, if you know what this is you can add it to dictionary.xml',
  ),
  'avp.no_data': expert('warning', 'undecoded', 'Data is empty'),
  'avp.invalid-len': expert('warning', 'malformed', 'Wrong length'),
});

/** By hop-by-hop identifier. */
const requests = new Transactions('diameter');

/** `R-E-`: a letter for each of the top bits that is set. */
function letters(flags: number, all: string): string {
  return all.replace(/./g, (letter, bit) => (flags & (0x80 >> bit) ? letter : '-'));
}

function readPlain(r: Reader, p: Packet, field: Field): string | undefined {
  if (field.size > 0 && r.length !== field.size) return void r.expertNote(f['avp.invalid-len'], undefined, 0, r.length);
  if (field.type !== 'absolute_time') {
    const value = r.read(field, r.length) as Value;
    return p.hasLabels ? displayText(field, value, p.names) : undefined;
  }
  // As in NTP, a clear top bit means the era that starts in 2036.
  const seconds = r.u32();
  const time = new Time(seconds - SECONDS_FROM_1900 + (seconds < ERA / 2 ? ERA : 0));
  return r.add(field, time, 0, r.length) && displayText(field, time, p.names);
}

function readVendor(r: Reader, p: Packet, field: Field): string | undefined {
  const text = readPlain(r, p, field);
  r.showAt(f.vendorId, 0);
  return text;
}

/** Returns the value as the attribute's own line shows it. */
function readValue(r: Reader, p: Packet, { field, isGrouped, isVendor, parts }: Avp): string | undefined {
  if (isVendor && r.length === field.size) return readVendor(r, p, field);
  if (!isGrouped && !parts) return readPlain(r, p, field);
  let text: string | undefined;
  r.open(field, r.length);
  if (parts) {
    const family = r.read(parts[0]);
    text = readPlain(r.take(), p, parts[family + 1] ?? parts[1]);
  } else readAvps(r, p);
  r.close();
  return text;
}

function readAvp(r: Reader, p: Packet, padding: number): void {
  const length = r.length - padding;
  const hasVendor = (r.u8At(4) & VENDOR_SPECIFIC) !== 0;
  const vendor = hasVendor ? r.u32At(AVP_HEADER_LENGTH) : 0;
  const item = r.open(f.avp, r.length);
  const code = r.read(f['avp.code']);
  const avp = AVPS[vendor]?.[code];
  const name = avp?.field.title ?? 'Unknown';
  r.enter(r.last?.append(` ${name}`));
  if (!avp)
    r.expertNote(
      f['avp.code.unknown'],
      `Unknown AVP ${code} (vendor=${ENTERPRISES[vendor] ?? 'Unknown'}), if you know what this is you can add it to dictionary.xml`,
    );
  r.close();
  const flags = r.read(f['avp.flags']);
  r.parent?.lastChild?.append(
    f['avp.flags'].bits.map(({ mask, title }) => (flags & mask ? `, ${title}: Set` : '')).join(''),
  );
  r.show(f['avp.len']);
  if (hasVendor) r.show(f['avp.vendorId']);
  item?.setLabel(`AVP: ${name}(${code}) l=${length} f=${letters(flags, 'VMP')}`);
  if (hasVendor) item?.append(` vnd=${vendor in AVPS && vendor !== 0 ? 'TGPP' : vendor}`);
  if (r.pos === length) r.expertNote(f['avp.no_data']);
  else {
    const value = readValue(r.take(length - r.pos), p, avp ?? { field: f['avp.unknown'] });
    if (value !== undefined) item?.append(` val=${value}`);
  }
  if (padding > 0) r.show(f['avp.pad'], padding);
  r.close();
}

function readAvps(r: Reader, p: Packet): void {
  while (r.remaining > 0) {
    const length = r.u24At(r.pos + 5);
    if (length < AVP_HEADER_LENGTH)
      return void r.expertNote(f['avp.invalid-len'], `Wrong AVP(${r.u32At()}) length ${length}`);
    const padding = Math.min(-length & 3, Math.max(r.remaining - length, 0));
    readAvp(r.take(length + padding), p, padding);
  }
}

function readMessage(r: Reader, p: Packet): void {
  p.openRoot(r, r.length);
  r.showAll(f.version, f.length);
  const flags = r.read(f.flags);
  const command = r.read(f['cmd.code']);
  const application = r.read(f.applicationId);
  const hop = r.read(f.hopbyhopid);
  const end = r.read(f.endtoendid);
  p.info
    ?.append(
      `cmd=${COMMANDS[command] ?? 'Unknown'} ${flags & REQUEST ? 'Request' : 'Answer'}(${command}) flags=${letters(flags, 'RPET')}`,
    )
    .append(
      ` appl=${APPLICATIONS[application] ?? 'Unknown'}(${application}) h2h=${hexDigits(hop)} e2e=${hexDigits(end)} | `,
    )
    .fence();
  if (flags & REQUEST) requests.request(p, hop, undefined).showResponseFrame(r, p, f.answer_in);
  else requests.response(p, hop)?.showRequest(r, p, f.answer_to, f.resp_time);
  readAvps(r, p);
}

const prefs = preferences('diameter', { desegment: reassemblySwitch() });

const FRAMING: Framing = { reassembly: prefs.desegment, header: 4, length: (r) => r.u24At(1) };

/** Diameter, RFC 6733. */
export const diameter = protocol({
  name: 'diameter',
  title: 'Diameter Protocol',
  column: 'DIAMETER',
  short: 'Diameter',
  ownRoot: true,
  fields: [f, avpFields],
  preferences: prefs,
  joins: { 'tcp.port': [3868], 'sctp.port': [3868], 'sctp.ppi': [46], 'tls.port': [5868] },
  accepts: (r) => r.u8At(0) === VERSION && (r.captured < FRAMING.header || r.u24At(1) >= HEADER_LENGTH),
  dissect: (r, p) => eachMessage(r, p, FRAMING, readMessage),
});
