/** Radiotap's field for 802.11ax. Each value has a second field, for when the first two words call it unknown. */
import { type Field, type FlagLabels, type Labels, labelOf, type Reader, u16 } from '@dorsal/epan';
import { numbered } from '../../shared/steps.ts';
import { bit, bitfield, hexadecimal, type Subfields, tableOf } from '../subfields.ts';
import { heRate, Phy, type RadioInfo } from './rates.ts';

const KNOWN: FlagLabels = ['Known', 'Unknown'];
const Format = { multiUser: 2, trigger: 3 } as const;
/** Bits of the first word, and above them of the second. */
const Known = { mcs: 0x0020, spatialReuse: 0x0400, allocation: 0x4000, guardInterval: 0x2_0000 } as const;
const SIZE_OF_LTF = 0x00c0;

function knowns(titles: Readonly<Record<string, string>>): Subfields {
  return Object.fromEntries(
    Object.entries(titles).map(([key, title]) => [`${key}_known`, bit(`${title} known`, KNOWN)]),
  );
}

const first = bitfield(
  'radiotap.he.data_1',
  'HE Data 1',
  2,
  {
    ppdu_format: hexadecimal(2, 'PPDU Format', numbered(0, 'HE_SU', 'HE_EXT_SU', 'HE_MU', 'HE_TRIG')),
    ...knowns({
      bss_color: 'BSS Color',
      beam_change: 'Beam Change',
      ul_dl: 'UL/DL',
      data_mcs: 'data MCS',
      data_dcm: 'data DCM',
      coding: 'Coding',
      ldpc_extra_symbol_segment: 'LDPC extra symbol segment',
      stbc: 'STBC',
      spatial_reuse_1: 'Spatial Reuse 1',
      spatial_reuse_2: 'Spatial Reuse 2',
      spatial_reuse_3: 'Spatial Reuse 3',
      spatial_reuse_4: 'Spatial Reuse 4',
      data_bw_ru_allocation: 'data BW/RU allocation',
      doppler: 'Doppler',
    }),
  },
  { summary: 'set' },
);

const second = bitfield(
  'radiotap.he.data_2',
  'HE Data 2',
  2,
  {
    pri_sec_80_mhz_known: bit('pri/sec 80 MHz known'),
    ...knowns({
      gi: 'GI',
      num_ltf_symbols: 'LTF symbols',
      pre_fec_padding_factor: 'Pre-FEC Padding Factor',
      txbf: 'TxBF',
      pe_disambiguity: 'PE Disambiguity',
      txop: 'TXOP',
      midamble_periodicity: 'midamble periodicity',
    }),
    ru_allocation_offset: hexadecimal(6, 'RU allocation offset'),
    ru_allocation_offseti_known: bit('RU allocation offset known', KNOWN),
    pri_sec_80_mhz: bit('pri/sec 80 MHz', ['secondary', 'primary']),
  },
  { summary: 'set' },
);

interface Value {
  /** The bit that says so, or 0 if it is always known. */
  readonly knownBy: number;
  readonly known: Field<number>;
  readonly unknown: Field<number>;
}

function value(key: string, title: string, mask: number, knownBy: number, labels?: Labels): Value {
  const named = (name: string, field: Field<number>): Field<number> => Object.assign(field, { name });
  const known = named(`radiotap.he.${key}`, u16(title, { base: 'hex', mask, labels }));
  const unknown =
    knownBy === 0 ? known : named(`${known.name}_unknown`, u16(`${title} unknown`, { base: 'hex', mask }));
  return { knownBy, known, unknown };
}

const spatialReuse = value('data_4.spatial_reuse', 'Spatial Reuse', 0x000f, Known.spatialReuse);
/** Stands for a bit that the header lacks: the size of the training field is known unless it is zero. */
const LTF_KNOWN = 0x100_0000;

const THIRD = [
  value('data_3.bss_color', 'BSS Color', 0x003f, 0x0004),
  value('data_3.beam_change', 'Beam Change', 0x0040, 0x0008),
  value('data_3.ul_dl', 'UL/DL', 0x0080, 0x0010),
  value('data_3.data_mcs', 'data MCS', 0x0f00, Known.mcs),
  value('data_3.data_dcm', 'data DCM', 0x1000, 0x0040),
  value('data_3.coding', 'Coding', 0x2000, 0x0080, numbered(0, 'BCC', 'LDPC')),
  value('data_3.ldpc_extra_symbol_segment', 'LDPC extra symbol segment', 0x4000, 0x0100),
  value('data_3.stbc', 'STBC', 0x8000, 0x0200),
];

const SINGLE_USER_FOURTH = [spatialReuse, value('data_4.reserved_d4_fff0', 'Reserved', 0xfff0, 0)];
const FOURTH: Readonly<Record<number, readonly Value[]>> = {
  [Format.multiUser]: [
    spatialReuse,
    value('data_4.sta_id_user', 'STA-ID of user data captured for', 0x7ff0, 0),
    value('data_4.reserved_d4_b15', 'Reserved', 0x8000, 0),
  ],
  [Format.trigger]: [0, 1, 2, 3].map((index) =>
    value(
      `data_4.spatial_reuse_${index + 1}`,
      `Spatial Reuse ${index + 1}`,
      0xf << (index * 4),
      Known.spatialReuse << index,
    ),
  ),
};

const ALLOCATIONS = numbered(
  0,
  '20',
  '40',
  '80',
  '160/80+80',
  ...['26', '52', '106', '242', '484', '996', '2x996'].map((tones) => `${tones}-tone RU`),
);

const FIFTH = [
  value(
    'data_5.data_bw_ru_allocation',
    'data Bandwidth/RU allocation',
    0x000f,
    Known.allocation,
    (code) => ALLOCATIONS[code] ?? 'reserved',
  ),
  value('data_5.gi', 'GI', 0x0030, Known.guardInterval, numbered(0, '0.8us', '1.6us', '3.2us', 'reserved')),
  value('data_5.ltf_symbol_size', 'LTF symbol size', SIZE_OF_LTF, LTF_KNOWN, numbered(1, '1x', '2x', '4x')),
  value(
    'num_ltf_symbols',
    'LTF symbols',
    0x0700,
    0x4_0000,
    (code) => ['1x', '2x', '4x', '6x', '8x'][code] ?? 'reserved',
  ),
  value('data_5.reserved_d5_b11', 'reserved', 0x0800, 0),
  value('pre_fec_padding_factor', 'Pre-FEC Padding Factor', 0x3000, 0x8_0000),
  value('txbf', 'TxBF', 0x4000, 0x10_0000),
  value('pe_disambiguity', 'PE Disambiguity', 0x8000, 0x20_0000),
];

const SIXTH = [
  value('data_6.nsts', 'NSTS', 0x000f, 0, (count) =>
    count === 0 ? 'Unknown' : `${count} space-time stream${count > 1 ? 's' : ''}`,
  ),
  value('data_6.doppler_value', 'Doppler value', 0x0010, 0x8000),
  value('data_6.reserved_d6_00e0', 'Reserved', 0x00e0, 0),
  value('data_6.txop_value', 'TXOP value', 0x7f00, 0x40_0000),
  value('data_6.midamble_periodicity', 'midamble periodicity', 0x8000, 0x80_0000, numbered(0, '10', '20')),
];

const WORDS = [3, 4, 5, 6].map((word) =>
  Object.assign(u16(`HE Data ${word}`, { base: 'hex' }), { name: `radiotap.he.data_${word}` }),
);
const VALUES = [THIRD, SINGLE_USER_FOURTH, ...Object.values(FOURTH), FIFTH, SIXTH].flat();

export const heFields = tableOf([
  first,
  second,
  ...WORDS,
  ...new Set(VALUES.flatMap(({ known, unknown }) => [known, unknown])),
]);

/** Returns the word's values, and repeats those with labels in its line. */
function readWord(r: Reader, word: Field, values: readonly Value[], known: number): number[] {
  const item = r.open(word);
  const numbers = values.map((each) => {
    const field = known & each.knownBy ? each.known : each.unknown;
    const number = r.peek(field);
    const { labels } = field.options;
    if (labels) item?.append(`, ${field.title}: ${labelOf(labels, number)}`);
    return number;
  });
  r.skip(2).close();
  return numbers;
}

export function readHe(r: Reader, radio: RadioInfo): void {
  r.group('HE information', 12);
  const hasLtfSize = (r.u16At(r.pos + 8) & SIZE_OF_LTF) !== 0;
  const known = r.read(first) | ((r.read(second) & 0xff) << 16) | (hasLtfSize ? LTF_KNOWN : 0);
  const [, , , index] = readWord(r, WORDS[0], THIRD, known);
  readWord(r, WORDS[1], FOURTH[known & 0x3] ?? SINGLE_USER_FOURTH, known);
  const [allocation, guardInterval] = readWord(r, WORDS[2], FIFTH, known);
  const [streams] = readWord(r, WORDS[3], SIXTH, known);
  r.close();
  radio.phy = Phy.ax;
  const needed = Known.mcs | Known.allocation | Known.guardInterval;
  if ((known & needed) === needed) radio.rate = heRate(index, allocation, guardInterval, streams);
}
