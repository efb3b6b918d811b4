/** Microsoft Network Monitor 1.x and 2.x. Frames are read in file order, so the table after them is not needed. */

import { Encap } from '../../encaps.ts';
import type { CaptureRecord } from '../../record.ts';
import { type LegacyFormat, MAX_U16, type Opened, type PacketWriter, startsWith } from './format.ts';
import type { Input } from './input.ts';
import { networks } from './networks.ts';
import { OffsetTable } from './offset-table.ts';
import type { Sink } from './sink.ts';
import { i64, struct, text, u8, u16, u32 } from './struct.ts';
import { fromWallClock, MICROSECOND, MILLISECOND, setTime, type Time, ticksSince, toWallClock } from './time.ts';

const MAGIC = { 1: 'RTSS', 2: 'GMBU' } as const;
type Major = keyof typeof MAGIC;

const ATM_HEADER_SIZE = 16;
const TABLE_ENTRY_SIZE = 4;
/** From 2.1 on, each frame is followed by its media type; later minor versions add to that. */
const TRAILER_SIZES = [0, 2, 6, 15];
const UTC_TRAILER_SIZE = 15;
/** The trailer's time counts tenths of microseconds since 1601. */
const WINDOWS_EPOCH = -11_644_473_600;
const WINDOWS_TICK = 100n;
/** Media types from here on mark notes about the capture, which are not packets. */
const FIRST_NOTE_TYPE = 0xffe0;

const FILE_HEADER = struct('little', 128, {
  magic: text(0, 4),
  minor: u8(4),
  major: u8(5),
  network: u16(6),
  year: u16(8),
  month: u16(10),
  weekday: u16(12),
  day: u16(14),
  hour: u16(16),
  minute: u16(18),
  second: u16(20),
  millisecond: u16(22),
  tableOffset: u32(24),
  tableSize: u32(28),
});
const FRAME_1 = struct('little', 8, { milliseconds: u32(0), length: u16(4), captured: u16(6) });
const FRAME_2 = struct('little', 16, { microseconds: i64(0), length: u32(8), captured: u32(12) });
const MEDIA_TRAILER = struct('little', 2, { network: u16(0) });
const UTC_TRAILER = struct('little', UTC_TRAILER_SIZE, { ticks: i64(6) });

const NETWORKS = networks(
  [
    [1, Encap.ether],
    [2, Encap.tr],
    [3, Encap.fddiSwapped],
    [3, Encap.fddi],
  ],
  [
    [0, Encap.ether],
    [4, Encap.atmPdus],
    [6, Encap.ieee80211Netmon],
    [7, Encap.rawip],
    [8, Encap.rawip],
    [9, Encap.rawip],
  ],
);

function readFrameHeader(input: Input, major: Major): { elapsed: bigint; length: number; captured: number } {
  if (major === 1) {
    const { milliseconds, length, captured } = input.read(FRAME_1);
    return { elapsed: BigInt(milliseconds) * BigInt(MILLISECOND), length, captured };
  }
  const { microseconds, length, captured } = input.read(FRAME_2);
  return { elapsed: microseconds * BigInt(MICROSECOND), length, captured };
}

/** Returns whether the frame is a packet. */
function applyTrailer(trailer: Buffer, record: CaptureRecord, input: Input): boolean {
  const { network } = MEDIA_TRAILER.unpack(trailer);
  if (network >= FIRST_NOTE_TYPE) return false;
  record.encap = NETWORKS.encapOf(network, input);
  const ticks = trailer.length >= UTC_TRAILER_SIZE ? UTC_TRAILER.unpack(trailer).ticks : 0n;
  if (ticks > 0n) setTime(record, WINDOWS_EPOCH, ticks * WINDOWS_TICK);
  return true;
}

function open(input: Input, major: Major): Opened {
  const header = input.read(FILE_HEADER);
  if (header.major !== major) throw input.unsupported(`version ${header.major}`);
  if (header.tableOffset < FILE_HEADER.size) throw input.damaged('the frame table lies inside the file header');
  const trailerSize = major === 2 ? TRAILER_SIZES[Math.min(header.minor, TRAILER_SIZES.length - 1)] : 0;
  const encap = trailerSize > 0 ? Encap.perPacket : NETWORKS.encapOf(header.network, input);
  const prefix = encap === Encap.atmPdus ? ATM_HEADER_SIZE : 0;
  const start = fromWallClock(header);
  const frames = Math.floor(header.tableSize / TABLE_ENTRY_SIZE);
  let framesLeft = frames;
  const next = (record: CaptureRecord): boolean => {
    while (framesLeft-- > 0) {
      const { elapsed, length, captured } = readFrameHeader(input, major);
      input.skip(prefix);
      const trailer = input.readPacket(record, captured - prefix, length - prefix, trailerSize);
      setTime(record, start, elapsed + BigInt(header.millisecond * MILLISECOND));
      if (trailerSize === 0 || applyTrailer(trailer, record, input)) return true;
    }
    return false;
  };
  const forget = (): void => {
    framesLeft = frames;
  };
  return { encap, precision: major === 1 ? 3 : 9, next, forget };
}

function packFrameHeader(record: CaptureRecord, start: Time, major: Major): Buffer {
  const { length, capturedLength: captured } = record;
  const tick = major === 1 ? MILLISECOND : MICROSECOND;
  const rounded = { seconds: record.seconds, nanoseconds: record.nanoseconds - start.nanoseconds + tick / 2 };
  const ticks = ticksSince(start.seconds, rounded, tick);
  if (major === 1) return FRAME_1.pack({ milliseconds: Number(ticks), length, captured });
  return FRAME_2.pack({ microseconds: ticks, length, captured });
}

function create(sink: Sink, encap: number, major: Major): PacketWriter {
  const hasTrailers = encap === Encap.perPacket;
  const table = new OffsetTable(sink);
  let start: Time | undefined;
  sink.write(FILE_HEADER.pack({}));
  return {
    write(record) {
      start ??= { seconds: record.seconds, nanoseconds: record.nanoseconds - (record.nanoseconds % MILLISECOND) };
      table.mark();
      sink.write(packFrameHeader(record, start, major));
      sink.writePacket(record);
      if (hasTrailers) sink.write(MEDIA_TRAILER.pack({ network: NETWORKS.codeOf(record.encap) }));
    },
    finish() {
      const header = FILE_HEADER.pack({
        magic: MAGIC[major],
        major,
        minor: major === 1 || hasTrailers ? 1 : 0,
        network: NETWORKS.codeOf(hasTrailers ? Encap.ether : encap),
        ...toWallClock(start?.seconds ?? 0),
        millisecond: (start?.nanoseconds ?? 0) / MILLISECOND,
        tableOffset: sink.offset32(),
        tableSize: table.count * TABLE_ENTRY_SIZE,
      });
      table.write();
      sink.rewrite(0, header);
    },
  };
}

function netmon(major: Major): LegacyFormat {
  return {
    name: `netmon${major}`,
    title: `Microsoft NetMon ${major}.x`,
    extensions: ['cap'],
    recognizes: (start) => startsWith(start, MAGIC[major]),
    open: (input) => open(input, major),
    encaps: major === 1 ? NETWORKS.writable : [...NETWORKS.writable, Encap.perPacket],
    maxPacket: major === 1 ? MAX_U16 : undefined,
    rewrites: true,
    create: (sink, encap) => create(sink, encap, major),
  };
}

export const netmon1: LegacyFormat = netmon(1);
export const netmon2: LegacyFormat = netmon(2);
