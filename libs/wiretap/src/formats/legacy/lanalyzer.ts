/** Novell LANalyzer: typed records, of which the summary and the packets matter. */

import { Encap } from '../../encaps.ts';
import type { CaptureRecord } from '../../record.ts';
import { type LegacyFormat, MAX_U16, type Opened, type PacketWriter } from './format.ts';
import type { Input } from './input.ts';
import { networks } from './networks.ts';
import type { Sink } from './sink.ts';
import { struct, u8, u16, u32, u48 } from './struct.ts';
import { midnightOf, setTime, type Time, ticksSince, toWallClock } from './time.ts';

const VERSION = '\x01\x05';
const TICK = 500;
const FCS_SIZE = 4;
const SLICE_SIZE = 1514;

const RecordType = {
  header: 0x1001,
  summary: 0x1002,
  subfileSummary: 0x1003,
  index: 0x1004,
  packet: 0x1005,
  receiveChannels: 0x1006,
  cyclicHeader: 0x1007,
  cyclicInformation: 0x1009,
  displayOptions: 0x100a,
  transmitChannels: 0x100b,
  receiveTemplates: 0x1035,
  transmitTemplates: 0x1036,
} as const;

const RECORD_HEADER = struct('little', 4, { type: u16(0), size: u16(2) });
const SUMMARY = struct('little', 210, {
  day: u8(0),
  month: u8(1),
  year: u16(2),
  opened: u32(8),
  closedDay: u8(4),
  closedMonth: u8(5),
  closedYear: u16(6),
  closed: u32(14),
  sequence: u16(26),
  sliceSize: u16(30),
  packets: u32(32),
  channelPackets: u32(48),
  board: u16(188),
});
const SUBFILE_SUMMARY = struct('little', 6, { sequence: u16(0), packets: u32(2) });
const PACKET = struct('little', 32, {
  channels: u16(0),
  status: u16(2),
  length: u16(4),
  captured: u16(6),
  ticks: u48(8),
  number: u32(14),
  previousSize: u16(18),
});

const BOARDS = networks([
  [226, Encap.ether],
  [227, Encap.tr],
]);

function recognizes(start: Buffer): boolean {
  if (start.length < RECORD_HEADER.size + 2) return false;
  const { type, size } = RECORD_HEADER.unpack(start);
  const isHeader = type === RecordType.header || type === RecordType.cyclicHeader;
  return isHeader && size >= 2 && start[RECORD_HEADER.size] === VERSION.charCodeAt(0);
}

/** Skips to the next record of a type and returns its size, or nothing at the end. */
function findRecord(input: Input, wanted: number): number | undefined {
  while (!input.atEnd()) {
    const { type, size } = input.read(RECORD_HEADER);
    if (type === wanted) return size;
    input.skip(size);
  }
  return undefined;
}

function open(input: Input): Opened {
  const [comment] = input.take(input.read(RECORD_HEADER).size).toString('latin1', 2).split('\0');
  const summarySize = findRecord(input, RecordType.summary) ?? 0;
  if (summarySize < SUMMARY.size) throw input.damaged('the summary record is missing');
  const summary = SUMMARY.unpack(input.take(summarySize));
  const start = midnightOf(summary);
  const next = (record: CaptureRecord): boolean => {
    const size = findRecord(input, RecordType.packet);
    if (size === undefined) return false;
    const { length, captured, ticks } = input.read(PACKET);
    if (PACKET.size + captured > size) throw input.damaged(`a record of ${size} bytes holds ${captured} of data`);
    input.readPacket(record, captured, Math.max(length - FCS_SIZE, captured), size - PACKET.size - captured);
    setTime(record, start, BigInt(ticks) * BigInt(TICK));
    return true;
  };
  const encap = BOARDS.encapOf(summary.board, input);
  return { encap, precision: 9, snapLength: summary.sliceSize, hasInterface: true, comment, next };
}

function packRecord(type: number, size: number, content: Buffer | string = ''): Buffer {
  const bytes = typeof content === 'string' ? Buffer.from(content, 'latin1') : content;
  return Buffer.concat([RECORD_HEADER.pack({ type, size }), bytes], RECORD_HEADER.size + size);
}

function channelNames(name: string, count: number): string {
  return Array.from({ length: count }, (_, index) => `${name}${index + 1}`.padEnd(9, '\0')).join('');
}

function packSummary(encap: number, firstSecond: number, packets: number): Buffer {
  const { year, month, day, hour, minute, second } = toWallClock(firstSecond);
  const opened = second | (minute << 8) | (hour << 16) | (day << 24);
  const times = { year, month, day, opened, closedYear: year, closedMonth: month, closedDay: day, closed: opened };
  const counts = { sequence: 1, packets, channelPackets: packets };
  return SUMMARY.pack({ ...times, ...counts, sliceSize: SLICE_SIZE, board: BOARDS.codeOf(encap) });
}

function packFileHeader(encap: number, firstSecond: number, packets: number): Buffer {
  return Buffer.concat([
    packRecord(RecordType.header, 76, `${VERSION}Trace Display Trace File`),
    packRecord(RecordType.receiveChannels, 128, channelNames('Channel', 8)),
    packRecord(RecordType.transmitChannels, 54, channelNames('Trans', 6)),
    packRecord(RecordType.receiveTemplates, 144),
    packRecord(RecordType.transmitTemplates, 54),
    packRecord(RecordType.displayOptions, 266, '\0\0\x01\0\x01\x02'),
    packRecord(RecordType.summary, SUMMARY.size, packSummary(encap, firstSecond, packets)),
    packRecord(RecordType.subfileSummary, SUBFILE_SUMMARY.size, SUBFILE_SUMMARY.pack({ sequence: 1, packets })),
    packRecord(RecordType.cyclicInformation, 26),
    packRecord(RecordType.index, 2014, '\xf4\x01'),
  ]);
}

function create(sink: Sink, encap: number): PacketWriter {
  let first: Time | undefined;
  let packets = 0;
  let previousSize = 0;
  sink.write(packFileHeader(encap, 0, 0));
  return {
    write(record) {
      first ??= { seconds: record.seconds, nanoseconds: record.nanoseconds };
      const { seconds, nanoseconds, capturedLength: captured } = record;
      const ticks = Number(ticksSince(first.seconds, { seconds, nanoseconds: nanoseconds - first.nanoseconds }, TICK));
      const length = record.length + FCS_SIZE;
      sink.write(RECORD_HEADER.pack({ type: RecordType.packet, size: PACKET.size + captured }));
      sink.write(PACKET.pack({ channels: 1, status: 8, length, captured, ticks, number: ++packets, previousSize }));
      sink.writePacket(record);
      previousSize = PACKET.size + captured;
    },
    finish: () => sink.rewrite(0, packFileHeader(encap, first?.seconds ?? 0, packets)),
  };
}

export const lanalyzer: LegacyFormat = {
  name: 'lanalyzer',
  title: 'Novell LANalyzer',
  extensions: ['tr1'],
  recognizes,
  open,
  encaps: BOARDS.writable,
  maxPacket: MAX_U16 - PACKET.size,
  rewrites: true,
  create,
};
