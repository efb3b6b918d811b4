import {
  absoluteTime,
  bytes,
  checksumStatus,
  count,
  durationText,
  expert,
  fields,
  hex,
  ipv4,
  type Packet,
  protocol,
  type Reader,
  relativeTime,
  Time,
  u8,
  u16,
  u32,
} from '@dorsal/epan';
import type { IpHeader } from '../common.ts';
import { IpProtocol } from '../ip-protocols.ts';
import { readIcmpChecksum } from './checksum.ts';
import { EchoMatcher } from './echo.ts';
import { extensionFields, PROBE_RESULTS, probeFields, showExtensions, showProbe } from './extensions.ts';
import { routerFields, showAdvertisement } from './router.ts';

const Type = { echoReply: 0, unreachable: 3, echo: 8, problem: 12, probe: 42 } as const;
const FRAGMENTATION_NEEDED = 4;
const HEADER = 8;
/** Before RFC 4884 gave the quoted packet a length, extensions came after this many bytes of it. */
const CLASSIC_QUOTE = 128;
const DAY = 86_400;

/** `4 hours, 28 minutes, 51.171 seconds`. */
function clockText(milliseconds: number): string {
  const rest = milliseconds % 60_000;
  const minutes = durationText((milliseconds - rest) / 1000);
  const seconds = rest % 1000 === 0 ? count(rest / 1000, 'second') : `${(rest / 1000).toFixed(3)} seconds`;
  return milliseconds < 60_000 ? seconds : rest === 0 ? minutes : `${minutes}, ${seconds}`;
}

const f = fields('icmp', {
  type: u8('Type'),
  code: u8('Code'),
  unused: bytes('Unused'),
  ident: u16('Identifier (BE)', { base: 'dec_hex' }),
  ident_le: u16('Identifier (LE)', { base: 'dec_hex', little: true }),
  seq: u16('Sequence Number (BE)', { base: 'dec_hex' }),
  seq_le: u16('Sequence Number (LE)', { base: 'dec_hex', little: true }),
  'ext.echo.seq': u8('Sequence Number', { base: 'dec_hex' }),
  mtu: u16('MTU of next hop'),
  pointer: u32('Pointer', { size: 1 }),
  length: u8('Length'),
  'length.original_datagram': u8('Length of original datagram', { generated: true }),
  redir_gw: ipv4('Gateway Address'),
  originate_timestamp: u32('Originate Timestamp'),
  receive_timestamp: u32('Receive Timestamp'),
  transmit_timestamp: u32('Transmit Timestamp'),
  address_mask: ipv4('Address Mask'),
  data_time: absoluteTime('Timestamp from icmp data'),
  data_time_relative: relativeTime('Timestamp from icmp data (relative)', { generated: true }),
});

const checksum = fields('icmp.checksum', {
  value: u16('Checksum', { name: 'icmp.checksum', base: 'hex' }),
  status: checksumStatus(),
  bad: expert('warning', 'checksum', 'Bad checksum', { name: 'icmp.checksum_bad' }),
});

const probe = probeFields('icmp.ext.echo');
const echoes = new EchoMatcher('ICMP', {
  responseIn: 'Response frame',
  responseTo: 'Request frame',
  time: 'Response time',
});

function readIdentity(r: Reader, p: Packet, header: IpHeader | undefined): void {
  const id = r.peek(f.ident);
  r.show(f.ident_le);
  const sequence = r.peek(f.seq);
  const swapped = r.read(f.seq_le);
  p.info?.append(
    ` id=${hex(id, 4)}, seq=${sequence}/${swapped}${header?.ttl === undefined ? '' : `, ttl=${header.ttl}`}`,
  );
}

/** Ping puts the time at the start of its data, in either byte order; it is known by being near the packet's own. */
function showPingTime(r: Reader, p: Packet): void {
  if (r.available < 8) return;
  for (const little of [false, true]) {
    const time = new Time(r.u32At(r.pos, little), r.u32At(r.pos + 4, little) * 1000);
    if (Math.abs(time.seconds - p.time.seconds) >= DAY || time.nanoseconds >= 1e9) continue;
    r.add(f.data_time, time, r.pos, 8);
    r.add(f.data_time_relative, p.time.minus(time), r.pos, 8);
    r.skip(8);
    return;
  }
}

function readEcho(r: Reader, p: Packet, header: IpHeader | undefined): void {
  readIdentity(r, p, header);
  if (r.u8At(0) === Type.echo) echoes.request(r, p);
  else echoes.reply(r, p);
  showPingTime(r, p);
  p.embed('data', r);
}

function showQuote(r: Reader, p: Packet, stated: number): void {
  const innerLength = r.available >= 4 ? r.u16At(r.pos + 2) : 0;
  const isClassic = stated === 0 && r.remaining > CLASSIC_QUOTE && innerLength <= CLASSIC_QUOTE;
  const length = isClassic ? CLASSIC_QUOTE : stated > 0 ? Math.min(stated, r.remaining) : r.remaining;
  if (length > 0) p.quote('ip', r.take(length));
  if (r.remaining > 0) showExtensions(r.take());
}

/** Destination unreachable, time exceeded and parameter problem, which may give the length of their quote. */
function readError(r: Reader, p: Packet): void {
  const type = r.u8At(0);
  const hasMtu = type === Type.unreachable && r.u8At(1) === FRAGMENTATION_NEEDED;
  const stated = r.u8At(5) * 4;
  if (type === Type.problem) r.show(f.pointer);
  if (stated > 0) {
    if (r.pos === 4) r.show(f.unused, 1);
    r.show(f.length);
    r.add(f['length.original_datagram'], stated, 5, 1);
  }
  const unused = HEADER - r.pos - (hasMtu ? 2 : 0);
  if (unused > 0) r.show(f.unused, unused);
  if (hasMtu) r.show(f.mtu);
  showQuote(r, p, stated);
}

function readTimestamps(r: Reader, p: Packet, header: IpHeader | undefined): void {
  readIdentity(r, p, header);
  const now = (p.time.seconds % DAY) * 1000 + Math.floor(p.time.nanoseconds / 1e6);
  for (const field of [f.originate_timestamp, f.receive_timestamp, f.transmit_timestamp]) {
    // Some systems send these low byte first: take the reading that is a time of day, and nearer to now.
    const [big, little] = [r.u32At(), r.u32At(r.pos, true)];
    const isSwapped = little < DAY * 1000 && (big >= DAY * 1000 || Math.abs(little - now) < Math.abs(big - now));
    r.show(field)?.setValueLabel(`${big} (${clockText(isSwapped ? little : big)} after midnight UTC)`);
  }
}

function readMask(r: Reader, p: Packet, header: IpHeader | undefined): void {
  readIdentity(r, p, header);
  r.show(f.address_mask);
}

function readProbe(r: Reader): void {
  r.peek(f.ident);
  r.showAll(f.ident_le, f['ext.echo.seq']);
  showProbe(r, probe, r.u8At(0) === Type.probe);
}

interface Message {
  readonly name: string;
  readonly codes?: Readonly<Record<number, string>>;
  read?(r: Reader, p: Packet, header: IpHeader | undefined): void;
}

const MESSAGES: Readonly<Record<number, Message>> = {
  0: { name: 'Echo (ping) reply', read: readEcho },
  1: { name: 'Reserved' },
  2: { name: 'Reserved' },
  3: {
    name: 'Destination unreachable',
    codes: [
      'Network unreachable',
      'Host unreachable',
      'Protocol unreachable',
      'Port unreachable',
      'Fragmentation needed',
      'Source route failed',
      'Destination network unknown',
      'Destination host unknown',
      'Source host isolated',
      'Network administratively prohibited',
      'Host administratively prohibited',
      'Network unreachable for TOS',
      'Host unreachable for TOS',
      'Communication administratively filtered',
      'Host precedence violation',
      'Precedence cutoff in effect',
    ],
    read: readError,
  },
  4: {
    name: 'Source quench (flow control)',
    read(r, p) {
      showQuote(r.skip(4), p, 0);
    },
  },
  5: {
    name: 'Redirect',
    codes: ['Redirect for network', 'Redirect for host', 'Redirect for TOS and network', 'Redirect for TOS and host'],
    read(r, p) {
      r.show(f.redir_gw);
      showQuote(r, p, 0);
    },
  },
  6: { name: 'Alternate host address', codes: ['Alternate address for host'] },
  8: { name: 'Echo (ping) request', read: readEcho },
  9: {
    name: 'Mobile IP Advertisement',
    codes: { 0: 'Normal router advertisement', 16: 'Does not route common traffic' },
    read: showAdvertisement,
  },
  10: { name: 'Router solicitation' },
  11: {
    name: 'Time-to-live exceeded',
    codes: ['Time to live exceeded in transit', 'Fragment reassembly time exceeded'],
    read: readError,
  },
  12: {
    name: 'Parameter problem',
    codes: ['Pointer indicates the error', 'Required option missing', 'Bad length'],
    read: readError,
  },
  13: { name: 'Timestamp request', read: readTimestamps },
  14: { name: 'Timestamp reply', read: readTimestamps },
  15: { name: 'Information request', read: readIdentity },
  16: { name: 'Information reply', read: readIdentity },
  17: { name: 'Address mask request', read: readMask },
  18: { name: 'Address mask reply', read: readMask },
  19: { name: 'Reserved (for security)' },
  30: { name: 'Traceroute' },
  31: { name: 'Datagram Conversion Error' },
  32: { name: 'Mobile Host Redirect' },
  33: { name: 'IPv6 Where-Are-You' },
  34: { name: 'IPv6 I-Am-Here' },
  35: { name: 'Mobile Registration Request' },
  36: { name: 'Mobile Registration Reply' },
  37: { name: 'Domain Name Request' },
  38: { name: 'Domain Name Reply' },
  39: { name: 'SKIP' },
  40: {
    name: 'Photuris',
    codes: [
      'Bad SPI',
      'Authentication Failed',
      'Decompression Failed',
      'Decryption Failed',
      'Need Authentication',
      'Need Authorization',
    ],
  },
  41: { name: 'Experimental mobility protocols' },
  42: { name: 'Extended Echo request', codes: ['No error'], read: readProbe },
  43: { name: 'Extended Echo reply', codes: PROBE_RESULTS, read: readProbe },
};
const UNKNOWN: Message = { name: 'Unknown ICMP (obsolete or malformed?)' };

/** Internet Control Message Protocol, RFC 792. */
export const icmp = protocol({
  name: 'icmp',
  title: 'Internet Control Message Protocol',
  column: 'ICMP',
  fields: [f, checksum, probe, echoes.fields, ...extensionFields, ...routerFields],
  joins: { 'ip.proto': [IpProtocol.icmp] },
  calls: ['ip', 'data'],
  dissect(r, p, header) {
    const type = r.read(f.type);
    const message = MESSAGES[type] ?? UNKNOWN;
    const { name } = message;
    r.last?.append(` (${name})`);
    const code = r.read(f.code);
    const meaning = message.codes ? ` (${message.codes[code] ?? `Unknown code: ${code}`})` : '';
    r.last?.append(meaning);
    p.info?.set(name.padEnd(20) + meaning);
    readIcmpChecksum(r, p, checksum);
    message.read?.(r, p, header);
  },
});
