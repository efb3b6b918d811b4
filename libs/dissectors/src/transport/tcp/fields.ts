import {
  bytes,
  checksumStatus,
  event,
  expert,
  fields,
  flag,
  i32,
  relativeTime,
  SET,
  string,
  u8,
  u16,
  u32,
} from '@dorsal/epan';
import type { Hop, StreamData } from '../ports.ts';
import { NO_SCALING, SCALE_UNKNOWN, Seen } from './connection.ts';

const FLAG_NAMES = ['FIN', 'SYN', 'RST', 'PSH', 'ACK', 'URG', 'ECE', 'CWR', 'AE'];
const FLAG_LETTERS = 'RRRACEUAPRSF';
const COUNTER_SHIFT = 6;
const RESERVED_FLAGS = 0xe00;
const generated = { generated: true };

/** `SYN, ACK`. Under Accurate ECN, the three flags of congestion are one counter. */
export function flagNames(flags: number, hasCounter: boolean): string {
  let text = '';
  for (let bit = 0; bit < (hasCounter ? COUNTER_SHIFT : FLAG_NAMES.length); bit++)
    if (flags & (1 << bit)) text += text ? `, ${FLAG_NAMES[bit]}` : FLAG_NAMES[bit];
  if (hasCounter) text += `${text ? ', ' : ''}ACE=${(flags >> COUNTER_SHIFT) & 7}`;
  if (flags & RESERVED_FLAGS) text += text ? ', Reserved' : 'Reserved';
  return text || '<None>';
}

/** `·······A··S·`. */
export function flagLetters(flags: number): string {
  let text = '';
  for (let i = 0; i < FLAG_LETTERS.length; i++) text += flags & (0x800 >> i) ? FLAG_LETTERS[i] : '·';
  return text;
}

function completenessText(seen: number): string {
  const handshake = Seen.syn | Seen.synAck | Seen.ack;
  const closed = (seen & (Seen.fin | Seen.rst)) !== 0;
  if (closed && (seen & handshake) === handshake)
    return `Complete, ${seen & Seen.data ? 'WITH_DATA' : 'NO_DATA'} (${seen})`;
  const stages: Record<number, string> = {
    [Seen.syn]: ', SYN_SENT',
    [Seen.syn | Seen.synAck]: ', CLIENT_ESTABLISHED',
    [handshake]: ', ESTABLISHED',
    [handshake | Seen.data]: ', DATA',
  };
  return `Incomplete${stages[seen] ?? ''} (${seen})`;
}

function scaleText(factor: number): string {
  if (factor === SCALE_UNKNOWN) return '-1 (unknown)';
  return factor === NO_SCALING ? '-2 (no window scaling used)' : `${factor}`;
}

const bit = { size: 1, width: 12 };

/** The flags sit in one byte or the other, but their labels show all twelve bits. */
export const flagFields = fields('tcp.flags', {
  all: u16('Flags', {
    name: 'tcp.flags',
    base: 'hex',
    mask: 0xfff,
  }),
  res: flag('Reserved', RESERVED_FLAGS, SET, bit),
  urg: flag('Urgent', 0x20, SET, bit),
  ack: flag('Acknowledgment', 0x10, SET, bit),
  push: flag('Push', 0x08, SET, bit),
  reset: flag('Reset', 0x04, SET, bit),
  syn: flag('Syn', 0x02, SET, bit),
  fin: flag('Fin', 0x01, SET, bit),
  str: string('TCP Flags', generated),
});

/** Which of these a segment has depends on its connection. */
export const ecnFields = fields('tcp.flags', {
  ae: flag('Accurate ECN', 0x100, SET, bit),
  cwr: flag('Congestion Window Reduced', 0x80, SET, bit),
  ece: flag('ECN-Echo', 0x40, SET, bit),
  ace: u16('ACE', { mask: 7 << COUNTER_SHIFT, width: 12 }),
});

export const connectionFields = fields('tcp.connection', {
  syn: expert('chat', 'sequence', 'Connection establish request (SYN)'),
  synack: expert('chat', 'sequence', 'Connection establish acknowledge (SYN+ACK)'),
  fin: expert('chat', 'sequence', 'Connection finish (FIN)'),
  rst: expert('warning', 'sequence', 'Connection reset (RST)'),
  fin_active: expert('note', 'sequence', 'This frame initiates the connection closing'),
  fin_passive: expert('note', 'sequence', 'This frame undergoes the connection closing'),
});

/** The fields that take a connection's state to work out. */
export const streamFields = fields('tcp', {
  stream: u32('Stream index', generated),
  completeness: u8('Conversation completeness', { generated: true, format: completenessText }),
  seq: u32('Sequence Number'),
  nxtseq: u32('Next Sequence Number', generated),
  ack: u32('Acknowledgment Number'),
  window_size: u32('Calculated window size', generated),
  window_size_scalefactor: i32('Window size scaling factor', { generated: true, format: scaleText }),
  time_relative: relativeTime('Time since first frame in this TCP stream', generated),
  time_delta: relativeTime('Time since previous frame in this TCP stream', generated),
  'analysis.tfo_ack': expert('note', 'sequence', 'TCP SYN-ACK accepting TFO data'),
  'analysis.tfo_ignored': expert('note', 'sequence', 'TCP SYN-ACK ignoring TFO data'),
  hop: event<Hop>('Ends of a segment'),
  stream_data: event<StreamData>('Segment of a stream'),
});

declare module '@dorsal/epan' {
  interface Events {
    'tcp.hop': typeof streamFields.hop;
    'tcp.stream_data': typeof streamFields.stream_data;
  }
}

export const f = fields('tcp', {
  srcport: u16('Source Port', { port: 'tcp' }),
  dstport: u16('Destination Port', { port: 'tcp' }),
  port: u16('Source or Destination Port', { port: 'tcp', hidden: true }),
  len: u32('TCP Segment Len', generated),
  seq_raw: u32('Sequence Number (raw)'),
  ack_raw: u32('Acknowledgment number (raw)'),
  hdr_len: u8('Header Length', {
    label: (length) =>
      `${(length / 4).toString(2).padStart(4, '0')} .... = Header Length: ${length} bytes (${length / 4})`,
  }),
  window_size_value: u16('Window'),
  checksum_calculated: u16('Calculated Checksum', { base: 'hex', generated: true }),
  urgent_pointer: u16('Urgent Pointer'),
  payload: bytes('TCP payload'),
  reset_cause: string('Reset cause'),
  short_segment: expert('warning', 'malformed', 'Short segment'),
  bogus_header_length: expert('error', 'protocol', 'Bogus TCP Header length'),
  'ack.nonzero': expert('note', 'protocol', 'The acknowledgment number field is nonzero while the ACK flag is not set'),
  'urgent_pointer.non_zero': expert(
    'note',
    'protocol',
    'The urgent pointer field is nonzero while the URG flag is not set',
  ),
});

export const checksumFields = fields('tcp.checksum', {
  value: u16('Checksum', { name: 'tcp.checksum', base: 'hex' }),
  status: checksumStatus(),
  bad: expert('error', 'checksum', 'Bad checksum', { name: 'tcp.checksum_bad.expert' }),
});
