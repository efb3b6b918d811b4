/** Viavi (Network Instruments) Observer. */

import { Encap } from '../../encaps.ts';
import type { CaptureRecord } from '../../record.ts';
import { type LegacyFormat, MAX_U16, type Opened, type PacketWriter, startsWith } from './format.ts';
import type { Input } from './input.ts';
import { networks } from './networks.ts';
import type { Sink } from './sink.ts';
import { i64, struct, text, u8, u16, u32, u48 } from './struct.ts';
import { setTime, ticksSince } from './time.ts';

const MAGIC = 'ObserverPktBuffer';
const PACKET_MAGIC = 0x88888888;
const DATA_PACKET = 0;
const FCS_SIZE = 4;
const NOMINAL_SPEED = 1_000_000;
/** Times are nanoseconds since 2000: in UTC if the file says so, else in local time. */
const EPOCH = 946_684_800;
const UTC = 1;

const TlvType = { comment: 2, timeZone: 4 } as const;

const FILE_HEADER = struct('little', 36, { version: text(0, 31), firstOffset: u16(32), tlvCount: u8(35) });
const TLV_HEADER = struct('little', 4, { type: u16(0), size: u16(2) });
const TIME_ZONE = struct('little', 4, { zone: u32(0) });
const PACKET = struct('little', 48, {
  magic: u32(0),
  speed: u32(4),
  captured: u16(8),
  length: u16(10),
  dataOffset: u16(12),
  recordSize: u16(14),
  network: u8(16),
  type: u8(19),
  number: u48(24),
  originalNumber: u48(32),
  time: i64(40),
});

const NETWORKS = networks(
  [
    [0, Encap.ether],
    [1, Encap.tr],
  ],
  [
    [8, Encap.fc2sof],
    [9, Encap.ieee80211Radio],
  ],
);

/** Returns whether times are in UTC. */
function readFileHeader(input: Input): boolean {
  const { firstOffset, tlvCount } = input.read(FILE_HEADER);
  let inUtc = false;
  for (let index = 0; index < tlvCount; index++) {
    const { type, size } = input.read(TLV_HEADER);
    const value = input.take(size - TLV_HEADER.size);
    // The reference writes four stray bytes before the zone, so it is taken from the end.
    const isZone = type === TlvType.timeZone && value.length >= TIME_ZONE.size;
    if (isZone) inUtc = TIME_ZONE.unpack(value.subarray(-TIME_ZONE.size)).zone === UTC;
  }
  input.skip(firstOffset - input.offset);
  return inUtc;
}

function localToUtc(seconds: number): number {
  return new Date(new Date(seconds * 1000).toISOString().replace('Z', '')).getTime() / 1000;
}

function readPacket(input: Input, record: CaptureRecord, inUtc: boolean): boolean {
  while (!input.atEnd()) {
    const { magic, type, network, dataOffset, recordSize, time, ...sizes } = input.read(PACKET);
    if (magic !== PACKET_MAGIC) throw input.damaged(`a record starts with 0x${magic.toString(16)}`);
    if (type !== DATA_PACKET) {
      input.skip(recordSize - PACKET.size);
      continue;
    }
    record.encap = NETWORKS.encapOf(network, input);
    const length = record.encap === Encap.fc2sof ? sizes.length : sizes.length - FCS_SIZE;
    const captured = Math.min(sizes.captured, length);
    input.skip(dataOffset - PACKET.size);
    input.readPacket(record, captured, length, recordSize - dataOffset - captured);
    setTime(record, EPOCH, time);
    if (!inUtc) record.seconds = localToUtc(record.seconds);
    return true;
  }
  return false;
}

function open(input: Input): Opened {
  const inUtc = readFileHeader(input);
  const first = input.peek(PACKET.size);
  const encap = first.length === PACKET.size ? NETWORKS.encapOf(PACKET.unpack(first).network, input) : Encap.ether;
  return { encap, precision: 9, hasInterface: true, next: (record) => readPacket(input, record, inUtc) };
}

function packTlv(type: number, value: Buffer): Buffer {
  return Buffer.concat([TLV_HEADER.pack({ type, size: TLV_HEADER.size + value.length }), value]);
}

function create(sink: Sink, encap: number): PacketWriter {
  const tlvs = Buffer.concat([
    packTlv(TlvType.comment, Buffer.from('This capture was saved by Dorsal')),
    packTlv(TlvType.timeZone, TIME_ZONE.pack({ zone: UTC })),
  ]);
  const firstOffset = FILE_HEADER.size + tlvs.length;
  sink.write(FILE_HEADER.pack({ version: `${MAGIC}Version=15.00`, firstOffset, tlvCount: 2 }));
  sink.write(tlvs);
  let packets = 0;
  return {
    write(record) {
      const header = PACKET.pack({
        magic: PACKET_MAGIC,
        speed: NOMINAL_SPEED,
        captured: record.capturedLength,
        length: record.length + FCS_SIZE,
        dataOffset: PACKET.size,
        recordSize: PACKET.size + record.capturedLength,
        network: NETWORKS.codeOf(encap),
        number: packets,
        originalNumber: packets++,
        time: ticksSince(EPOCH, record, 1),
      });
      sink.write(header);
      sink.writePacket(record);
    },
  };
}

export const observer: LegacyFormat = {
  name: 'observer',
  title: 'Viavi Observer',
  extensions: ['bfr'],
  recognizes: (start) => startsWith(start, MAGIC),
  open,
  encaps: NETWORKS.writable,
  maxPacket: MAX_U16 - PACKET.size,
  create,
};
