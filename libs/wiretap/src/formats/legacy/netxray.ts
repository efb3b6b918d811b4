/** NetXray, and the Sniffer for Windows that grew out of it. */

import { Encap } from '../../encaps.ts';
import type { CaptureRecord } from '../../record.ts';
import { type LegacyFormat, MAX_U16, type Opened, type PacketWriter, startsWith } from './format.ts';
import type { Input } from './input.ts';
import { networks } from './networks.ts';
import type { Sink } from './sink.ts';
import { i64, struct, text, u8, u16, u32 } from './struct.ts';
import { MICROSECOND, setTime, ticksSince } from './time.ts';

const MAGIC = 'XCP\0';
const MILLISECOND_VERSION = '001.000';
const SENT = 1;
/** Ticks a second, by a 2.x header's time unit. The last unit lets the header give the rate. */
const TICK_RATES = [1_000_000, 1_193_000, 1_193_182];
const STATED_RATE_UNIT = 2;
const NANOSECONDS_A_SECOND = 1_000_000_000n;

const FILE_HEADER = struct('little', 128, {
  magic: text(0, 4),
  version: text(4, 8),
  startSecond: u32(12),
  packets: u32(16),
  firstOffset: u32(24),
  endOffset: u32(28),
  network: u8(44),
  timeUnit: u8(48),
  startTicks: i64(52),
  tickRate: u32(76),
  serialType: u8(84),
});
type FileHeader = ReturnType<typeof FILE_HEADER.unpack>;

const RECORD_MEMBERS = { ticks: i64(0), length: u16(8), captured: u16(10), direction: u8(24) };

/** A serial capture's code is its network, with the kind of link in the byte above. */
const SERIAL = 3;
const LAN_NETWORKS: [number, number][] = [
  [0, Encap.ether],
  [1, Encap.tr],
  [2, Encap.fddiSwapped],
  [2, Encap.fddi],
];
const SERIAL_NETWORKS: [number, number][] = [
  [0x300 | SERIAL, Encap.pppWithDirection],
  [0x400 | SERIAL, Encap.frelayWithDirection],
  [0x600 | SERIAL, Encap.lapb],
  [0x700 | SERIAL, Encap.sdlc],
];

const VERSION_1 = {
  written: '001.100',
  recordHeader: struct('little', 28, RECORD_MEMBERS),
  networks: networks(LAN_NETWORKS),
};
const VERSION_2 = {
  written: '002.001',
  recordHeader: struct('little', 40, RECORD_MEMBERS),
  networks: networks([...LAN_NETWORKS, ...SERIAL_NETWORKS], [[9, Encap.ieee80211Radio]]),
};
type Version = typeof VERSION_1;

function tickRateOf({ version, timeUnit, tickRate }: FileHeader, input: Input): number {
  if (version === MILLISECOND_VERSION) return 1000;
  if (version === VERSION_1.written) return TICK_RATES[0];
  if (timeUnit >= TICK_RATES.length) throw input.unsupported(`time unit ${timeUnit}`);
  return (timeUnit === STATED_RATE_UNIT && tickRate) || TICK_RATES[timeUnit];
}

function open(input: Input, { recordHeader, networks }: Version): Opened {
  const header = input.read(FILE_HEADER);
  const { network, firstOffset, endOffset } = header;
  const serial = network === SERIAL;
  const encap = networks.encapOf(serial ? (header.serialType << 8) | network : network, input);
  const rate = tickRateOf(header, input);
  if (endOffset < firstOffset) throw input.unsupported('a capture buffer that has wrapped round');
  input.skip(firstOffset - FILE_HEADER.size);
  const next = (record: CaptureRecord): boolean => {
    if (input.offset >= endOffset) return false;
    const { ticks, length, captured, direction } = input.read(recordHeader);
    input.readPacket(record, captured, length);
    setTime(record, header.startSecond, ((ticks - header.startTicks) * NANOSECONDS_A_SECOND) / BigInt(rate));
    if (serial) record.pseudoHeader = { sent: (direction & SENT) !== 0 };
    return true;
  };
  return { encap, precision: header.version === MILLISECOND_VERSION ? 3 : 6, hasInterface: true, next };
}

function create(sink: Sink, encap: number, { written, recordHeader, networks }: Version): PacketWriter {
  const code = networks.codeOf(encap);
  const [network, serialType] = [code & 0xff, code >> 8];
  let startSecond: number | undefined;
  let packets = 0;
  sink.write(FILE_HEADER.pack({}));
  return {
    write(record) {
      startSecond ??= record.seconds;
      const { length, capturedLength: captured } = record;
      const direction = network === SERIAL && record.pseudoHeader?.sent ? SENT : 0;
      const ticks = ticksSince(startSecond, record, MICROSECOND);
      sink.write(recordHeader.pack({ ticks, length, captured, direction }));
      sink.writePacket(record);
      packets++;
    },
    finish() {
      const extent = { packets, firstOffset: FILE_HEADER.size, endOffset: sink.offset32() };
      sink.rewrite(
        0,
        FILE_HEADER.pack({ magic: MAGIC, version: written, startSecond, network, serialType, ...extent }),
      );
    },
  };
}

function netxray(name: string, title: string, version: Version): LegacyFormat {
  const major = version.written.slice(0, 4);
  return {
    name,
    title,
    extensions: ['cap'],
    recognizes: (start) => startsWith(start, MAGIC + major),
    open: (input) => open(input, version),
    encaps: version.networks.writable,
    maxPacket: MAX_U16,
    rewrites: true,
    create: (sink, encap) => create(sink, encap, version),
  };
}

export const netxray1: LegacyFormat = netxray('ngwsniffer_1_1', 'NetXray, Sniffer (Windows) 1.1', VERSION_1);
export const netxray2: LegacyFormat = netxray('ngwsniffer_2_0', 'Sniffer (Windows) 2.00x', VERSION_2);
