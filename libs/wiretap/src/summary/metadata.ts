/** Sections and interfaces, from their pcapng options. */
import type { BlockOption, Interface } from '../record.ts';
import type { SummarySource } from './source.ts';
import type { InterfaceSummary, SectionSummary } from './summary.ts';

const COMMENT = 1;
const SectionOption = { hardware: 2, operatingSystem: 3, application: 4 } as const;
const InterfaceOption = { speed: 8, resolution: 9, filter: 11, operatingSystem: 12, offset: 14, hardware: 15 } as const;
const FilterKind = { text: 0, program: 1 } as const;
const INSTRUCTION_SIZE = 8;
const BINARY_RESOLUTION = 0x80;

type Options = readonly BlockOption[];

function bytesOf({ value }: BlockOption): Buffer {
  return Buffer.from(value.buffer, value.byteOffset, value.length);
}

function decode(bytes: Buffer): string {
  return bytes.toString().split('\0', 1)[0];
}

function find(options: Options, code: number): Buffer | undefined {
  const option = options.find((candidate) => candidate.code === code);
  return option && bytesOf(option);
}

function findText(options: Options, code: number): string | undefined {
  const bytes = find(options, code);
  return bytes && decode(bytes);
}

function findInt64(options: Options, code: number): number | undefined {
  const bytes = find(options, code);
  return bytes?.length === 8 ? Number(bytes.readBigInt64LE()) : undefined;
}

export function commentsIn(options: Options): string[] {
  return options.filter(({ code }) => code === COMMENT).map((option) => decode(bytesOf(option)));
}

export function describeSection(options: Options): SectionSummary {
  return {
    hardware: findText(options, SectionOption.hardware),
    operatingSystem: findText(options, SectionOption.operatingSystem),
    application: findText(options, SectionOption.application),
    comments: commentsIn(options),
  };
}

function ticksPerSecond(resolution: number): number {
  return resolution & BINARY_RESOLUTION ? 2 ** (resolution - BINARY_RESOLUTION) : 10 ** resolution;
}

export function describeInterface(link: Interface, packets: number, source: SummarySource): InterfaceSummary {
  const { options, precision } = link;
  const resolution = find(options, InterfaceOption.resolution)?.[0];
  const filter = find(options, InterfaceOption.filter);
  return {
    name: link.name,
    description: link.description,
    encap: source.describeEncap(link.encap),
    hardware: findText(options, InterfaceOption.hardware),
    speed: findInt64(options, InterfaceOption.speed),
    snapLength: link.snapLength,
    fcsLength: link.fcsLength,
    precision,
    ticksPerSecond: ticksPerSecond(resolution ?? precision),
    resolution,
    timeOffset: findInt64(options, InterfaceOption.offset),
    filter: filter?.[0] === FilterKind.text ? decode(filter.subarray(1)) : undefined,
    filterInstructions: filter?.[0] === FilterKind.program ? Math.floor(filter.length / INSTRUCTION_SIZE) : undefined,
    operatingSystem: findText(options, InterfaceOption.operatingSystem),
    comment: findText(options, COMMENT),
    statistics: source.statisticsCount(link),
    packets,
  };
}
