/** InfoVista 5View. */

import { Encap } from '../../encaps.ts';
import type { CaptureRecord } from '../../record.ts';
import { type LegacyFormat, type Opened, type PacketWriter, startsWith } from './format.ts';
import type { Input } from './input.ts';
import type { Sink } from './sink.ts';
import { struct, text, u16, u32 } from './struct.ts';
import { setTime } from './time.ts';

const MAGIC = '\xaa\xaa\xaa\xaa';
const VERSION = 0x10000;
const ETHERNET_CAPTURE = 0x18001000;
const RECORD_KEY = 0x3333eeee;
const TIMESTAMPED_HEADER = 0x4000;
const PACKET_RECORD = 0x80000000;

const Attribute = { created: 0x80000007, packetCount: 0x20000000 } as const;

const FILE_HEADER = struct('little', 32, {
  magic: text(0, 4),
  headerSize: u32(4),
  version: u32(8),
  attributesSize: u32(12),
  fileType: u32(16),
});
const ATTRIBUTE = struct('little', 12, { type: u32(0), size: u16(4), count: u16(6), value: u32(8) });
const RECORD_HEADER = struct('little', 36, {
  key: u32(0),
  headerSize: u16(4),
  headerType: u16(6),
  type: u32(8),
  size: u32(16),
  count: u32(20),
  seconds: u32(24),
  nanoseconds: u32(28),
});

function open(input: Input): Opened {
  const { version, fileType, attributesSize } = input.read(FILE_HEADER);
  if (version !== VERSION) throw input.unsupported(`version ${version}`);
  if (fileType !== ETHERNET_CAPTURE) throw input.unsupported(`file type 0x${fileType.toString(16)}`);
  input.skip(attributesSize);
  const next = (record: CaptureRecord): boolean => {
    while (!input.atEnd()) {
      const { key, type, size, seconds, nanoseconds } = input.read(RECORD_HEADER);
      if (key !== RECORD_KEY) throw input.damaged(`a record starts with 0x${key.toString(16)}`);
      if (type === PACKET_RECORD) {
        input.readPacket(record, size, size);
        setTime(record, seconds, nanoseconds);
        return true;
      }
      input.skip(size);
    }
    return false;
  };
  return { encap: Encap.ether, precision: 9, hasInterface: true, next };
}

function packFileHeader(packets: number): Buffer {
  const attributes = Buffer.concat([
    ATTRIBUTE.pack({ type: Attribute.created, size: 4, count: 1, value: Math.floor(Date.now() / 1000) }),
    ATTRIBUTE.pack({ type: Attribute.packetCount, size: 4, count: 1, value: packets }),
  ]);
  const sizes = { headerSize: FILE_HEADER.size, attributesSize: attributes.length };
  const header = FILE_HEADER.pack({ magic: MAGIC, version: VERSION, fileType: ETHERNET_CAPTURE, ...sizes });
  return Buffer.concat([header, attributes]);
}

function create(sink: Sink): PacketWriter {
  let packets = 0;
  sink.write(packFileHeader(packets));
  return {
    write(record) {
      const header = RECORD_HEADER.pack({
        key: RECORD_KEY,
        headerSize: RECORD_HEADER.size,
        headerType: TIMESTAMPED_HEADER,
        type: PACKET_RECORD,
        size: record.capturedLength,
        count: 1,
        seconds: record.seconds,
        nanoseconds: record.nanoseconds,
      });
      sink.write(header);
      sink.writePacket(record);
      packets++;
    },
    finish: () => sink.rewrite(0, packFileHeader(packets)),
  };
}

export const fiveViews: LegacyFormat = {
  name: '5views',
  title: 'InfoVista 5View capture',
  extensions: ['5vw'],
  recognizes: (start) => startsWith(start, MAGIC),
  open,
  encaps: [Encap.ether],
  rewrites: true,
  create,
};
