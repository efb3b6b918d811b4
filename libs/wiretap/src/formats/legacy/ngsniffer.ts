/** Network General's Sniffer for DOS, uncompressed. */

import { Encap } from '../../encaps.ts';
import type { CaptureRecord } from '../../record.ts';
import { type LegacyFormat, MAX_U16, type Opened, type PacketWriter, startsWith } from './format.ts';
import type { Input } from './input.ts';
import { networks } from './networks.ts';
import type { Sink } from './sink.ts';
import { struct, u8, u16, u40 } from './struct.ts';
import { midnightOf, setTime, ticksSince, toWallClock } from './time.ts';

const MAGIC = 'TRSNIFF data    \x1a';
const UNCOMPRESSED = 1;
const DOS_EPOCH_YEAR = 1980;
const SECONDS_A_DAY = 86_400;
const FROM_DTE = 0x80;
/** Picoseconds in a tick, by the header's time unit. */
const TICKS = [15_000_000n, 838_096n, 15_000_000n, 500_000n, 2_000_000n, 1_000_000n, 100_000n];
const WRITTEN_TIME_UNIT = 1;
const PICOSECONDS_A_NANOSECOND = 1000n;

const RecordType = { version: 1, end: 3, frame: 4 } as const;

const RECORD_HEADER = struct('little', 6, { type: u16(0), size: u16(2) });
const VERSION = struct('little', 18, {
  major: u16(0),
  date: u16(6),
  frameType: u8(8),
  network: u8(9),
  compression: u8(10),
  timeUnit: u8(11),
});
const FRAME = struct('little', 14, { ticks: u40(0), days: u8(5), captured: u16(6), status: u8(8), length: u16(10) });

/** Serial captures do not say which link protocol they carry. */
const SERIAL = 7;
const NETWORKS = networks(
  [
    [0, Encap.tr],
    [1, Encap.ether],
    [9, Encap.fddiSwapped],
    [9, Encap.fddi],
    [SERIAL, Encap.lapb],
    [SERIAL, Encap.ppp],
  ],
  [
    [2, Encap.arcnet],
    [8, Encap.lapb],
  ],
);
const SERIAL_ENCAPS_BY_ADDRESS = new Map<number, number>([
  [0xff, Encap.pppWithDirection],
  [0x0f, Encap.chdlcWithDirection],
  [0x8f, Encap.chdlcWithDirection],
]);

function readVersion(input: Input): ReturnType<typeof VERSION.unpack> {
  input.skip(MAGIC.length);
  const { type, size } = input.read(RECORD_HEADER);
  if (type !== RecordType.version || size < VERSION.size) throw input.damaged('the version record is missing');
  const version = input.read(VERSION);
  input.skip(size - VERSION.size);
  if (version.compression !== UNCOMPRESSED) throw input.unsupported("the Sniffer's own compression");
  if (version.timeUnit >= TICKS.length) throw input.unsupported(`time unit ${version.timeUnit}`);
  return version;
}

/** Returns the size of the next frame record, or nothing at the end. */
function findFrame(input: Input): number | undefined {
  while (!input.atEnd()) {
    const { type, size } = input.read(RECORD_HEADER);
    if (type === RecordType.frame) return size;
    if (type === RecordType.end) break;
    input.skip(size);
  }
  return undefined;
}

function open(input: Input): Opened {
  const { date, network, timeUnit } = readVersion(input);
  const encap = NETWORKS.encapOf(network, input);
  const serial = encap === Encap.lapb;
  const start = midnightOf({ year: DOS_EPOCH_YEAR + (date >> 9), month: (date >> 5) & 0xf, day: date & 0x1f });
  const next = (record: CaptureRecord): boolean => {
    const size = findFrame(input);
    if (size === undefined) return false;
    const { ticks, days, captured, status, length } = input.read(FRAME);
    if (FRAME.size + captured > size) throw input.damaged(`a record of ${size} bytes holds ${captured} of data`);
    input.readPacket(record, captured, length || captured, size - FRAME.size - captured);
    setTime(record, start + days * SECONDS_A_DAY, (BigInt(ticks) * TICKS[timeUnit]) / PICOSECONDS_A_NANOSECOND);
    if (serial) {
      record.encap = SERIAL_ENCAPS_BY_ADDRESS.get(record.buffer[record.start]) ?? Encap.lapb;
      record.pseudoHeader = { sent: (status & FROM_DTE) !== 0 };
    }
    return true;
  };
  return { encap: serial ? Encap.perPacket : encap, precision: 9, next };
}

/** Returns the midnight from which times count. */
function writeFileHeader(sink: Sink, encap: number, firstSecond: number): number {
  const { year, month, day } = toWallClock(firstSecond);
  const version = VERSION.pack({
    major: 4,
    date: ((year - DOS_EPOCH_YEAR) << 9) | (month << 5) | day,
    frameType: RecordType.frame,
    network: NETWORKS.codeOf(encap),
    compression: UNCOMPRESSED,
    timeUnit: WRITTEN_TIME_UNIT,
  });
  sink.write(Buffer.from(MAGIC, 'latin1'));
  sink.write(RECORD_HEADER.pack({ type: RecordType.version, size: VERSION.size }));
  sink.write(version);
  return midnightOf({ year, month, day });
}

function create(sink: Sink, encap: number): PacketWriter {
  let start: number | undefined;
  return {
    write(record) {
      start ??= writeFileHeader(sink, encap, record.seconds);
      const { length, capturedLength: captured } = record;
      const days = Math.floor((record.seconds - start) / SECONDS_A_DAY);
      const picoseconds = ticksSince(start + days * SECONDS_A_DAY, record, 1) * PICOSECONDS_A_NANOSECOND;
      const ticks = Number(picoseconds / TICKS[WRITTEN_TIME_UNIT]);
      const status = record.pseudoHeader?.sent ? FROM_DTE : 0;
      sink.write(RECORD_HEADER.pack({ type: RecordType.frame, size: FRAME.size + captured }));
      sink.write(FRAME.pack({ ticks, days, captured, status, length: length === captured ? 0 : length }));
      sink.writePacket(record);
    },
    finish() {
      start ??= writeFileHeader(sink, encap, midnightOf({ year: DOS_EPOCH_YEAR, month: 1, day: 1 }));
      sink.write(RECORD_HEADER.pack({ type: RecordType.end }));
    },
  };
}

export const ngsniffer: LegacyFormat = {
  name: 'ngsniffer',
  title: 'Sniffer (DOS)',
  extensions: ['cap', 'enc', 'trc', 'fdc', 'syc'],
  recognizes: (start) => startsWith(start, MAGIC),
  open,
  encaps: NETWORKS.writable,
  maxPacket: MAX_U16 - FRAME.size,
  create,
};
