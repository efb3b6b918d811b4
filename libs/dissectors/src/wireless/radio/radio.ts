import {
  bool,
  type Field,
  fields,
  flag,
  float,
  i8,
  i16,
  i64,
  none,
  type Packet,
  pref,
  preferences,
  protocol,
  type Reader,
  sharedFact,
  u8,
  u16,
  u32,
  u64,
} from '@dorsal/epan';
import { numbered } from '../../shared/steps.ts';
import { airTime, assumed } from './air-time.ts';
import { type HtInfo, modulationName, Phy, RadioInfo, VhtFlag, type VhtInfo } from './rates.ts';

export const MEGABITS = { format: (rate: number): string => `${rate.toFixed(1)} Mb/s` };
const MICROSECONDS = { unit: 'µs', generated: true };
const FEC = numbered(0, 'BEC', 'LDPC');

function parts(width: number, count: number): string[] {
  return Array.from({ length: count }, (_, index) => `${width} MHz, channel ${index + 1}/${count}`);
}

/** Names radiotap's bandwidth codes, given the words for half of a channel. */
export function bandwidths(half: (width: number) => string): Record<number, string> {
  const halves = (width: number): string[] => [`${half(width)} lower`, `${half(width)} upper`];
  return numbered(
    0,
    '20 MHz',
    '40 MHz',
    ...halves(20),
    '80 MHz',
    ...halves(40),
    ...parts(20, 4),
    '160 MHz',
    ...halves(80),
    ...parts(40, 4),
    ...parts(20, 8),
  );
}

const BANDWIDTHS = bandwidths((width) => `${width} MHz + ${width} MHz`);

const f = fields('wlan_radio', {
  phy: u32('PHY type', {
    labels: numbered(
      1,
      '802.11 FHSS',
      '802.11 IR',
      '802.11 DSSS',
      '802.11b (HR/DSSS)',
      '802.11a (OFDM)',
      '802.11g (ERP)',
      '802.11n (HT)',
      '802.11ac (VHT)',
      '802.11ad (DMG)',
      '802.11ah (S1G)',
      '802.11ax (HE)',
    ),
  }),
  'fhss.hop_set': u8('Hop set', { base: 'hex' }),
  'fhss.hop_pattern': u8('Hop pattern', { base: 'hex' }),
  short_preamble: bool('Short preamble'),
  '11a.turbo_type': u32('Turbo type', { labels: numbered(0, 'Non-turbo', 'Turbo', 'Dynamic turbo', 'Static turbo') }),
  '11g.mode': u32('Proprietary mode', { labels: numbered(0, 'None', 'Super G') }),
  data_rate: float('Data rate', MEGABITS),
  channel: u32('Channel'),
  frequency: u16('Frequency', { unit: 'MHz' }),
  signal_db: u8('Signal strength (dB)', { unit: ' dB' }),
  signal_dbm: i8('Signal strength (dBm)', { unit: ' dBm' }),
  noise_db: u8('Noise level (dB)', { unit: ' dB' }),
  noise_dbm: i8('Noise level (dBm)', { unit: ' dBm' }),
  snr: i16('Signal/noise ratio (dB)', { unit: ' dB' }),
  timestamp: u64('TSF timestamp'),
  last_part_of_an_ampdu: flag('Last part of an A-MPDU', 0x1, undefined, { size: 4 }),
  a_mpdu_delim_crc_error: flag('A-MPDU delimiter CRC error', 0x2, undefined, { size: 4 }),
  a_mpdu_aggregate_id: u32('A-MPDU aggregate ID'),
  duration: u32('Duration', MICROSECONDS),
  preamble: u32('Preamble', MICROSECONDS),
  ifs: i64('IFS', MICROSECONDS),
  start_tsf: u64('Start', MICROSECONDS),
  end_tsf: u64('End', MICROSECONDS),
});

const n = fields('wlan_radio.11n', {
  mcs_index: u32('MCS index'),
  bandwidth: u32('Bandwidth', { labels: BANDWIDTHS }),
  short_gi: bool('Short GI'),
  greenfield: bool('Greenfield'),
  fec: u32('FEC', { labels: FEC }),
  stbc_streams: u32('Number of STBC streams'),
  ness: u32('Number of extension spatial streams'),
});

const ac = fields('wlan_radio.11ac', {
  short_gi: bool('Short GI'),
  bandwidth: u32('Bandwidth', { labels: BANDWIDTHS }),
  stbc: bool('STBC', { flagLabels: ['On', 'Off'] }),
  txop: bool('TXOP_PS_NOT_ALLOWED', { name: 'wlan_radio_11ac.txop_ps_not_allowed' }),
  short_gi_nsym_disambig: bool('Short GI Nsym disambiguation'),
  ldpc_extra_ofdm_symbol: bool('LDPC extra OFDM symbol'),
  beamformed: bool('Beamformed'),
  user: none('User'),
  mcs: u32('MCS index', { format: (index) => `${index} (${modulationName(index)})` }),
  nss: u32('Spatial streams'),
  nsts: u32('Space-time streams'),
  fec: u32('FEC', { labels: FEC }),
  gid: u32('Group Id'),
  paid: u16('Partial AID'),
});

const VHT_FLAGS = [
  [VhtFlag.stbc, ac.stbc],
  [0x02, ac.txop],
  [0x08, ac.short_gi_nsym_disambig],
  [0x10, ac.ldpc_extra_ofdm_symbol],
  [0x20, ac.beamformed],
] as const;

const prefs = preferences('wlan_radio', {
  tsf_at_end: pref.toggle('The timestamp marks the end of a frame, not the start of its data', true),
});

/** When the last frame ended; as text if a number cannot hold that. */
const lastEnd = sharedFact<0, number | string>('wlan_radio.end');

function addKnown<T>(r: Reader, field: Field<T>, value: NoInfer<T> | undefined): void {
  if (value !== undefined) r.add(field, value);
}

function showHt(r: Reader, ht: HtInfo): void {
  addKnown(r, n.mcs_index, ht.index);
  addKnown(r, n.bandwidth, ht.bandwidth);
  addKnown(r, n.short_gi, ht.shortGi);
  addKnown(r, n.greenfield, ht.greenfield);
  addKnown(r, n.fec, ht.fec);
  addKnown(r, n.stbc_streams, ht.stbcStreams);
  addKnown(r, n.ness, ht.extensionStreams);
}

function showVht(r: Reader, { known, flags, bandwidth, users, group, partialAid }: VhtInfo): void {
  if (known & VhtFlag.shortGi) r.add(ac.short_gi, (flags & VhtFlag.shortGi) !== 0);
  addKnown(r, ac.bandwidth, bandwidth);
  for (const [mask, field] of VHT_FLAGS) if (known & mask) r.add(field, (flags & mask) !== 0);
  for (const { position, index, streams, fec } of users) {
    r.enter(r.add(ac.user, undefined)?.append(` ${position}: MCS ${index}`));
    r.add(ac.mcs, index);
    r.add(ac.nss, streams);
    if (known & VhtFlag.stbc) r.add(ac.nsts, streams * (flags & VhtFlag.stbc ? 2 : 1));
    r.add(ac.fec, fec);
    r.close();
  }
  addKnown(r, ac.gid, group);
  addKnown(r, ac.paid, partialAid);
}

function showPhy(r: Reader, radio: RadioInfo): void {
  if (radio.phy === Phy.unknown) return;
  r.add(f.phy, radio.phy);
  addKnown(r, f['fhss.hop_set'], radio.hop?.set);
  addKnown(r, f['fhss.hop_pattern'], radio.hop?.pattern);
  if (radio.phy === Phy.b) addKnown(r, f.short_preamble, radio.shortPreamble);
  if (radio.phy === Phy.a && radio.isTurbo !== undefined) r.add(f['11a.turbo_type'], Number(radio.isTurbo));
  if (radio.phy === Phy.g && radio.isTurbo !== undefined) r.add(f['11g.mode'], Number(radio.isTurbo));
  if (radio.vht) showVht(r, radio.vht);
  else if (radio.ht) showHt(r, radio.ht);
}

function showReception(r: Reader, { signalDb, signalDbm, noiseDb, noiseDbm, timestamp, aggregate }: RadioInfo): void {
  addKnown(r, f.signal_db, signalDb);
  addKnown(r, f.signal_dbm, signalDbm);
  addKnown(r, f.noise_db, noiseDb);
  addKnown(r, f.noise_dbm, noiseDbm);
  if (signalDbm !== undefined && noiseDbm !== undefined) r.add(f.snr, signalDbm - noiseDbm);
  addKnown(r, f.timestamp, timestamp);
  if (!aggregate) return;
  r.addUnit(f.last_part_of_an_ampdu, aggregate.flags);
  r.addUnit(f.a_mpdu_delim_crc_error, aggregate.flags);
  r.add(f.a_mpdu_aggregate_id, aggregate.id);
}

function showAirTime(r: Reader, p: Packet, radio: RadioInfo): void {
  const time = airTime(radio, r.length);
  if (!time) return;
  const duration = time.preamble + time.data;
  r.enter(r.add(f.duration, duration));
  for (const assumption of time.assumptions) r.expert(assumption);
  r.add(f.preamble, time.preamble);
  if (radio.timestamp !== undefined) {
    const previous = lastEnd.get(p, 0);
    const start = radio.timestamp - BigInt(p.preference(prefs.tsf_at_end) ? duration : time.preamble);
    const end = start + BigInt(duration);
    if (previous !== undefined) r.add(f.ifs, BigInt.asIntN(64, start - BigInt(previous)));
    lastEnd.set(p, 0, Number.isSafeInteger(Number(end)) ? Number(end) : `${end}`);
    r.add(f.start_tsf, BigInt.asUintN(64, start));
    r.add(f.end_tsf, BigInt.asUintN(64, end));
  }
  r.close();
}

declare module '@dorsal/epan' {
  interface CallData {
    wlan_radio: RadioInfo | undefined;
  }
}

/** What any capture header says of an 802.11 frame's transmission, in one form. */
export const wlanRadio = protocol({
  name: 'wlan_radio',
  title: '802.11 radio information',
  column: 'Radio',
  fields: [f, n, ac, assumed],
  preferences: prefs,
  joins: { wtap_encap: [22] },
  calls: ['wlan'],
  dissect(r, p, radio = new RadioInfo()) {
    p.root?.setLength(0);
    showPhy(r, radio);
    addKnown(r, f.data_rate, radio.rate && Math.fround(radio.rate));
    addKnown(r, f.channel, radio.channel);
    addKnown(r, f.frequency, radio.frequency);
    showReception(r, radio);
    showAirTime(r, p, radio);
    p.call('wlan', r, radio);
  },
});
