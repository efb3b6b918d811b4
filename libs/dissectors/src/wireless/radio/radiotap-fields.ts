/** The fields of radiotap's own namespace, by their bit in the present word. */
import {
  type Field,
  fields,
  flag,
  i8,
  none,
  PRESENT_ABSENT,
  type Reader,
  u8,
  u16,
  u32,
  u64,
  YES_NO,
} from '@dorsal/epan';
import { numbered } from '../../shared/steps.ts';
import { bit, bitfield, decimal, gap, hexadecimal, type Subfields } from '../subfields.ts';
import { readHe } from './radiotap-he.ts';
import { ht, readHt, readVht } from './radiotap-mcs.ts';
import { channelOf, isDsssRate, isOfdmRate, Phy, type RadioInfo } from './rates.ts';

const Flag = { shortPreamble: 0x02, fcs: 0x10, padded: 0x20 } as const;
const Channel = {
  turbo: 0x0010,
  cck: 0x0020,
  ofdm: 0x0040,
  band2: 0x0080,
  band5: 0x0100,
  dynamic: 0x0400,
  gfsk: 0x0800,
  ht: 0x70000,
} as const;
const Aggregate = { lastKnown: 0x04, last: 0x08, crcError: 0x10, crcKnown: 0x20 } as const;
const HAS_ACCURACY = 0x02;

/** The kinds of channel, by the flags that tell them apart. */
const CHANNEL_KINDS: Readonly<Record<number, number>> = {
  [Channel.band2 | Channel.gfsk]: Phy.fhss,
  [Channel.band2]: Phy.dsss,
  [Channel.band2 | Channel.cck]: Phy.b,
  [Channel.band2 | Channel.ofdm]: Phy.g,
  [Channel.band2 | Channel.dynamic]: Phy.g,
  [Channel.band5 | Channel.ofdm]: Phy.a,
};
const KIND_FLAGS = Channel.cck | Channel.ofdm | Channel.band2 | Channel.band5 | Channel.dynamic | Channel.gfsk;

export function channelFlags(passiveKey: string): Subfields {
  return {
    turbo: bit('Turbo'),
    cck: bit('Complementary Code Keying (CCK)'),
    ofdm: bit('Orthogonal Frequency-Division Multiplexing (OFDM)'),
    '2ghz': bit('2 GHz spectrum'),
    '5ghz': bit('5 GHz spectrum'),
    [passiveKey]: bit('Passive'),
    dynamic: bit('Dynamic CCK-OFDM'),
    gfsk: bit('Gaussian Frequency Shift Keying (GFSK)'),
    gsm: bit('GSM (900MHz)'),
    sturbo: bit('Static Turbo'),
    half: bit('Half Rate Channel (10MHz Channel Width)'),
    quarter: bit('Quarter Rate Channel (5MHz Channel Width)'),
  };
}

export function frequencyText(frequency: number): string {
  const channel = channelOf(frequency);
  return channel === undefined ? `${frequency}` : `${frequency} [${frequency < 3000 ? 'BG' : 'A'} ${channel}]`;
}

export const f = fields('radiotap', {
  mactime: u64('MAC timestamp'),
  flags: bitfield('radiotap.flags', 'Flags', 1, {
    cfp: bit('CFP'),
    preamble: bit('Preamble', ['Short', 'Long']),
    wep: bit('WEP'),
    frag: bit('Fragmentation'),
    fcs: bit('FCS at end'),
    datapad: bit('Data Pad'),
    badfcs: bit('Bad FCS'),
    shortgi: bit('Short GI'),
  }),
  'channel.freq': u16('Channel frequency', { format: frequencyText }),
  'channel.flags': bitfield(
    'radiotap.channel.flags',
    'Channel flags',
    2,
    {
      '700mhz': bit('700 MHz spectrum'),
      '800mhz': bit('800 MHz spectrum'),
      '900mhz': bit('900 MHz spectrum'),
      unused: gap(1),
      ...channelFlags('passive'),
    },
    { summary: 'set' },
  ),
  'fhss.hopset': u8('FHSS Hop Set'),
  'fhss.pattern': u8('FHSS Pattern'),
  dbm_antsignal: i8('Antenna signal', { unit: ' dBm' }),
  dbm_antnoise: i8('Antenna noise', { unit: ' dBm' }),
  quality: u16('Signal Quality'),
  txattenuation: u16('TX attenuation'),
  db_txattenuation: u16('dB TX attenuation', { unit: ' dB' }),
  txpower: i8('Transmit power', { unit: ' dBm' }),
  antenna: u8('Antenna'),
  db_antsignal: u8('dB antenna signal', { unit: ' dB' }),
  db_antnoise: u8('dB antenna noise', { unit: ' dB' }),
  rxflags: u16('RX flags', {
    base: 'hex',
    bits: { 'rxflags.badplcp': flag('Bad PLCP', 0x2, undefined, { width: 24 }) },
  }),
  txflags: u16('TX flags', {
    base: 'hex',
    bits: Object.fromEntries(
      Object.entries({
        fail: 'Fail',
        cts: 'CTS',
        rts: 'RTS/CTS',
        noack: 'No ACK',
        noseqno: 'Has Seqnum',
        order: 'Order',
      }).map(([key, title], index) => [`rxflags.${key}`, flag(title, 1 << index, undefined, { width: 24 })]),
    ),
  }),
  data_retries: u8('data retries'),
  'xchannel.channel': u8('Channel number'),
  'xchannel.freq': u16('Channel frequency'),
  'xchannel.flags': bitfield(
    'radiotap.xchannel.flags',
    'Channel flags',
    3,
    {
      unused: gap(4),
      ...channelFlags('radiotap.channel.xtype.passive'),
      ht20: bit('HT Channel (20MHz Channel Width)'),
      ht40u: bit('HT Channel (40MHz Channel Width with Extension channel above)'),
      ht40d: bit('HT Channel (40MHz Channel Width with Extension channel below)'),
    },
    { summary: 'set', size: 4 },
  ),
  ampdu: none('A-MPDU status'),
  'ampdu.reference': u32('A-MPDU reference number'),
  'ampdu.flags': bitfield('radiotap.ampdu.flags', 'A-MPDU flags', 2, {
    report_zerolen: bit('Driver reports 0-length subframes in this A-MPDU'),
    is_zerolen: bit('This is a 0-length subframe'),
    lastknown: bit('Last subframe of this A-MPDU is known'),
    last: bit('This is the last subframe of this A-MPDU'),
    delim_crc_error: bit('Delimiter CRC error on this subframe'),
    crcKnown: gap(1),
    eof: bit('EOF on this subframe'),
    eof_known: bit('EOF of this A-MPDU is known'),
  }),
  'ampdu.delim_crc': u8('A-MPDU subframe delimiter CRC', { base: 'hex' }),
  timestamp: none('timestamp information'),
  'timestamp.ts': u64('timestamp'),
  'timestamp.accuracy': u16('accuracy'),
  'timestamp.unit': u8('time unit', { mask: 0x0f, labels: numbered(0, 'msec', 'usec', 'nsec') }),
  'timestamp.samplingpos': u8('sampling position', {
    mask: 0xf0,
    labels: { 0: 'first MPDU bit/symbol', 1: 'signal acquisition', 2: 'end of frame', 15: 'undefined' },
  }),
  'timestamp.flags.32bit': flag('32-bit counter', 0x01, YES_NO),
  'timestamp.flags.accuracy': flag('accuracy field', HAS_ACCURACY, PRESENT_ABSENT),
  '0_len_psdu.type': u8('Type', {
    base: 'hex',
    labels: { 0: 'sounding PPDU', 1: 'data not captured', 255: 'vendor-specific' },
  }),
  signal1: bitfield(
    'radiotap.l_sig.data1',
    'Data1',
    2,
    { rate_known: bit('rate known'), length_known: bit('length known'), reserved: hexadecimal(14, 'reserved') },
    { prefix: 'radiotap.l_sig', summary: 'set' },
  ),
  signal2: bitfield(
    'radiotap.l_sig.data2',
    'Data2',
    2,
    { rate: decimal(4, 'rate'), length: decimal(12, 'length') },
    { prefix: 'radiotap.l_sig' },
  ),
});

type FieldReader = (r: Reader, radio: RadioInfo) => unknown;

function readFlags(r: Reader, radio: RadioInfo): void {
  const flags = r.read(f.flags);
  radio.shortPreamble = (flags & Flag.shortPreamble) !== 0;
  radio.hasFcs = (flags & Flag.fcs) !== 0;
  radio.isPadded = (flags & Flag.padded) !== 0;
}

function readRate(r: Reader, radio: RadioInfo): void {
  radio.rate = r.u8At() / 2;
  // A channel, which comes later, knows better.
  if (isDsssRate(radio.rate)) radio.phy = Phy.b;
  r.add(ht.datarate, radio.rate, r.pos, 1);
}

export function tune(radio: RadioInfo, frequency: number, flags: number): void {
  if (frequency !== 0) Object.assign(radio, { frequency, channel: channelOf(frequency) });
  radio.phy = flags & Channel.ht ? Phy.n : (CHANNEL_KINDS[flags & KIND_FLAGS] ?? radio.phy);
  radio.isTurbo = (flags & Channel.turbo) !== 0;
  // The flags describe the channel, on which a frame may still use the other modulation.
  if (radio.phy === Phy.g && isDsssRate(radio.rate)) radio.phy = Phy.b;
  else if (radio.phy === Phy.b && isOfdmRate(radio.rate)) radio.phy = Phy.g;
}

function readExtendedChannel(r: Reader, radio: RadioInfo): void {
  const channel = r.readAt(f['xchannel.channel'], r.pos + 6);
  tune(radio, r.readAt(f['xchannel.freq'], r.pos + 4), r.read(f['xchannel.flags']));
  radio.channel = channel;
}

function readAggregate(r: Reader, radio: RadioInfo): void {
  r.open(f.ampdu, 8);
  const id = r.read(f['ampdu.reference']);
  const flags = r.read(f['ampdu.flags']);
  if (flags & Aggregate.crcKnown) r.show(f['ampdu.delim_crc']);
  r.close();
  const isLast = flags & Aggregate.lastKnown && flags & Aggregate.last;
  radio.aggregate = { id, flags: (isLast ? 1 : 0) | (flags & Aggregate.crcError ? 2 : 0) };
}

function showTimestamp(r: Reader): void {
  r.open(f.timestamp, 12);
  r.show(f['timestamp.ts']);
  if (r.u8At(r.pos + 3) & HAS_ACCURACY) r.showAt(f['timestamp.accuracy'], r.pos);
  r.skip(2).showBits(f['timestamp.unit'], f['timestamp.samplingpos']);
  r.showBits(f['timestamp.flags.32bit'], f['timestamp.flags.accuracy']);
  r.close();
}

function group(label: string, ...members: Field[]): (r: Reader) => void {
  return (r) => {
    r.group(label);
    r.showAll(...members);
    r.close();
  };
}

function readEmptyFrame(r: Reader, radio: RadioInfo): void {
  group('0-length PSDU', f['0_len_psdu.type'])(r);
  radio.hasFrame = false;
}

function shown(field: Field): FieldReader {
  return (r) => r.show(field);
}

function kept<Key extends keyof RadioInfo>(key: Key, field: Field<NonNullable<RadioInfo[Key]>>): FieldReader {
  return (r, radio) => {
    radio[key] = r.read(field);
  };
}

export interface RadiotapField {
  readonly size: number;
  readonly align: number;
  /** Its flag in the present word, by key and title. */
  readonly present?: readonly [key: string, title: string];
  readonly read?: FieldReader;
}

function row(size: number, align: number, key: string, title: string, read?: FieldReader): RadiotapField {
  return { size, align, present: [key, title], read };
}

export const RADIOTAP_FIELDS: readonly RadiotapField[] = [
  row(8, 8, 'tsft', 'TSFT', kept('timestamp', f.mactime)),
  row(1, 1, 'flags', 'Flags', readFlags),
  row(1, 1, 'rate', 'Rate', readRate),
  row(4, 2, 'channel', 'Channel', (r, radio) => tune(radio, r.read(f['channel.freq']), r.read(f['channel.flags']))),
  row(2, 2, 'fhss', 'FHSS', (r, radio) =>
    Object.assign(radio, { phy: Phy.fhss, hop: { set: r.read(f['fhss.hopset']), pattern: r.read(f['fhss.pattern']) } }),
  ),
  row(1, 1, 'dbm_antsignal', 'dBm Antenna Signal', kept('signalDbm', f.dbm_antsignal)),
  row(1, 1, 'dbm_antnoise', 'dBm Antenna Noise', kept('noiseDbm', f.dbm_antnoise)),
  row(2, 2, 'lock_quality', 'Lock Quality', shown(f.quality)),
  row(2, 2, 'tx_attenuation', 'TX Attenuation', shown(f.txattenuation)),
  row(2, 2, 'db_tx_attenuation', 'dB TX Attenuation', shown(f.db_txattenuation)),
  row(1, 1, 'dbm_tx_power', 'dBm TX Power', shown(f.txpower)),
  row(1, 1, 'antenna', 'Antenna', shown(f.antenna)),
  row(1, 1, 'db_antsignal', 'dB Antenna Signal', kept('signalDb', f.db_antsignal)),
  row(1, 1, 'db_antnoise', 'dB Antenna Noise', kept('noiseDb', f.db_antnoise)),
  row(2, 2, 'rxflags', 'RX flags', shown(f.rxflags)),
  row(2, 2, 'txflags', 'TX flags', shown(f.txflags)),
  { size: 1, align: 1 },
  row(1, 1, 'data_retries', 'data retries', shown(f.data_retries)),
  row(8, 4, 'xchannel', 'Channel+', readExtendedChannel),
  row(3, 1, 'mcs', 'MCS information', readHt),
  row(8, 4, 'ampdu', 'A-MPDU Status', readAggregate),
  row(12, 2, 'vht', 'VHT information', readVht),
  row(12, 8, 'timestamp', 'frame timestamp', showTimestamp),
  row(12, 2, 'he', 'HE information', readHe),
  row(12, 2, 'he_mu', 'HE-MU information', (r) => r.note('HE-MU information', r.pos, 12)),
  { size: 6, align: 2 },
  row(1, 1, '0_length.psdu', '0 Length PSDU', readEmptyFrame),
  row(4, 2, 'l_sig', 'L-SIG', group('L-SIG', f.signal1, f.signal2)),
];
