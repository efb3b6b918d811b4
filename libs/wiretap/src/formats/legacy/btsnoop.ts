/** btsnoop: Bluetooth HCI logs of Symbian, Android and BlueZ. */

import { Encap } from '../../encaps.ts';
import type { CaptureRecord } from '../../record.ts';
import { type LegacyFormat, type Opened, type PacketWriter, startsWith } from './format.ts';
import type { Input } from './input.ts';
import { networks } from './networks.ts';
import type { Sink } from './sink.ts';
import { i64, struct, text, u32 } from './struct.ts';
import { MICROSECOND, setTime, ticksSince } from './time.ts';

const MAGIC = 'btsnoop\0';
const VERSION = 1;
/** Times are microseconds since the year 0. */
const UNIX_EPOCH = 0x00dcddb30f2f8000n;

const Flag = { received: 1, commandOrEvent: 2 } as const;
const H4Type = { command: 1, event: 4 } as const;

const FILE_HEADER = struct('big', 16, { magic: text(0, 8), version: u32(8), network: u32(12) });
const RECORD_HEADER = struct('big', 24, { length: u32(0), captured: u32(4), flags: u32(8), time: i64(16) });

const NETWORKS = networks(
  [
    [1002, Encap.bluetoothH4Linux],
    [2001, Encap.bluetoothLinuxMonitor],
  ],
  [[1001, Encap.bluetoothHci]],
);

function open(input: Input): Opened {
  const { version, network } = input.read(FILE_HEADER);
  if (version !== VERSION) throw input.unsupported(`version ${version}`);
  const encap = NETWORKS.encapOf(network, input);
  const next = (record: CaptureRecord): boolean => {
    if (input.atEnd()) return false;
    const { length, captured, flags, time } = input.read(RECORD_HEADER);
    input.readPacket(record, captured, length);
    setTime(record, 0, (time - UNIX_EPOCH) * BigInt(MICROSECOND));
    record.pseudoHeader =
      encap === Encap.bluetoothLinuxMonitor
        ? { adapter: flags >>> 16, opcode: flags & 0xffff }
        : { sent: !(flags & Flag.received) };
    return true;
  };
  return { encap, precision: 6, hasInterface: true, next };
}

function h4Flags({ pseudoHeader, buffer, start, capturedLength }: CaptureRecord): number {
  const type = capturedLength > 0 ? buffer[start] : undefined;
  const direction = pseudoHeader?.sent ? 0 : Flag.received;
  return direction | (type === H4Type.command || type === H4Type.event ? Flag.commandOrEvent : 0);
}

function monitorFlags({ pseudoHeader: { adapter = 0xffff, opcode = 0xffff } = {} }: CaptureRecord): number {
  return (adapter << 16) | opcode;
}

function create(sink: Sink, encap: number): PacketWriter {
  const flagsOf = encap === Encap.bluetoothLinuxMonitor ? monitorFlags : h4Flags;
  sink.write(FILE_HEADER.pack({ magic: MAGIC, version: VERSION, network: NETWORKS.codeOf(encap) }));
  return {
    write(record) {
      const { length, capturedLength: captured } = record;
      const time = UNIX_EPOCH + ticksSince(0, record, MICROSECOND);
      sink.write(RECORD_HEADER.pack({ length, captured, flags: flagsOf(record), time }));
      sink.writePacket(record);
    },
  };
}

export const btsnoop: LegacyFormat = {
  name: 'btsnoop',
  title: 'Symbian OS btsnoop',
  extensions: ['log'],
  recognizes: (start) => startsWith(start, MAGIC),
  open,
  encaps: NETWORKS.writable,
  create,
};
