/** The packets of RFC 3550 itself. */
import {
  absoluteTime,
  bytes,
  expert,
  fields,
  hexDigits,
  i24,
  type Packet,
  printable,
  type Reader,
  string,
  Time,
  u8,
  u16,
  u32,
} from '@dorsal/epan';
import { numbered } from '../../shared/steps.ts';
import { noteSenderReport, showRoundTrip } from './round-trip.ts';

const SECONDS_BEFORE_1970 = 2_208_988_800;
const Sdes = { end: 0, private: 8 } as const;

const PROFILE_EXTENSIONS: Record<number, string> = {
  1: 'MS - Estimated Bandwidth',
  ...numbered(
    4,
    'MS - Packet Loss Notification',
    'MS - Video Preference',
    'MS - Padding',
    'MS - Policy Server Bandwidth',
    'MS - TURN Server Bandwidth',
    'MS - Audio Healer Metrics',
    'MS - Receiver-side Bandwidth Limit',
    'MS - Packet Train Packet',
    'MS - Peer Info Exchange',
    'MS - Network Congestion Notification',
    'MS - Modality Send Bandwidth Limit',
  ),
};

export const f = fields('rtcp', {
  senderssrc: u32('Sender SSRC', { base: 'hex_dec' }),
  'timestamp.ntp.msw': u32('Timestamp, MSW', { base: 'dec_hex' }),
  'timestamp.ntp.lsw': u32('Timestamp, LSW', { base: 'dec_hex' }),
  'timestamp.ntp': absoluteTime('MSW and LSW as NTP timestamp', { utc: true, generated: true, nullable: true }),
  'timestamp.rtp': u32('RTP timestamp'),
  'sender.packetcount': u32("Sender's packet count"),
  'sender.octetcount': u32("Sender's octet count"),
  'ssrc.identifier': u32('Identifier', { base: 'hex_dec' }),
  'ssrc.fraction': u8('Fraction lost', { unit: ' / 256' }),
  'ssrc.cum_nr': i24('Cumulative number of packets lost'),
  'ssrc.ext_high': u32('Extended highest sequence number received'),
  'ssrc.high_cycles': u16('Sequence number cycles count'),
  'ssrc.high_seq': u16('Highest sequence number received'),
  'ssrc.jitter': u32('Interarrival jitter'),
  'ssrc.lsr': u32('Last SR timestamp', { base: 'dec_hex' }),
  'ssrc.dlsr': u32('Delay since last SR timestamp', {
    format: (delay) => `${delay} (${Math.floor((delay * 1000) / 65536)} milliseconds)`,
  }),
  'profile-specific-extension.type': u16('Extension Type', { labels: PROFILE_EXTENSIONS }),
  'profile-specific-extension.length': u16('Extension Length'),
  'profile-specific-extension': bytes('Profile-specific extension'),
  'sdes.type': u8('Type', {
    labels: numbered(
      0,
      'END',
      'CNAME (user and domain)',
      'NAME (common name)',
      'EMAIL (e-mail address)',
      'PHONE (phone number)',
      'LOC (geographic location)',
      'TOOL (name/version of source app)',
      'NOTE (note about source)',
      'PRIV (private extensions)',
      'H323-CADDR (H.323 callable address)',
      'Application Specific Identifier',
    ),
  }),
  'sdes.length': u8('Length'),
  'sdes.text': string('Text', { encoding: 'utf8' }),
  'sdes.prefix.length': u8('Prefix length'),
  'sdes.prefix.string': string('Prefix string'),
  'app.name': string('Name (ASCII)', { size: 4 }),
  'app.data': bytes('Application specific data'),
  'app.data_str': string('Application specific data'),
  'appl.not_ascii': expert('error', 'protocol', 'Application name is not a string'),
  bye_reason_not_padded: expert('warning', 'malformed', 'Reason string is not NULL padded (see RFC3550, section 6.6)'),
});

/** Shows an NTP timestamp, whose seconds wrap in 2036. */
export function addNtpTime(r: Reader, field: (typeof f)['timestamp.ntp'], at: number): void {
  const seconds = r.u32At(at);
  const fraction = r.u32At(at + 4);
  const unix = seconds - SECONDS_BEFORE_1970 + (seconds < 2 ** 31 ? 2 ** 32 : 0);
  r.add(field, seconds || fraction ? new Time(unix, Math.floor((fraction / 2 ** 32) * 1e9)) : new Time(0), at, 8);
}

function showReceptionBlock(r: Reader, p: Packet, index: number): void {
  r.group('', 24)?.setLabel(`Source ${index}`);
  r.show(f['ssrc.identifier']);
  r.group('SSRC contents', 20);
  r.showAll(f['ssrc.fraction'], f['ssrc.cum_nr']);
  r.close();
  r.open(f['ssrc.ext_high']);
  r.showAll(f['ssrc.high_cycles'], f['ssrc.high_seq']);
  r.close();
  r.show(f['ssrc.jitter']);
  showRoundTrip(r, p, r.read(f['ssrc.lsr']), r.read(f['ssrc.dlsr']));
  r.close();
}

function showProfileExtensions(r: Reader, p: Packet): void {
  p.info?.append('(PSE:');
  while (r.remaining > 0) {
    const name = PROFILE_EXTENSIONS[r.u16At()] ?? 'Unknown';
    r.group()?.setLabel(`Payload Specific Extension (${name})`);
    p.info?.append(`${name}  `);
    r.show(f['profile-specific-extension.type']);
    const length = r.read(f['profile-specific-extension.length']);
    r.show(f['profile-specific-extension'], Math.min(Math.max(length - 4, 0), r.remaining));
    r.close();
  }
  p.info?.append(')  ');
}

function showReception(r: Reader, p: Packet, count: number): void {
  for (let index = 1; index <= count; index++) showReceptionBlock(r, p, index);
  if (r.remaining > 0) showProfileExtensions(r, p);
}

export function senderReport(r: Reader, p: Packet, count: number): void {
  r.showAll(f.senderssrc, f['timestamp.ntp.msw'], f['timestamp.ntp.lsw']);
  addNtpTime(r, f['timestamp.ntp'], r.pos - 8);
  noteSenderReport(p, r.u32At(r.pos - 6));
  r.showAll(f['timestamp.rtp'], f['sender.packetcount'], f['sender.octetcount']);
  showReception(r, p, count);
}

export function receiverReport(r: Reader, p: Packet, count: number): void {
  r.show(f.senderssrc);
  showReception(r, p, count);
}

function showItems(r: Reader): void {
  while (r.remaining > 0) {
    const type = r.read(f['sdes.type']);
    if (type === Sdes.end) return;
    const value = r.take(r.read(f['sdes.length']));
    if (type === Sdes.private && value.remaining > 0)
      value.show(f['sdes.prefix.string'], value.read(f['sdes.prefix.length']));
    if (value.remaining > 0) value.show(f['sdes.text'], value.remaining);
  }
}

export function sourceDescription(r: Reader, _p: Packet, count: number): void {
  for (let index = 1; index <= count; index++) {
    const source = r.u32At();
    r.group()?.setLabel(`Chunk ${index}, SSRC/CSRC 0x${hexDigits(source).toUpperCase()}`);
    r.show(f['ssrc.identifier']);
    r.group('SDES items');
    showItems(r);
    r.close();
    r.align(4).close();
  }
}

export function goodbye(r: Reader, _p: Packet, count: number): void {
  for (let index = 0; index < count; index++) r.show(f['ssrc.identifier']);
  if (r.remaining === 0) return;
  r.show(f['sdes.text'], r.read(f['sdes.length']));
  if (r.bytes(-r.pos & 3).some((byte) => byte !== 0)) r.expertNote(f.bye_reason_not_padded);
}

function isText(r: Reader, length: number): boolean {
  return r.bytesAt(r.pos, length).every((byte) => byte >= 0x20 && byte < 0x7f);
}

export function application(r: Reader, p: Packet, subtype: number): void {
  r.show(f['ssrc.identifier']);
  if (isText(r, f['app.name'].size)) {
    const name = r.read(f['app.name']);
    p.info?.append(`( ${printable(name)} ) `);
  } else {
    r.expertNote(f['appl.not_ascii']);
    r.skip(f['app.name'].size);
  }
  p.info?.append(`subtype=${subtype}`);
  r.show(isText(r, r.remaining) ? f['app.data_str'] : f['app.data'], r.remaining);
}
