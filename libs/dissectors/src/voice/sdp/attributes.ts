/** The attributes of a media description. */
import { bytes, expert, fields, printable, string, u8, u32 } from '@dorsal/epan';
import { numbered } from '../../shared/steps.ts';
import { type Span, showParts } from '../span.ts';
import type { MediaDescription } from './streams.ts';

const KEY_LENGTH = 16;
const SALT_LENGTH = 14;
/** The bytes of the authentication tag. All these suites have keys and salts of the lengths above. */
const SUITES: ReadonlyMap<string, number> = new Map([
  ['AES_CM_128_HMAC_SHA1_80', 10],
  ['AES_CM_128_HMAC_SHA1_32', 4],
  ['F8_128_HMAC_SHA1_80', 10],
]);

const CANDIDATE_TYPES: ReadonlyMap<string, string> = new Map([
  ['host', 'Host candidate'],
  ['srflx', 'Server reflexive candidate'],
  ['prflx', 'Peer reflexive candidate'],
  ['relay', 'Relayed candidate'],
]);

/** The highest bit rate of each level of H.264. */
const H264_RATES: Record<number, string> = {
  10: '64kb/s',
  11: '192kb/s',
  12: '384kb/s',
  13: '768kb/s',
  20: '2 Mb/s',
  21: '4 Mb/s',
  22: '4 Mb/s',
  30: '10 Mb/s',
  31: '14 Mb/s',
  32: '20 Mb/s',
  40: '20 Mb/s',
  41: '50 Mb/s',
  42: '50 Mb/s',
  50: '135 Mb/s',
  51: '240 Mb/s',
};

export const a = fields('sdp', {
  'media_attribute.field': string('Media Attribute Fieldname'),
  'media_attribute.value': string('Media Attribute Value', { encoding: 'utf8' }),
  'media.format': string('Media Format'),
  'mime.type': string('MIME Type'),
  sample_rate: string('Sample Rate'),
  'fmtp.parameter': string('Media format specific parameters'),
  'fmtp.h264_packetization_mode': u32('Packetization mode', {
    generated: true,
    labels: numbered(0, 'Single NAL mode', 'Non-interleaved mode', 'Interleaved mode'),
  }),
  'crypto.tag': u32('tag'),
  'crypto.crypto_suite': string('Crypto suite'),
  key_and_salt: bytes('Key and Salt'),
  'crypto.master_key': bytes('Master Key'),
  'crypto.master_salt': bytes('Master salt'),
  'crypto.lifetime': string('Lifetime'),
  'crypto.mki-valu': string('mki-value'),
  'crypto.mki_length': string('mki_length'),
  invalid_key_param: expert('note', 'malformed', "Invalid key-param (no ':' delimiter)"),
});

export const candidate = fields('sdp.ice_candidate', {
  foundation: string('Foundation'),
  componentid: string('Component ID'),
  transport: string('Transport'),
  priority: string('Priority'),
  address: string('Connection Address'),
  port: string('Candidate Port'),
  type: string('Candidate Type'),
});

export const h264 = fields('h264', {
  profile: bytes('Profile'),
  profile_idc: u8('Profile_idc', {
    mask: 0xff,
    labels: {
      66: 'Baseline profile',
      77: 'Main profile',
      88: 'Extended profile',
      100: 'High profile',
      110: 'High 10 profile',
      122: 'High 4:2:2 profile',
      144: 'High 4:4:4 profile',
    },
  }),
  level_id: u8('Level_id', { mask: 0xff }),
});

export const constraints = fields('h264', {
  ...Object.fromEntries(
    [0, 1, 2, 3, 4, 5].map((set) => [
      `constraint_set${set}_flag`,
      u8(`Constraint_set${set}_flag`, { mask: 0x80 >> set }),
    ]),
  ),
  reserved_zero_2bits: u8('Reserved_zero_2bits', { mask: 0x03 }),
});

function payloadMap(value: Span, media: MediaDescription): void {
  const [type, encoding] = value.cut(' ');
  if (!encoding) return;
  type.show(a['media.format']);
  const [name, rate] = encoding.split('/');
  if (!rate) return;
  name.show(a['mime.type']);
  rate.show(a.sample_rate);
  if (type.number !== undefined) media.encodings.set(type.number, { name: name.text, clockRate: rate.number ?? 0 });
}

function showH264Profile(value: Span): void {
  if (!/^[\da-f]{6}$/i.test(value.text)) return;
  const { r, start } = value;
  const octets = Buffer.from(value.text, 'hex');
  const [profile, flags, level] = octets;
  r.enter(value.add(h264.profile, octets));
  r.addUnit(h264.profile_idc, profile, start, 1);
  for (const field of Object.values(constraints)) r.addUnit(field, flags, start + 2, 1);
  r.addUnit(h264.level_id, level, start + 4, 1)?.append(
    ` [Level ${(level / 10).toFixed(1)} ${H264_RATES[level] ?? 'Unknown '}]`,
  );
  r.close();
}

function showH264Parameter(parameter: Span): void {
  const [name, value] = parameter.parameter();
  if (name === 'profile-level-id' && value) showH264Profile(value);
  if (name === 'packetization-mode' && value?.number !== undefined)
    value.add(a['fmtp.h264_packetization_mode'], value.number);
}

function formatParameters(value: Span, media: MediaDescription): void {
  const [type, parameters] = value.trimStart().cut(' ');
  if (!parameters) return;
  const name = media.encodings.get(type.number ?? -1)?.name ?? 'Unknown';
  type.show(a['media.format'])?.append(` [${printable(name)}]`);
  for (const part of parameters.split(';')) {
    const parameter = part.trimStart();
    value.r.enter(parameter.show(a['fmtp.parameter']));
    if (name.toUpperCase() === 'H264') showH264Parameter(parameter);
    value.r.close();
  }
}

function iceCandidate(value: Span): void {
  const { type: typeField, ...leading } = candidate;
  const words = value.split(' ');
  showParts(words, Object.values(leading));
  const [keyword, type] = words.slice(Object.keys(leading).length);
  if (keyword?.text !== 'typ' || !type) return;
  const item = type.show(typeField);
  if (CANDIDATE_TYPES.has(type.text)) item?.append(` (${CANDIDATE_TYPES.get(type.text)})`);
}

/** Shows `inline:key|lifetime|mki:length` of RFC 4568, and returns the last of these. */
function showKey(parameter: Span, isKnownSuite: boolean): number {
  const [, information] = parameter.cut(':');
  if (!information) {
    parameter.r.expert(a.invalid_key_param);
    return 0;
  }
  const [key, ...options] = information.split('|');
  const decoded = Buffer.from(key.text, 'base64');
  key.add(a.key_and_salt, isKnownSuite ? Buffer.from(key.text, 'latin1') : decoded);
  if (isKnownSuite) {
    key.add(a['crypto.master_key'], decoded.subarray(0, KEY_LENGTH));
    key.add(a['crypto.master_salt'], decoded.subarray(KEY_LENGTH, KEY_LENGTH + SALT_LENGTH));
  }
  let mkiLength = 0;
  for (const option of options) {
    const [first, length] = option.cut(':');
    first.show(length ? a['crypto.mki-valu'] : a['crypto.lifetime']);
    length?.show(a['crypto.mki_length']);
    mkiLength = length?.number ?? mkiLength;
  }
  return mkiLength;
}

function crypto(value: Span, media: MediaDescription): void {
  const [tag, suite, keys] = value.split(' ');
  if (!keys) return;
  tag.add(a['crypto.tag'], tag.number ?? 0);
  suite.show(a['crypto.crypto_suite']);
  const tagLength = SUITES.get(suite.text);
  for (const key of keys.split(';')) {
    key.r.enter(key.note()?.setLabel('Key parameters'));
    const mkiLength = showKey(key, tagLength !== undefined);
    if (tagLength !== undefined) media.protection ??= { mkiLength, tagLength };
    key.r.close();
  }
}

function controlPort(value: Span, media: MediaDescription): void {
  value.show(a['media_attribute.value']);
  media.controlPort = value.cut(' ')[0].number;
}

const READERS: ReadonlyMap<string, (value: Span, media: MediaDescription) => void> = new Map([
  ['rtpmap', payloadMap],
  ['fmtp', formatParameters],
  ['candidate', iceCandidate],
  ['crypto', crypto],
  ['rtcp', controlPort],
]);

export function mediaAttribute(line: Span, media: MediaDescription): void {
  if (line.text === 'rtcp-mux') media.sharesPort = true;
  const [name, value] = line.cut(':');
  if (!value) return;
  name.show(a['media_attribute.field']);
  const read = READERS.get(name.text.toLowerCase());
  if (read) read(value.trimStart(), media);
  else value.trimStart().show(a['media_attribute.value']);
}
