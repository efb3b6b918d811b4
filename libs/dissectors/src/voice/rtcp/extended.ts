/** Extended reports, RFC 3611. */
import {
  absoluteTime,
  type Field,
  fields,
  flag,
  float,
  hexDigits,
  i8,
  none,
  type Packet,
  type Reader,
  u8,
  u16,
  u32,
} from '@dorsal/epan';
import { type Kinds, namesOf, numbered, packed, type Step, showKind, skipped } from '../../shared/steps.ts';
import { addNtpTime, f as report } from './reports.ts';

const Block = { loss: 1, duplicates: 2, receiptTimes: 3, summary: 6 } as const;
const UNAVAILABLE = 127;
const metric = { format: (value: number): string => (value === UNAVAILABLE ? 'Unavailable' : `${value}`) };

export const stats = fields('rtcp.xr.stats', {
  lrflag: flag('Loss Report Flag', 0x80),
  dupflag: flag('Duplicates Report Flag', 0x40),
  jitterflag: flag('Jitter Report Flag', 0x20),
  ttl: u8('TTL or Hop Limit Flag', { mask: 0x18, labels: numbered(0, 'No TTL Values', 'IPv4', 'IPv6', 'Undefined') }),
});

export const summary = fields('rtcp.xr.stats', {
  lost: u32('Lost Packets'),
  dups: u32('Duplicate Packets'),
  minjitter: u32('Minimum Jitter'),
  maxjitter: u32('Maximum Jitter'),
  meanjitter: u32('Mean Jitter'),
  devjitter: u32('Standard Deviation of Jitter'),
  minttl: u8('Minimum TTL or Hop Limit'),
  maxttl: u8('Maximum TTL or Hop Limit'),
  meanttl: u8('Mean TTL or Hop Limit'),
  devttl: u8('Standard Deviation of TTL'),
});

export const quality = fields('rtcp.xr.voipmetrics', {
  discarded: u8('Fraction discarded', { name: 'rtcp.ssrc.discarded', unit: ' / 256' }),
  burstdensity: u8('Burst Density'),
  gapdensity: u8('Gap Density'),
  burstduration: u16('Burst Duration(ms)'),
  gapduration: u16('Gap Duration(ms)'),
  rtdelay: u16('Round Trip Delay(ms)'),
  esdelay: u16('End System Delay(ms)'),
  signallevel: i8('Signal Level', metric),
  noiselevel: i8('Noise Level', metric),
  rerl: u8('Residual Echo Return Loss', metric),
  gmin: u8('Gmin'),
  rfactor: u8('R Factor', metric),
  extrfactor: u8('External R Factor', metric),
});

export const voip = fields('rtcp.xr.voipmetrics', {
  moslq: float('MOS - Listening Quality'),
  moscq: float('MOS - Conversational Quality'),
  plc: u8('Packet Loss Concealment Algorithm', {
    mask: 0xc0,
    labels: numbered(0, 'Unspecified', 'Disabled', 'Enhanced', 'Standard'),
  }),
  jba: u8('Adaptive Jitter Buffer Algorithm', {
    mask: 0x30,
    labels: numbered(0, 'Unknown', 'Reserved', 'Non-Adaptive', 'Adaptive'),
  }),
  jbrate: u8('Jitter Buffer Rate', { mask: 0x0f }),
  jbnominal: u16('Nominal Jitter Buffer Size'),
  jbmax: u16('Maximum Jitter Buffer Size'),
  jbabsmax: u16('Absolute Maximum Jitter Buffer Size'),
});

export const f = fields('rtcp.xr', {
  bs: u8('Type Specific'),
  tf: u8('Thinning factor', { mask: 0x0f }),
  bl: u16('Length', { format: (words) => `${words} (${words * 4} bytes)` }),
  beginseq: u16('Begin Sequence Number'),
  endseq: u16('End Sequence Number'),
  timestamp: absoluteTime('Timestamp', { utc: true, nullable: true }),
  lrr: u32('Last RR timestamp'),
  dlrr: u32('Delay since last RR timestamp'),
  receipt_time_seq: u32('Receipt Time'),
  'chunk.length': u16('Check length'),
  'chunk.bit_vector': u16('Bit Vector', { base: 'hex' }),
  'chunk.null_terminator': none('Null Terminator', { size: 2 }),
});

/** A mean opinion score, in tenths. */
function score(field: Field<number>): Step {
  return (r) => {
    const tenths = r.u8();
    const item = r.add(field, Math.fround(tenths / 10), r.pos - 1, 1);
    if (tenths === UNAVAILABLE) item?.setValueLabel('Unavailable');
  };
}

function runLengths(r: Reader): void {
  r.group('Report Chunks');
  for (let index = 1; r.remaining > 0; index++) {
    const at = r.pos;
    const chunk = r.u16();
    const label = `Chunk: ${index} --`;
    if (chunk === 0) r.add(f['chunk.null_terminator'], undefined, at, 2)?.setLabel(`${label} Null Terminator `);
    else if (chunk & 0x8000)
      r.add(f['chunk.bit_vector'], chunk & 0x7fff, at, 2)?.setLabel(
        `${label} Bit Vector 0x${hexDigits(chunk & 0x7fff)}`,
      );
    else
      r.add(f['chunk.length'], chunk & 0x3fff, at, 2)?.setLabel(
        `${label} Length Run ${chunk >> 14}s, length: ${chunk & 0x3fff}`,
      );
  }
  r.close();
}

function receiptTimes(r: Reader): void {
  for (let sequence = r.u16At(4); r.remaining > 0; sequence++) {
    const time = r.read(f.receipt_time_seq);
    r.last?.setLabel(`Seq: ${sequence & 0xffff}, Receipt Time: ${time}`);
  }
}

function delays(r: Reader): void {
  for (let index = 1; r.remaining > 0; index++) {
    r.group('', 12)?.setLabel(`Source ${index}`);
    r.showAll(report['ssrc.identifier'], f.lrr, f.dlrr);
    r.close();
  }
}

const range = [report['ssrc.identifier'], f.beginseq, f.endseq];

const BLOCKS: Kinds = {
  [Block.loss]: ['Loss Run Length Encoding Report Block', ...range, runLengths],
  [Block.duplicates]: ['Duplicate Run Length Encoding Report Block', ...range, runLengths],
  [Block.receiptTimes]: ['Packet Receipt Times Report Block', ...range, receiptTimes],
  4: ['Receiver Reference Time Report Block', (r) => addNtpTime(r, f.timestamp, 0)],
  5: ['DLRR Report Block', delays],
  [Block.summary]: ['Statistics Summary Report Block', ...range, ...Object.values(summary)],
  7: [
    'VoIP Metrics Report Block',
    report['ssrc.identifier'],
    report['ssrc.fraction'],
    ...Object.values(quality),
    score(voip.moslq),
    score(voip.moscq),
    packed(voip.plc, voip.jba, voip.jbrate),
    skipped(1),
    voip.jbnominal,
    voip.jbmax,
    voip.jbabsmax,
  ],
  8: ['BT XNQ RTCP XR (RFC5093) Report Block'],
  9: ['Texas Instruments Extended VoIP Quality Block'],
  10: ['Post-repair Loss RLE Report Block'],
  11: ['Multicast Acquisition Report Block'],
  12: ['Inter-destination Media Synchronization Block'],
};

export const header = fields('rtcp.xr', { bt: u8('Type', { labels: namesOf(BLOCKS) }) });

export function extendedReport(r: Reader, p: Packet): void {
  r.show(report.senderssrc);
  for (let index = 1; r.remaining > 0; index++) {
    r.group()?.setLabel(`Block ${index}`);
    const type = r.read(header.bt);
    if (type === Block.summary) r.showBits(...Object.values(stats));
    else r.show(type >= Block.loss && type <= Block.receiptTimes ? f.tf : f.bs);
    const length = r.read(f.bl) * 4;
    r.group('Contents', length);
    showKind(r.take(length), p, BLOCKS[type]);
    r.close();
    r.close();
  }
}
