/** TamoSoft CommView, NCF and NCFX. Neither has a file header, so a file is known by a first record that makes sense. */

import { Encap } from '../../encaps.ts';
import type { CaptureRecord } from '../../record.ts';
import { type LegacyFormat, MAX_U16, type Opened } from './format.ts';
import { type Input, MOST_PACKET_BYTES } from './input.ts';
import { networks } from './networks.ts';
import type { Sink } from './sink.ts';
import { struct, u8, u16, u32 } from './struct.ts';
import { fromWallClock, MICROSECOND, setTime, toWallClock, type WallClock } from './time.ts';

const MEDIUM_MASK = 0x0f;
const RESERVED_FLAG = 0x80;
const COMPRESSED = 0x40;
/** In NCFX, a Wi-Fi packet follows a radio header that starts with its own size. */
const RADIO_HEADER = struct('little', 20, { size: u16(0) });

const Medium = { ethernet: 0, wifi: 1, tokenRing: 2 } as const;

const NCF = struct('little', 24, {
  captured: u16(0),
  sourceSize: u16(2),
  version: u8(4),
  year: u16(5),
  month: u8(7),
  day: u8(8),
  hour: u8(9),
  minute: u8(10),
  second: u8(11),
  microsecond: u32(12),
  flags: u8(16),
});
const NCFX = struct('little', 20, {
  recordSize: u32(0),
  year: u16(4),
  month: u8(6),
  day: u8(7),
  hour: u8(8),
  minute: u8(9),
  second: u8(10),
  microsecond: u32(11),
  medium: u8(15),
});

const NCFX_MEDIA: [number, number][] = [
  [Medium.ethernet, Encap.ether],
  [Medium.wifi, Encap.ieee80211Radio],
  [Medium.wifi, Encap.ieee80211],
];
const MEDIA = networks([...NCFX_MEDIA, [Medium.tokenRing, Encap.tr]]);

type Stamp = WallClock & { microsecond: number };

function isPlausible({ year, month, day, hour, minute, second, microsecond }: Stamp): boolean {
  const isDate = year >= 1969 && year <= 2106 && month >= 1 && month <= 12 && day >= 1 && day <= 31;
  return isDate && hour < 24 && minute < 60 && second <= 60 && microsecond < 1e6;
}

function stampOf({ seconds, nanoseconds }: CaptureRecord): Stamp {
  return { ...toWallClock(seconds), microsecond: Math.floor(nanoseconds / MICROSECOND) };
}

function isNcf(start: Buffer): boolean {
  if (start.length < NCF.size) return false;
  const header = NCF.unpack(start);
  const flagsFit = (header.flags & MEDIUM_MASK) <= Medium.tokenRing && !(header.flags & RESERVED_FLAG);
  return header.version === 0 && flagsFit && isPlausible(header);
}

function readNcf(input: Input, record: CaptureRecord): boolean {
  if (input.atEnd()) return false;
  const header = input.read(NCF);
  if (!isPlausible(header)) throw input.damaged('a record has no valid date');
  if (header.flags & COMPRESSED) throw input.unsupported('a compressed record');
  record.encap = MEDIA.encapOf(header.flags & MEDIUM_MASK, input);
  input.readPacket(record, header.captured, header.captured);
  setTime(record, fromWallClock(header), header.microsecond * MICROSECOND);
  return true;
}

function writeNcf(sink: Sink, record: CaptureRecord): void {
  const { capturedLength: captured } = record;
  sink.write(NCF.pack({ captured, sourceSize: captured, ...stampOf(record), flags: MEDIA.codeOf(record.encap) }));
  sink.writePacket(record);
}

function isNcfx(start: Buffer): boolean {
  if (start.length < NCFX.size) return false;
  const header = NCFX.unpack(start);
  return header.recordSize <= NCFX.size + MOST_PACKET_BYTES && header.medium <= Medium.wifi && isPlausible(header);
}

/** The reference writes only the packet's size where the record's belongs, and no radio header. */
function hasBareSizes(input: Input): boolean {
  const { recordSize } = NCFX.unpack(input.peek(NCFX.size));
  const start = input.peek(recordSize + 2 * NCFX.size);
  const isBoundary = (at: number): boolean => at === start.length || isNcfx(start.subarray(at));
  return recordSize < NCFX.size || (!isBoundary(recordSize) && isBoundary(NCFX.size + recordSize));
}

function openNcfx(input: Input): Opened {
  const bare = hasBareSizes(input);
  const next = (record: CaptureRecord): boolean => {
    if (input.atEnd()) return false;
    const start = input.offset;
    const header = input.read(NCFX);
    if (!isPlausible(header)) throw input.damaged('a record has no valid date');
    record.encap = MEDIA.encapOf(header.medium, input);
    if (header.medium === Medium.wifi && !bare) input.skip(input.read(RADIO_HEADER).size - RADIO_HEADER.size);
    const captured = bare ? header.recordSize : start + header.recordSize - input.offset;
    input.readPacket(record, captured, captured);
    setTime(record, fromWallClock(header), header.microsecond * MICROSECOND);
    return true;
  };
  return { encap: Encap.perPacket, precision: 6, next };
}

function writeNcfx(sink: Sink, record: CaptureRecord): void {
  const medium = MEDIA.codeOf(record.encap);
  const radioSize = medium === Medium.wifi ? RADIO_HEADER.size : 0;
  sink.write(NCFX.pack({ recordSize: NCFX.size + radioSize + record.capturedLength, ...stampOf(record), medium }));
  if (radioSize > 0) sink.write(RADIO_HEADER.pack({ size: radioSize }));
  sink.writePacket(record);
}

export const commviewNcf: LegacyFormat = {
  name: 'commview-ncf',
  title: 'TamoSoft CommView NCF',
  extensions: ['ncf'],
  recognizes: isNcf,
  open: (input) => ({ encap: Encap.perPacket, precision: 6, next: (record) => readNcf(input, record) }),
  encaps: [...MEDIA.writable, Encap.perPacket],
  maxPacket: MAX_U16,
  create: (sink) => ({ write: (record) => writeNcf(sink, record) }),
};

export const commviewNcfx: LegacyFormat = {
  name: 'commview-ncfx',
  title: 'TamoSoft CommView NCFX',
  extensions: ['ncfx'],
  recognizes: isNcfx,
  open: openNcfx,
  encaps: [...networks(NCFX_MEDIA).writable, Encap.perPacket],
  create: (sink) => ({ write: (record) => writeNcfx(sink, record) }),
};
