/** The options of pcapng blocks, which also carry what other formats know of a file, an interface or a packet. */
import type { BlockOption } from './record.ts';

export const COMMENT = 1;
export const SectionOption = { hardware: 2, operatingSystem: 3, application: 4 } as const;
export const InterfaceOption = {
  name: 2,
  description: 3,
  speed: 8,
  resolution: 9,
  filter: 11,
  operatingSystem: 12,
  fcsLength: 13,
  offset: 14,
  hardware: 15,
} as const;
export const PacketOption = { flags: 2, hash: 3, dropCount: 4, packetId: 5, queue: 6, verdict: 7 } as const;
export const StatisticsOption = { start: 2, end: 3, received: 4, dropped: 5 } as const;

type Options = readonly BlockOption[];

export function optionBytes({ value }: BlockOption): Buffer {
  return Buffer.from(value.buffer, value.byteOffset, value.length);
}

export function optionText(bytes: Buffer): string {
  return bytes.toString().split('\0', 1)[0];
}

export function findOption(options: Options, code: number): Buffer | undefined {
  const option = options.find((candidate) => candidate.code === code);
  return option && optionBytes(option);
}

export function findText(options: Options, code: number): string | undefined {
  const bytes = findOption(options, code);
  return bytes && optionText(bytes);
}

export function findInt64(options: Options, code: number): number | undefined {
  const bytes = findOption(options, code);
  return bytes?.length === 8 ? Number(bytes.readBigInt64LE()) : undefined;
}

export function commentsIn(options: Options): string[] {
  return options.filter(({ code }) => code === COMMENT).map((option) => optionText(optionBytes(option)));
}

export function textOption(code: number, text: string): BlockOption {
  return { code, value: Buffer.from(text) };
}

export function numberOption(code: number, value: number | bigint, size: 1 | 4 | 8): BlockOption {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE(BigInt.asUintN(64, BigInt(value)));
  return { code, value: bytes.subarray(0, size) };
}

export function withoutOption(options: Options, code: number): BlockOption[] {
  return options.filter((option) => option.code !== code);
}
