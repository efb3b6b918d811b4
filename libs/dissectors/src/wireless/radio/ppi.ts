import {
  bytes,
  eachTlv,
  type Field,
  fields,
  i8,
  PRESENT_ABSENT,
  protocol,
  type Reader,
  u8,
  u16,
  u24,
  u32,
  u64,
} from '@dorsal/epan';
import { encapOfLinkType } from '@dorsal/wiretap';
import { bit, bitfield, gap, reserved } from '../subfields.ts';
import { channelFlags, frequencyText, tune } from './radiotap-fields.ts';
import { htRate, Phy, RadioInfo } from './rates.ts';

const ALIGNED = 0x01;
const WIRELESS = 105;
const Common = { fcs: 0x01, milliseconds: 0x02 } as const;
const Mac = { greenfield: 0x01, wide: 0x02, shortGi: 0x04, aggregate: 0x10, more: 0x20, crcError: 0x40 } as const;
const NO_POWER = -128;
const NO_LEVEL = 255;
const ANTENNAS = [0, 1, 2, 3];

/** A field in which one value says that there is none. */
const unless = <T>(none: T, text: (value: T) => string = String) => ({
  format: (value: T): string => `${text(value)}${value === none ? ' [invalid]' : ''}`,
});

function flagsOfChannel(name: string): Field<number> {
  const { turbo, cck, ofdm, '2ghz': low, '5ghz': high, passive, dynamic, gfsk } = channelFlags('passive');
  return bitfield(name, 'Channel flags', 2, {
    unused: gap(4),
    turbo,
    cck,
    ofdm,
    '2ghz': low,
    '5ghz': high,
    passive,
    dynamic,
    gfsk,
  });
}

const common = fields('ppi.80211-common', {
  tsft: u64('TSFT', unless(0n)),
  flags: bitfield('ppi.80211-common.flags', 'Flags', 2, {
    fcs: bit('FCS present flag', PRESENT_ABSENT),
    tsft: bit('TSFT flag', ['milliseconds', 'microseconds']),
    'fcs-invalid': bit('FCS validity', ['Invalid', 'Valid']),
    'phy-err': bit('PHY error flag', ['PHY error', 'No errors']),
  }),
  rate: u16(
    'Rate',
    unless(0, (kilobits) => `${(kilobits / 1000).toFixed(1)} Mbps`),
  ),
  'chan.freq': u16('Channel frequency', { format: frequencyText }),
  channel: flagsOfChannel('ppi.80211-common.chan.flags'),
  'fhss.hopset': u8('FHSS hopset', { base: 'hex' }),
  'fhss.pattern': u8('FHSS pattern', { base: 'hex' }),
  'dbm.antsignal': i8('dBm antenna signal', unless(NO_POWER)),
  'dbm.antnoise': i8('dBm antenna noise', unless(NO_POWER)),
});

const mac = fields('ppi.80211n-mac', {
  flags: bitfield('ppi.80211n-mac.flags', 'MAC flags', 4, {
    greenfield: bit('Greenfield flag'),
    ht20_40: bit('HT20/HT40 flag', ['HT40', 'HT20']),
    'rx.short_guard_interval': bit('RX Short Guard Interval (SGI) flag'),
    'rx.duplicate': bit('Duplicate RX flag'),
    agg: bit('Aggregate flag'),
    more_agg: bit('More aggregates flag'),
    delim_crc_error_after: bit('A-MPDU Delimiter CRC error after this frame flag'),
  }),
  ampdu_id: u32('AMPDU-ID', { base: 'hex' }),
  num_delimiters: u8('Num-Delimiters'),
  reserved: u24('Reserved', { base: 'hex' }),
});

const levels = (key: string, word: string) =>
  ANTENNAS.map((index) => [`rssi.ant${index}${key}`, u8(`Antenna ${index} ${word} RSSI`, unless(NO_LEVEL))]);

const phy = fields('ppi.80211n-mac-phy', {
  mcs: u8('MCS', unless(NO_LEVEL)),
  num_streams: u8('Number of spatial streams'),
});
const reception: Record<string, Field> = fields('ppi.80211n-mac-phy', {
  'rssi.combined': u8('RSSI combined', unless(NO_LEVEL)),
  ...Object.fromEntries([...levels('ctl', 'control'), ...levels('ext', 'extension')]),
  frequency: u16('Ext. Channel frequency', { name: 'ppi.80211-mac-phy.ext-chan.freq', format: frequencyText }),
  channel: flagsOfChannel('ppi.80211-mac-phy.ext-chan.flags'),
  ...Object.fromEntries(
    ANTENNAS.flatMap((index) =>
      ['signal', 'noise'].map((kind) => [
        `dbmant${index}.${kind}`,
        i8(`dBm antenna ${index} ${kind}`, unless(NO_POWER)),
      ]),
    ),
  ),
  ...Object.fromEntries(ANTENNAS.map((index) => [`evm${index}`, u32(`EVM-${index}`, unless(0))])),
});

const wired = fields('ppi', {
  'aggregation_extension.interface_id': u32('Interface ID'),
  flags: bitfield('ppi.8023_extension.flags', 'Flags', 4, { fcs_present: bit('FCS Present Flag') }),
  errors: bitfield('ppi.8023_extension.errors', 'Errors', 4, {
    fcs: bit('FCS Error'),
    sequence: bit('Sequence Error'),
    symbol: bit('Symbol Error'),
    data: bit('Data Error'),
  }),
});

function readCommon(r: Reader, radio: RadioInfo): void {
  const time = r.read(common.tsft);
  const flags = r.read(common.flags);
  if (time !== 0n) radio.timestamp = flags & Common.milliseconds ? BigInt.asUintN(64, time * 1000n) : time;
  radio.hasFcs = (flags & Common.fcs) !== 0;
  const halves = r.u16();
  r.add(common.rate, halves * 500, r.pos - 2, 2);
  radio.rate = halves / 2 || undefined;
  tune(radio, r.read(common['chan.freq']), r.read(common.channel));
  const hop = { set: r.read(common['fhss.hopset']), pattern: r.read(common['fhss.pattern']) };
  if (radio.phy === Phy.fhss) radio.hop = hop;
  const powers = [r.read(common['dbm.antsignal']), r.read(common['dbm.antnoise'])];
  [radio.signalDbm, radio.noiseDbm] = powers.map((power) => (power === NO_POWER ? undefined : power));
}

function readMac(r: Reader, radio: RadioInfo): void {
  const flags = r.read(mac.flags);
  const id = r.read(mac.ampdu_id);
  r.show(mac.num_delimiters);
  const has = (mask: number): boolean => (flags & mask) !== 0;
  radio.phy = Phy.n;
  radio.ht = { bandwidth: Number(has(Mac.wide)), shortGi: has(Mac.shortGi), greenfield: has(Mac.greenfield) };
  if (has(Mac.aggregate)) radio.aggregate = { id, flags: (has(Mac.more) ? 0 : 1) | (has(Mac.crcError) ? 2 : 0) };
}

function readPhy(r: Reader, radio: RadioInfo): void {
  const [index, streams] = [r.read(phy.mcs), r.read(phy.num_streams)];
  radio.ht = { ...radio.ht, index: index === NO_LEVEL ? undefined : index, extensionStreams: streams || undefined };
  radio.rate = htRate(radio.ht) ?? radio.rate;
  r.showAll(...Object.values(reception));
}

type Part = (r: Reader, radio: RadioInfo) => unknown;

const FIELDS: Readonly<Record<number, readonly [label: string, ...parts: Part[]]>> = {
  2: ['802.11-Common', readCommon],
  3: ['802.11n MAC', readMac, (r) => r.show(mac.reserved)],
  4: ['802.11n MAC+PHY', readMac, readPhy],
  8: ['Aggregation Extension', (r) => r.show(wired['aggregation_extension.interface_id'])],
  9: ['802.3 Extension', (r) => r.showAll(wired.flags, wired.errors)],
};

const f = fields('ppi', {
  version: u8('Version'),
  flags: bitfield('ppi.flags', 'Flags', 1, {
    alignment: bit('Alignment', ['32-bit aligned', 'Not aligned']),
    reserved: reserved(7),
  }),
  length: u16('Header length'),
  dlt: u32('DLT'),
  field_type: u16('Field type', { labels: (type) => FIELDS[type]?.[0].replace(/n MAC.*/, '$& Extensions') }),
  field_len: u16('Field length'),
  reserved: bytes('Reserved'),
});

function readField(r: Reader, type: number, radio: RadioInfo): void {
  const [label, ...parts] = FIELDS[type] ?? [];
  if (label === undefined) {
    r.show(f.reserved, r.length);
    return;
  }
  r.group(label, r.length);
  r.showAll(f.field_type, f.field_len);
  for (const part of parts) part(r, radio);
  r.close();
}

/** Per-Packet Information, the capture header of AirPcap and Kismet. */
export const ppi = protocol({
  name: 'ppi',
  title: 'PPI Packet Header',
  column: 'PPI',
  fields: [f, common, mac, phy, reception, wired],
  joins: { wtap_encap: [97] },
  calls: ['wlan_radio', 'data'],
  tables: ['wtap_encap'],
  dissect(r, p) {
    r.little = true;
    const version = r.read(f.version);
    const flags = r.read(f.flags);
    const length = r.read(f.length);
    const linkType = r.read(f.dlt);
    const summary = `PPI version ${version}, ${length} bytes`;
    p.root?.setLabel(summary).setLength(Math.min(length, r.captured));
    p.info?.set(summary);
    const radio = new RadioInfo();
    const layout = { typeSize: 2, lengthSize: 2, align: flags & ALIGNED ? 4 : 1 };
    eachTlv(r.take(length - r.pos), layout, (field, type) => readField(field, type, radio));
    if (linkType === WIRELESS) p.call('wlan_radio', r, radio);
    else if (!p.dispatch('wtap_encap', encapOfLinkType(linkType), r)) p.call('data', r);
  },
});
