import {
  bytes,
  expert,
  type Field,
  fields,
  lineAt,
  parseIpAddress,
  pref,
  preferences,
  protocol,
  type Reader,
  string,
  u16,
} from '@dorsal/epan';
import type { Media } from '../../shared/media/media-type.ts';
import { LAST_TYPE, payloadTitle } from '../rtp/payload-types.ts';
import { callFields } from '../setup.ts';
import { Span, showParts } from '../span.ts';
import { a, candidate, constraints, h264, mediaAttribute } from './attributes.ts';
import { MediaDescription } from './streams.ts';

/** What SIP adds to the type of a body. */
export interface CallMedia extends Media {
  readonly callId?: string;
}

const UTF8 = { encoding: 'utf8' } as const;

const f = fields('sdp', {
  version: string('Session Description Protocol Version (v)'),
  owner: string('Owner/Creator, Session Id (o)', UTF8),
  session_name: string('Session Name (s)', UTF8),
  session_info: string('Session Information (i)', UTF8),
  uri: string('URI of Description (u)'),
  email: string('E-mail Address (e)', UTF8),
  phone: string('Phone Number (p)', UTF8),
  connection_info: string('Connection Information (c)'),
  'connection_info.network_type': string('Connection Network Type'),
  'connection_info.address_type': string('Connection Address Type'),
  'connection_info.address': string('Connection Address'),
  'connection_info.ttl': string('Connection TTL'),
  'connection_info.num_addr': string('Connection Number of Addresses'),
  bandwidth: string('Bandwidth Information (b)'),
  'bandwidth.modifier': string('Bandwidth Modifier'),
  'bandwidth.value': string('Bandwidth Value'),
  time: string('Time Description, active time (t)'),
  'time.start': string('Session Start Time'),
  'time.stop': string('Session Stop Time'),
  repeat_time: string('Repeat Time (r)'),
  'repeat_time.interval': string('Repeat Interval'),
  'repeat_time.duration': string('Repeat Duration'),
  'repeat_time.offset': string('Repeat Offset'),
  timezone: string('Time Zone Adjustments (z)'),
  'timezone.time': string('Timezone Time'),
  'timezone.offset': string('Timezone Offset'),
  encryption_key: string('Encryption Key (k)'),
  'encryption_key.type': string('Key Type'),
  'encryption_key.data': string('Key Data'),
  session_attr: string('Session Attribute (a)', UTF8),
  'session_attr.field': string('Session Attribute Fieldname'),
  'session_attr.value': string('Session Attribute Value', UTF8),
  media: string('Media Description, name and address (m)'),
  'media.media': string('Media Type'),
  'media.port_string': string('Media Port', { hidden: true }),
  'media.port': u16('Media Port'),
  'media.portcount': string('Media Port Count'),
  'media.proto': string('Media Protocol'),
  media_title: string('Media Title (i)', UTF8),
  media_attr: string('Media Attribute (a)', UTF8),
  unknown: string('Unknown'),
  invalid: string('Invalid line'),
  data: bytes('Data'),
  'invalid_line.no_equal': expert('note', 'malformed', "Invalid SDP line (no '=' delimiter)"),
});

const owner = fields('sdp.owner', {
  username: string('Owner Username', UTF8),
  sessionid: string('Session ID'),
  version: string('Session Version'),
  network_type: string('Owner Network Type'),
  address_type: string('Owner Address Type'),
  address: string('Owner Address'),
});

const prefs = preferences('sdp', {
  establish_conversation: pref.toggle('Decode the announced streams as RTP and RTCP', true),
});

const BANDWIDTHS: ReadonlyMap<string, readonly [meaning: string, unit: string]> = new Map([
  ['CT', ['Conference Total(total bandwidth of all RTP sessions)', 'kb/s']],
  ['AS', ['Application Specific (RTP session bandwidth)', 'kb/s']],
  ['TIAS', ['Transport Independent Application Specific maximum', 'b/s']],
]);

type LineKind = readonly [field: Field<string>, parts?: (value: Span, media: MediaDescription) => void];

function words(...parts: Field<string>[]): (value: Span) => void {
  return (value) => showParts(value.split(' '), parts);
}

function pair(nameField: Field<string>, valueField: Field<string>): (value: Span) => void {
  return (line) => {
    const [name, value] = line.cut(':');
    if (value) showParts([name, value], [nameField, valueField]);
  };
}

function connection(value: Span, media: MediaDescription): void {
  const [network, family, address] = value.split(' ');
  if (!address) return;
  const parts = address.split('/');
  showParts([network, family], [f['connection_info.network_type'], f['connection_info.address_type']]);
  showParts(parts, [f['connection_info.address'], f['connection_info.ttl'], f['connection_info.num_addr']]);
  media.address = parseIpAddress(parts[0].text);
}

function bandwidth(line: Span): void {
  const [modifier, value] = line.cut(':');
  if (!value) return;
  const known = BANDWIDTHS.get(modifier.text);
  modifier.show(f['bandwidth.modifier'])?.append(known ? ` [${known[0]}]` : '');
  value.show(f['bandwidth.value'])?.append(known ? ` ${known[1]}` : '');
}

function repeatTimes(value: Span): void {
  const leading = [f['repeat_time.interval'], f['repeat_time.duration']];
  for (const [index, word] of value.split(' ').entries()) word.show(leading[index] ?? f['repeat_time.offset']);
}

function zoneChanges(value: Span): void {
  for (const [index, word] of value.split(' ').entries())
    word.show(index % 2 ? f['timezone.offset'] : f['timezone.time']);
}

function mediaLine(value: Span, media: MediaDescription): void {
  const [type, ports, profile, ...formats] = value.split(' ').filter((word) => word.length > 0);
  if (!profile) return;
  const [port, count] = ports.cut('/');
  media.port = (port.number ?? 0) & 0xffff;
  media.profile = profile.text;
  type.show(f['media.media']);
  port.show(f['media.port_string']);
  if (port.number !== undefined) port.add(f['media.port'], media.port);
  count?.show(f['media.portcount']);
  profile.show(f['media.proto']);
  for (const format of formats) {
    const { number } = format;
    if (media.isRtp && number !== undefined && number <= LAST_TYPE) format.add(a['media.format'], payloadTitle(number));
    else format.show(a['media.format']);
  }
}

const SESSION_LINES: Readonly<Record<string, LineKind>> = {
  v: [f.version],
  o: [f.owner, words(...Object.values(owner))],
  s: [f.session_name],
  i: [f.session_info],
  u: [f.uri],
  e: [f.email],
  p: [f.phone],
  c: [f.connection_info, connection],
  b: [f.bandwidth, bandwidth],
  t: [f.time, words(f['time.start'], f['time.stop'])],
  r: [f.repeat_time, repeatTimes],
  z: [f.timezone, zoneChanges],
  k: [f.encryption_key, pair(f['encryption_key.type'], f['encryption_key.data'])],
  a: [f.session_attr, pair(f['session_attr.field'], f['session_attr.value'])],
};

const MEDIA_LINES: Readonly<Record<string, LineKind>> = {
  ...SESSION_LINES,
  m: [f.media, mediaLine],
  i: [f.media_title],
  a: [f.media_attr, mediaAttribute],
};

function showLine(line: Span, kind: LineKind | undefined, media: MediaDescription): void {
  if (!kind) {
    line.show(f.unknown);
    return;
  }
  const [field, showValue] = kind;
  const value = line.slice(2);
  const item = value.show(field);
  if (item) Object.assign(item, { start: item.start - 2, length: line.length });
  line.r.enter(item);
  showValue?.(value, media);
  line.r.close();
}

/** Reads up to the first empty line, and returns the media descriptions. */
function readLines(r: Reader): MediaDescription[] {
  const session = new MediaDescription();
  const media: MediaDescription[] = [];
  while (r.available > 0) {
    const { start, length, next } = lineAt(r);
    if (length < 2) break;
    const line = Span.at(r, start, length);
    const [type, separator] = line.text;
    r.seek(next);
    if (separator !== '=') {
      r.expert(f['invalid_line.no_equal'], line.show(f.invalid));
      continue;
    }
    if (type === 'm') media.push(new MediaDescription(session));
    showLine(line, (media.length > 0 ? MEDIA_LINES : SESSION_LINES)[type], media.at(-1) ?? session);
  }
  return media;
}

/** Session Description Protocol, RFC 8866. */
export const sdp = protocol({
  name: 'sdp',
  title: 'Session Description Protocol',
  fields: [f, owner, a, candidate, h264, constraints, callFields],
  preferences: prefs,
  joins: { media_type: ['application/sdp'] },
  setsUp: ['rtp', 'rtcp'],
  dissect(r, p, carrier: CallMedia | undefined) {
    p.column?.append('/SDP');
    const descriptions = readLines(r);
    if (r.available > 0) r.show(f.data, r.available);
    if (!p.preference(prefs.establish_conversation) || p.isQuoted) return;
    for (const media of descriptions) media.announce(p, carrier?.callId);
    if (carrier?.callId !== undefined) r.add(callFields.call_id_generated, carrier.callId);
  },
});
