/** The fields that NTP's modes share, and those of its time packets. */
import {
  absoluteTime,
  bytes,
  type Field,
  fields,
  frameNumber,
  interest,
  type Packet,
  type Reader,
  ranges,
  relativeTime,
  Time,
  Transactions,
  u8,
  u32,
  ZERO_TIME,
} from '@dorsal/epan';

/** From 1900 to 1970. */
const NTP_EPOCH = 2_208_988_800;
const ERA = 2 ** 32;
const POLLS = { shortest: 4, longest: 17 };

export const LEAP_INDICATORS = [
  'no warning',
  'last minute of the day has 61 seconds',
  'last minute of the day has 59 seconds',
  'unknown (clock unsynchronized)',
];
export const MODES = [
  'reserved',
  'symmetric active',
  'symmetric passive',
  'client',
  'server',
  'broadcast',
  'reserved for NTP control message',
  'reserved for private use',
];
export const DIRECTIONS = ['Request', 'Response'];

export function versionName(version: number): string {
  return version >= 1 && version <= 4 ? `NTP Version ${version}` : 'reserved';
}

export function versionAndMode(): Record<string, Field> {
  return {
    'flags.vn': u8('Version number', { mask: 0x38, labels: versionName }),
    'flags.mode': u8('Mode', { mask: 0x07, labels: MODES }),
  };
}

export function timestamp(title: string): Field<Time> {
  return absoluteTime(title, { size: 8, utc: true, nullable: true });
}

const seconds = (value: number): string => `${value.toFixed(6)} seconds`;
const fixedPoint = { format: (value: number): string => seconds(value / 0x10000) };

function pollText(poll: number): string {
  return poll >= POLLS.shortest && poll <= POLLS.longest ? `${poll} (${2 ** poll} seconds)` : `invalid (${poll})`;
}

export const f = fields('ntp', {
  flags: u8('Flags', {
    base: 'hex',
    summary: 'set',
    bits: { 'flags.li': u8('Leap Indicator', { mask: 0xc0, labels: LEAP_INDICATORS }), ...versionAndMode() },
  }),
  stratum: u8('Peer Clock Stratum', {
    labels: ranges(
      [0, 0, 'unspecified or invalid'],
      [1, 1, 'primary reference'],
      [2, 15, 'secondary reference'],
      [16, 16, 'unsynchronized'],
      [17, 255, 'reserved'],
    ),
  }),
  ppoll: u8('Peer Polling Interval', { format: pollText }),
  precision: u8('Peer Clock Precision', { format: (power) => seconds(2 ** ((power << 24) >> 24)) }),
  rootdelay: u32('Root Delay', fixedPoint),
  rootdispersion: u32('Root Dispersion', fixedPoint),
  refid: bytes('Reference ID', { size: 4 }),
  reftime: timestamp('Reference Timestamp'),
  org: timestamp('Origin Timestamp'),
  rec: timestamp('Receive Timestamp'),
  xmt: timestamp('Transmit Timestamp'),
  keyid: bytes('Key ID', { size: 4 }),
  mac: bytes('Message Authentication Code'),
  response_in: frameNumber('Response In'),
  request_in: frameNumber('Request In'),
  delta_time: relativeTime('Delta Time', { generated: true }),
});

/** Without its highest bit, a time belongs to the era that starts in 2036: RFC 4330, section 3. */
export function showTimestamp(r: Reader, field: Field): void {
  const [whole, fraction] = [r.u32(), r.u32()];
  const time = new Time(whole - NTP_EPOCH + (whole < ERA / 2 ? ERA : 0), Math.floor((fraction / ERA) * 1e9));
  r.add(field, whole === 0 && fraction === 0 ? ZERO_TIME : time, r.pos - 8, 8);
}

const exchanges = new Transactions('ntp');
const anyExchangeField = interest(f.response_in, f.request_in, f.delta_time);

/** Links requests and responses, which shows only with `-2`. */
export function showExchange(r: Reader, p: Packet, key: number, isResponse: boolean): void {
  if (!p.keepsStateFor(anyExchangeField)) return;
  if (!isResponse) exchanges.request(p, key, undefined).showResponseFrame(r, p, f.response_in);
  const answered = isResponse ? exchanges.response(p, key) : undefined;
  if (p.isSecondPass) answered?.showRequest(r, p, f.request_in, f.delta_time);
}
