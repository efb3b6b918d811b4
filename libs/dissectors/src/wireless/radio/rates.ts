/** Channels, data rates and air time, from the physical layers of IEEE 802.11. */

export const Phy = { unknown: 0, fhss: 1, dsss: 3, b: 4, a: 5, g: 6, n: 7, ac: 8, ax: 11 } as const;

export interface HtInfo {
  index?: number;
  bandwidth?: number;
  shortGi?: boolean;
  greenfield?: boolean;
  fec?: number;
  stbcStreams?: number;
  extensionStreams?: number;
}

export interface VhtUser {
  readonly position: number;
  readonly index: number;
  readonly streams: number;
  readonly fec: number;
}

export interface VhtInfo {
  /** Which of `flags` are known, bit for bit. */
  readonly known: number;
  readonly flags: number;
  readonly bandwidth?: number;
  readonly users: readonly VhtUser[];
  readonly group?: number;
  readonly partialAid?: number;
}

export const VhtFlag = { stbc: 0x01, shortGi: 0x04 } as const;

/** What a capture header says about how a frame was sent. All of it is optional. */
export class RadioInfo {
  phy: number = Phy.unknown;
  /** In Mb/s. */
  rate: number | undefined = undefined;
  frequency: number | undefined = undefined;
  channel: number | undefined = undefined;
  shortPreamble: boolean | undefined = undefined;
  /** Undefined where the header cannot tell. */
  isTurbo: boolean | undefined = false;
  signalDbm: number | undefined = undefined;
  noiseDbm: number | undefined = undefined;
  signalDb: number | undefined = undefined;
  noiseDb: number | undefined = undefined;
  timestamp: bigint | undefined = undefined;
  hop: { readonly set: number; readonly pattern: number } | undefined = undefined;
  aggregate: { readonly id: number; readonly flags: number } | undefined = undefined;
  ht: HtInfo | undefined = undefined;
  vht: VhtInfo | undefined = undefined;
  hasFcs = false;
  /** The 802.11 header is padded to a multiple of four bytes. */
  isPadded = false;
  hasFrame = true;
}

/** The first and last frequency of each band, in MHz, and the first one's channel. */
const BANDS = [
  [2412, 2472, 1],
  [2484, 2484, 14],
  [4910, 4980, 182],
  [5000, 5925, 0],
  [5955, 7115, 1],
];

export function channelOf(frequency: number): number | undefined {
  const band = BANDS.find(([first, last]) => frequency >= first && frequency <= last);
  return band && band[2] + Math.floor((frequency - band[0]) / 5);
}

/** By MCS index: the name, and the data bits on each subcarrier. */
const MODULATIONS: readonly (readonly [name: string, bits: number])[] = [
  ['BPSK 1/2', 1 / 2],
  ['QPSK 1/2', 1],
  ['QPSK 3/4', 3 / 2],
  ['16-QAM 1/2', 2],
  ['16-QAM 3/4', 3],
  ['64-QAM 2/3', 4],
  ['64-QAM 3/4', 9 / 2],
  ['64-QAM 5/6', 5],
  ['256-QAM 3/4', 6],
  ['256-QAM 5/6', 20 / 3],
  ['1024-QAM 3/4', 15 / 2],
  ['1024-QAM 5/6', 25 / 3],
];

const HT_INDEXES_PER_STREAM = 8;
const HT_EQUAL_MODULATIONS = 32;
/** By radiotap's code for the bandwidth; the codes not listed are 20 MHz wide. */
const SUBCARRIERS: Readonly<Record<number, number>> = {
  1: 108,
  4: 234,
  5: 108,
  6: 108,
  11: 468,
  12: 234,
  13: 234,
  14: 108,
  15: 108,
  16: 108,
  17: 108,
};
const NARROW_SUBCARRIERS = 52;
const HE_SUBCARRIERS = [234, 468, 980, 1960, 24, 48, 102, 234, 468, 980, 1960];
const HE_SYMBOL_TIMES = [13.6, 14.4, 16];

export function modulationName(index: number): string {
  return MODULATIONS[index]?.[0] ?? 'invalid';
}

export function symbolTime(shortGi: boolean | undefined): number {
  return shortGi ? 3.6 : 4;
}

export function toTenths(rate: number): number {
  return Math.round(rate * 10) / 10;
}

/** The rate of one spatial stream of HT or VHT. */
export function streamRate(index: number, bandwidth: number, shortGi: boolean): number | undefined {
  const bits = MODULATIONS[index]?.[1];
  return bits && (bits * (SUBCARRIERS[bandwidth] ?? NARROW_SUBCARRIERS)) / symbolTime(shortGi);
}

export function htStreams(index: number): number {
  return Math.floor(index / HT_INDEXES_PER_STREAM) + 1;
}

export function htRate({ index, bandwidth, shortGi }: HtInfo): number | undefined {
  if (index === undefined || bandwidth === undefined || shortGi === undefined || index >= HT_EQUAL_MODULATIONS)
    return undefined;
  return (streamRate(index % HT_INDEXES_PER_STREAM, bandwidth, shortGi) ?? 0) * htStreams(index);
}

export function vhtStreamRate({ known, flags, bandwidth }: VhtInfo, index: number): number | undefined {
  if (bandwidth === undefined || !(known & VhtFlag.shortGi)) return undefined;
  return streamRate(index, bandwidth, (flags & VhtFlag.shortGi) !== 0);
}

export function heRate(index: number, allocation: number, guardInterval: number, streams: number): number | undefined {
  const rate = (MODULATIONS[index]?.[1] * HE_SUBCARRIERS[allocation]) / HE_SYMBOL_TIMES[guardInterval];
  return toTenths(rate) * streams || undefined;
}

export function isDsssRate(rate: number | undefined): boolean {
  return rate !== undefined && [1, 2, 5.5, 11, 22, 33].includes(rate);
}

export function isOfdmRate(rate: number | undefined): boolean {
  return rate !== undefined && [6, 9, 12, 18, 24, 36, 48, 54].includes(rate);
}

/** A channel's number alone stands for the 2.4 GHz band up to 14, and else for the 5 GHz band. */
export function frequencyOf(channel: number): number | undefined {
  const band = BANDS.find(([first, last, number]) => channel >= number && channel <= number + (last - first) / 5);
  return band && channel > 0 ? band[0] + (channel - band[2]) * 5 : undefined;
}
