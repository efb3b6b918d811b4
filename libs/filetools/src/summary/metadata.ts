/** Sections and interfaces, from their pcapng options. */

import {
  type BlockOption,
  COMMENT,
  commentsIn,
  describeEncap,
  findInt64,
  findOption,
  findText,
  type Interface,
  InterfaceOption,
  optionText,
  SectionOption,
  ticksPerSecond,
} from '@dorsal/wiretap';
import type { InterfaceSummary, SectionSummary } from './summary.ts';

const FilterKind = { text: 0, program: 1 } as const;
const INSTRUCTION_SIZE = 8;

type Options = readonly BlockOption[];

export function describeSection(options: Options): SectionSummary {
  return {
    hardware: findText(options, SectionOption.hardware),
    operatingSystem: findText(options, SectionOption.operatingSystem),
    application: findText(options, SectionOption.application),
    comments: commentsIn(options),
  };
}

export function describeInterface(link: Interface, packets: number): InterfaceSummary {
  const { options, precision } = link;
  const resolution = findOption(options, InterfaceOption.resolution)?.[0];
  const filter = findOption(options, InterfaceOption.filter);
  return {
    name: link.name,
    description: link.description,
    encap: describeEncap(link.encap),
    hardware: findText(options, InterfaceOption.hardware),
    speed: findInt64(options, InterfaceOption.speed),
    snapLength: link.snapLength,
    fcsLength: link.fcsLength,
    precision,
    ticksPerSecond: ticksPerSecond(resolution ?? precision),
    resolution,
    timeOffset: findInt64(options, InterfaceOption.offset),
    filter: filter?.[0] === FilterKind.text ? optionText(filter.subarray(1)) : undefined,
    filterInstructions: filter?.[0] === FilterKind.program ? Math.floor(filter.length / INSTRUCTION_SIZE) : undefined,
    operatingSystem: findText(options, InterfaceOption.operatingSystem),
    comment: findText(options, COMMENT),
    statistics: link.statisticsCount ?? 0,
    packets,
  };
}
