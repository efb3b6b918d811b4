/** Feedback messages: RFC 4585, RFC 5104, REMB and transport-wide congestion control. */
import { bytes, expert, fields, hex, i24, type Packet, type Reader, string, u8, u16, u24, u32 } from '@dorsal/epan';
import { numbered } from '../../shared/steps.ts';
import { f as report } from './reports.ts';

const Transport = { nack: 1, tmmbr: 3, tmmbn: 4, congestion: 15 } as const;
const Payload = { sli: 2, fir: 4, application: 15 } as const;
const PAYLOAD_ABBREVIATIONS: Record<number, string> = {
  ...numbered(1, 'PLI', 'SLI', 'RPSI', 'FIR', 'TSTR', 'TSTN', 'VBCM'),
  15: 'ALFB',
  31: 'Reserved',
};
const SPECIAL_SOURCES: Record<number, string> = { 4294967295: 'SOURCE_NONE', 4294967294: 'SOURCE_ANY' };
const RESERVED = 'Reserved for future extensions';
const FORMAT = 'RTCP Feedback message type (FMT)';

export const f = fields('rtcp', {
  'rtpfb.fmt': u8(FORMAT, {
    mask: 0x1f,
    labels: {
      [Transport.nack]: 'Generic negative acknowledgement (NACK)',
      [Transport.tmmbr]: 'Temporary Maximum Media Stream Bit Rate Request (TMMBR)',
      [Transport.tmmbn]: 'Temporary Maximum Media Stream Bit Rate Notification (TMMBN)',
      [Transport.congestion]: 'Transport-wide Congestion Control (Transport-cc)',
      31: RESERVED,
    },
  }),
  'psfb.fmt': u8(FORMAT, {
    mask: 0x1f,
    labels: {
      ...numbered(
        1,
        'Picture Loss Indication',
        'Slice Loss Indication',
        'Reference Picture Selection Indication',
        'Full Intra Request (FIR) Command',
        'Temporal-Spatial Trade-off Request (TSTR)',
        'Temporal-Spatial Trade-off Notification (TSTN)',
        'Video Back Channel Message (VBCM)',
      ),
      [Payload.application]: 'Application Layer Feedback',
      31: RESERVED,
    },
  }),
  mediassrc: u32('Media source SSRC', { base: 'hex_dec' }),
  fci: bytes('Feedback Control Information (FCI)'),
  'rtpfb.nack_pid': u16('RTCP Transport Feedback NACK PID'),
  'rtpfb.nack_blp': u16('RTCP Transport Feedback NACK BLP', { base: 'hex' }),
  'psfb.fir.fci.ssrc': u32('SSRC', { base: 'hex_dec' }),
  'psfb.fir.fci.csn': u8('Command Sequence Number'),
  'psfb.fir.fci.reserved': u24('Reserved'),
  'psfb.fir.sli.first': u32('First MB', { mask: 0xfff80000 }),
  'psfb.fir.sli.number': u32('Number of MBs', { mask: 0x0007ffc0 }),
  'psfb.fir.sli.picture_id': u32('Picture ID', { mask: 0x3f }),
  'psfb.ms.afb_type': u16('Application Layer Feedback Type'),
  'psfb.ms.length': u16('Length'),
  'psfb.ms.afb_type.unknown': expert('warning', 'protocol', 'Unknown Application Layer Feedback Type'),
});

export const tmmbr = fields('rtcp.rtpfb.tmmbr.fci', {
  ssrc: u32('SSRC', { base: 'hex_dec' }),
  exp: u8('MxTBR Exp', { mask: 0xfc }),
  mantissa: u24('MxTBR Mantissa', { mask: 0x03fffe }),
  bitrate: string('Maximum total media bit rate'),
  measuredoverhead: u16('Measured Overhead', { mask: 0x01ff }),
});

export const remb = fields('rtcp.psfb.remb', {
  identifier: string('Unique Identifier', { size: 4 }),
  'fci.number_ssrcs': u8('Number of Ssrcs', { mask: 0xff }),
  'fci.br_exp': u8('BR Exp', { mask: 0xfc }),
  'fci.br_mantissa': u32('Br Mantissa', { mask: 0x03ffff }),
  'fci.bitrate': string('Maximum bit rate'),
  'fci.ssrc': u32('SSRC', { base: 'hex_dec' }),
});

export const congestion = fields('rtcp.rtpfb.transportcc', {
  baseseq: u16('Base Sequence Number', { base: 'dec_hex' }),
  statuscount: u16('Packet Status Count', { base: 'dec_hex' }),
  reftime: i24('Reference Time'),
  pktcount: u8('Feedback Packets Count', { base: 'dec_hex' }),
  pktchunk: u16('Packet Chunk', { base: 'dec_hex' }),
  recv_delta: u8('Recv Delta', { base: 'hex' }),
  'recv_delta.padding': u16('Recv Delta Padding', { base: 'hex' }),
});

/** Shows numbered entries of one size until the packet ends. */
function eachEntry(r: Reader, name: string, size: number, show: () => unknown): void {
  for (let index = 1; r.remaining > 0; index++) {
    r.group('', size)?.setLabel(`${name} ${index}`);
    show();
    r.close();
  }
}

function showNack(r: Reader, p: Packet): void {
  const first = r.read(f['rtpfb.nack_pid']);
  const mask = r.u16At();
  const lost = Array.from({ length: 16 }, (_, bit) => bit)
    .filter((bit) => mask & (1 << bit))
    .map((bit) => (first + bit + 1) & 0xffff);
  r.open(f['rtpfb.nack_blp'])?.append(mask ? ` (Frames ${lost.join(' ')} lost)` : ' (No additional frames lost)');
  for (const sequence of lost) r.add(f['rtpfb.nack_pid'], sequence, r.pos, 2)?.setLabel(`Frame ${sequence} also lost`);
  r.skip(2).close();
  p.root?.append(`: NACK: ${lost.length + 1} frames lost`);
}

function showBitRateLimit(r: Reader, p: Packet, name: string): void {
  r.show(tmmbr.ssrc);
  const exponent = r.peek(tmmbr.exp);
  const rate = `${r.peek(tmmbr.mantissa)}*2^${exponent}`;
  r.add(tmmbr.bitrate, '', r.pos, 3)?.setValueLabel(rate);
  r.skip(2).show(tmmbr.measuredoverhead);
  p.root?.append(`: ${name}: ${rate}`);
}

const Status = { small: 1, large: 2 } as const;
const RUN_NAMES = ['Packet not received', 'Small Delta', 'Large or Negative Delta', '[Reserved]'];
const SYMBOL_NAMES = ['NR', 'SD', 'LD', 'WO'];

/** The statuses of the packets that a chunk covers, of the `left` that are still to come. */
function readChunk(r: Reader, left: number): number[] {
  const chunk = r.read(congestion.pktchunk);
  if (!(chunk & 0x8000)) {
    r.last?.append(` [Run Length Chunk] ${RUN_NAMES[chunk >> 13]}. Length : ${chunk & 0x1fff}`);
    return new Array(chunk & 0x1fff).fill(chunk >> 13);
  }
  const bits = chunk & 0x4000 ? 2 : 1;
  const statuses = Array.from(
    { length: 14 / bits },
    (_, index) => (chunk >> (14 - bits * (index + 1))) & (2 ** bits - 1),
  );
  const names = bits === 1 ? ['N', 'R'] : SYMBOL_NAMES;
  r.last?.append(
    ` [${bits === 1 ? '1 bit' : '2 bits'} Status Vector Chunk]: | ${statuses.map((status, index) => (index < left ? names[status] : '_'.repeat(bits))).join(' | ')} |`,
  );
  return statuses;
}

/** A delta counts quarters of a millisecond, and its status is its size. */
function showDelta(r: Reader, size: number, sequence: number): void {
  const delta = r.uintAt(r.pos, size);
  const milliseconds = (size === Status.large ? (delta << 16) >> 16 : delta) / 4;
  const kind = milliseconds < 0 ? 'Negative' : size === Status.large ? 'Large' : 'Small';
  r.show(congestion.recv_delta, size)?.setValueLabel(
    `${hex(delta, size * 2)} ${kind} Delta: [seq: ${sequence}] ${milliseconds.toFixed(6)} ms`,
  );
}

function showCongestion(r: Reader): void {
  r.group('Transport-cc');
  const base = r.read(congestion.baseseq);
  const count = r.read(congestion.statuscount);
  r.showAll(congestion.reftime, congestion.pktcount);
  r.group('Packet Chunks');
  const statuses: number[] = [];
  while (statuses.length < count) statuses.push(...readChunk(r, count - statuses.length));
  r.close();
  r.group('Recv Delta');
  for (const [index, status] of statuses.slice(0, count).entries()) {
    if (status === Status.small || status === Status.large) showDelta(r, status, (base + index) & 0xffff);
  }
  if (r.remaining > 0) r.add(congestion['recv_delta.padding'], 0, r.pos, r.remaining);
  r.close();
  r.close();
}

export function transportFeedback(r: Reader, p: Packet, format: number): void {
  r.showAll(report.senderssrc, f.mediassrc);
  const name = format === Transport.tmmbr ? 'TMMBR' : 'TMMBN';
  if (format === Transport.nack) while (r.remaining > 0) showNack(r, p);
  else if (format === Transport.tmmbr || format === Transport.tmmbn)
    eachEntry(r, name, 8, () => showBitRateLimit(r, p, name));
  else if (format === Transport.congestion) showCongestion(r);
  else if (r.remaining > 0) r.show(f.fci, r.remaining);
}

function showEstimate(r: Reader, p: Packet): void {
  r.group('REMB 0');
  r.show(remb.identifier);
  const sources = r.read(remb['fci.number_ssrcs']);
  const exponent = r.peek(remb['fci.br_exp']);
  const rate = BigInt(r.peek(remb['fci.br_mantissa'], 3)) << BigInt(exponent);
  r.add(remb['fci.bitrate'], '', r.pos, 3)?.setValueLabel(`${rate}`);
  r.skip(3);
  for (let index = 0; index < sources; index++) r.show(remb['fci.ssrc']);
  r.close();
  p.root?.append(`: REMB: max bitrate=${rate}`);
}

function showApplicationFeedback(r: Reader, p: Packet): void {
  if (r.startsWith('REMB')) {
    showEstimate(r, p);
    return;
  }
  r.expert(f['psfb.ms.afb_type.unknown'], r.show(f['psfb.ms.afb_type']));
  r.show(f['psfb.ms.length']);
}

export function payloadFeedback(r: Reader, p: Packet, format: number): void {
  p.info?.append(`${PAYLOAD_ABBREVIATIONS[format] ?? 'Unknown'}  `);
  r.show(report.senderssrc);
  const source = r.read(f.mediassrc);
  r.last?.append(` ${SPECIAL_SOURCES[source] ?? ''}`);
  if (r.remaining === 0) return;
  if (format === Payload.fir)
    eachEntry(r, 'FIR', 8, () => r.showAll(f['psfb.fir.fci.ssrc'], f['psfb.fir.fci.csn'], f['psfb.fir.fci.reserved']));
  else if (format === Payload.sli)
    eachEntry(r, 'SLI', 4, () =>
      r.showBits(f['psfb.fir.sli.first'], f['psfb.fir.sli.number'], f['psfb.fir.sli.picture_id']),
    );
  else if (format === Payload.application) showApplicationFeedback(r, p);
  else r.show(f.fci, r.remaining);
}
