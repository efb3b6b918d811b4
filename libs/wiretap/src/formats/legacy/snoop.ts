/** Sun snoop, RFC 1761. */

import { Encap } from '../../encaps.ts';
import type { CaptureRecord } from '../../record.ts';
import { type LegacyFormat, type Opened, type PacketWriter, startsWith } from './format.ts';
import type { Input } from './input.ts';
import { networks } from './networks.ts';
import type { Sink } from './sink.ts';
import { struct, text, u32 } from './struct.ts';
import { MICROSECOND, setTime } from './time.ts';

const MAGIC = 'snoop\0\0\0';
const VERSION = 2;
const OLDEST_VERSION = 2;
const NEWEST_VERSION = 5;
const ALIGNMENT = 4;
const ATM_HEADER_SIZE = 4;

const FILE_HEADER = struct('big', 16, { magic: text(0, 8), version: u32(8), network: u32(12) });
const RECORD_HEADER = struct('big', 24, {
  length: u32(0),
  captured: u32(4),
  recordSize: u32(8),
  seconds: u32(16),
  microseconds: u32(20),
});

const NETWORKS = networks(
  [
    [4, Encap.ether],
    [2, Encap.tr],
    [8, Encap.fddiSwapped],
    [8, Encap.fddi],
  ],
  [
    [0, Encap.ether],
    [9, Encap.null],
    [14, Encap.null],
    [16, Encap.ipOverFc],
    [18, Encap.atmPdus],
    [26, Encap.ipOverIb],
  ],
);

function open(input: Input): Opened {
  const { version, network } = input.read(FILE_HEADER);
  if (version < OLDEST_VERSION || version > NEWEST_VERSION) throw input.unsupported(`version ${version}`);
  const encap = NETWORKS.encapOf(network, input);
  const prefix = encap === Encap.atmPdus ? ATM_HEADER_SIZE : 0;
  let padding = 0;
  const next = (record: CaptureRecord): boolean => {
    input.skip(padding);
    if (input.atEnd()) return false;
    record.fileOffset = input.offset;
    const header = input.read(RECORD_HEADER);
    padding = header.recordSize - RECORD_HEADER.size - header.captured;
    if (padding < 0) throw input.damaged(`a record of ${header.recordSize} bytes holds ${header.captured} of data`);
    input.skip(prefix);
    input.readPacket(record, header.captured - prefix, header.length - prefix);
    setTime(record, header.seconds, header.microseconds * MICROSECOND);
    return true;
  };
  const forget = (): void => {
    padding = 0;
  };
  return { encap, precision: 6, hasInterface: true, next, forget };
}

function create(sink: Sink, encap: number): PacketWriter {
  sink.write(FILE_HEADER.pack({ magic: MAGIC, version: VERSION, network: NETWORKS.codeOf(encap) }));
  return {
    write(record) {
      const { length, capturedLength: captured, seconds } = record;
      const padding = -captured & (ALIGNMENT - 1);
      const recordSize = RECORD_HEADER.size + captured + padding;
      const microseconds = Math.floor(record.nanoseconds / MICROSECOND);
      sink.write(RECORD_HEADER.pack({ length, captured, recordSize, seconds, microseconds }));
      sink.writePacket(record);
      sink.write(Buffer.alloc(padding));
    },
  };
}

export const snoop: LegacyFormat = {
  name: 'snoop',
  title: 'Sun snoop',
  extensions: ['snoop', 'cap'],
  recognizes: (start) => startsWith(start, MAGIC),
  open,
  encaps: NETWORKS.writable,
  create,
};
