/** How long a frame took to send, in microseconds. */
import { expert, type Field, fields } from '@dorsal/epan';
import {
  type HtInfo,
  htStreams,
  isDsssRate,
  isOfdmRate,
  Phy,
  type RadioInfo,
  symbolTime,
  VhtFlag,
  type VhtInfo,
} from './rates.ts';

const SERVICE_BITS = 16;
const TAIL_BITS = 6;
const DELIMITER = 4;
const OFDM_SYMBOL = 4;
const OFDM_PREAMBLE = 20;
const MIXED_PREAMBLE = 32;
const GREENFIELD_PREAMBLE = 24;
/** By the number of streams. */
const TRAINING_FIELDS = [0, 1, 2, 4, 4];

function assumption(missing: string, assumed: string): Field<undefined> {
  return expert('warning', 'assumption', `No ${missing} information was available, assuming ${assumed}.`);
}

export const assumed = fields('wlan_radio.assumed', {
  short_preamble: assumption('preamble length', 'short preamble'),
  non_greenfield: assumption('plcp type', 'non greenfield'),
  no_stbc: assumption('stbc', 'no stbc'),
  no_extension_streams: assumption('extension stream', 'no extension streams'),
  bcc_fec: assumption('fec type', 'bcc fec'),
});

export interface AirTime {
  readonly preamble: number;
  readonly data: number;
  readonly assumptions: readonly Field[];
}

function unknowns(...pairs: [value: unknown, assumption: Field][]): Field[] {
  return pairs.filter(([value]) => value === undefined).map(([, field]) => field);
}

function dsssTime(bits: number, rate: number, shortPreamble: boolean | undefined): AirTime {
  return {
    preamble: shortPreamble === false ? 192 : 96,
    data: Math.ceil(bits / rate),
    assumptions: unknowns([shortPreamble, assumed.short_preamble]),
  };
}

function ofdmTime(bits: number, rate: number): AirTime {
  const symbols = Math.ceil((SERVICE_BITS + bits + TAIL_BITS) / (rate * OFDM_SYMBOL));
  return { preamble: OFDM_PREAMBLE, data: symbols * OFDM_SYMBOL, assumptions: [] };
}

function htTime(bits: number, rate: number, ht: HtInfo): AirTime | undefined {
  const training = TRAINING_FIELDS[htStreams(ht.index ?? 0) + (ht.stbcStreams ?? 0)];
  if (training === undefined) return undefined;
  const fieldCount = training + TRAINING_FIELDS[ht.extensionStreams ?? 0];
  const symbol = symbolTime(ht.shortGi);
  const block = ht.stbcStreams ? 2 : 1;
  const symbols = block * Math.ceil((SERVICE_BITS + bits + TAIL_BITS) / (Math.round(rate * symbol) * block));
  return {
    preamble: (ht.greenfield ? GREENFIELD_PREAMBLE : MIXED_PREAMBLE) + fieldCount * OFDM_SYMBOL,
    data: Math.round(symbols * symbol),
    assumptions: unknowns(
      [ht.greenfield, assumed.non_greenfield],
      [ht.stbcStreams, assumed.no_stbc],
      [ht.extensionStreams, assumed.no_extension_streams],
      [ht.fec, assumed.bcc_fec],
    ),
  };
}

function vhtTime(bits: number, rate: number, { known, flags, users }: VhtInfo): AirTime {
  const streams = (users[0]?.streams ?? 0) * (known & flags & VhtFlag.stbc ? 2 : 1);
  return {
    preamble: MIXED_PREAMBLE + streams * OFDM_SYMBOL,
    data: Math.trunc((SERVICE_BITS + bits) / rate),
    assumptions: known & VhtFlag.stbc ? [] : [assumed.no_stbc],
  };
}

export function airTime(
  { phy, rate, shortPreamble, ht, vht, aggregate }: RadioInfo,
  length: number,
): AirTime | undefined {
  // In an A-MPDU a frame follows a delimiter, and is padded.
  const bits = (aggregate ? DELIMITER + length + (-length & 3) : length) * 8;
  if (!rate || phy === Phy.ax) return undefined;
  if (vht) return vhtTime(bits, rate, vht);
  if (ht) return htTime(bits, rate, ht);
  if (phy === Phy.b || (phy === Phy.unknown && isDsssRate(rate))) return dsssTime(bits, rate, shortPreamble);
  return phy === Phy.a || phy === Phy.g || (phy === Phy.unknown && isOfdmRate(rate)) ? ofdmTime(bits, rate) : undefined;
}
