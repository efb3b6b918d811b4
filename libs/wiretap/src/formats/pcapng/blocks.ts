import { InterfaceOption, PacketOption, StatisticsOption } from '../../options.ts';

export const Block = {
  section: 0x0a0d0d0a,
  interface: 1,
  obsoletePacket: 2,
  simplePacket: 3,
  names: 4,
  statistics: 5,
  packet: 6,
  journal: 9,
  secrets: 10,
  custom: 0xbad,
  customNoCopy: 0x40000bad,
} as const;
export const SYSDIG_EVENTS: readonly number[] = [0x204, 0x216, 0x221];

export const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
/** A block's type and its length, twice. */
export const BLOCK_FRAME = 12;
export const PACKET_HEADER = 28;
export const NameRecord = { end: 0, ipv4: 1, ipv6: 2 } as const;

/** Custom options that may be copied to another file, and those that may not. */
export const COPYABLE_OPTIONS: readonly number[] = [2988, 2989];
export const LOCAL_OPTIONS: readonly number[] = [19372, 19373];

/** By block, the options that are numbers and so have a byte order. */
export const NUMERIC_OPTIONS: Readonly<Record<number, readonly number[]>> = {
  [Block.interface]: [InterfaceOption.speed, InterfaceOption.offset],
  [Block.statistics]: [StatisticsOption.received, StatisticsOption.dropped],
  [Block.packet]: [PacketOption.flags, PacketOption.dropCount, PacketOption.packetId, PacketOption.queue],
};

export const padded = (length: number): number => length + (-length & 3);
