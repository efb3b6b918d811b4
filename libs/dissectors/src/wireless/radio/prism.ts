/** The two capture headers that drivers wrote before radiotap. */
import {
  bytes,
  ether,
  type Field,
  fields,
  hex,
  i32,
  none,
  protocol,
  type Reader,
  string,
  u16,
  u32,
  u64,
} from '@dorsal/epan';
import { MEGABITS } from './radio.ts';
import { channelOf, frequencyOf, isDsssRate, isOfdmRate, Phy, RadioInfo } from './rates.ts';

const AVS_MAGIC = 0x8021100;
const LAST_CHANNEL = 255;
const DBM = 2;
const ITEM_SIZE = 12;
const MESSAGE_CODES = [0x41, 0x44];
const AVS_PHYS = [Phy.unknown, Phy.fhss, Phy.dsss, Phy.unknown, Phy.b, Phy.b, Phy.g, Phy.g, Phy.a];

const a = fields('wlancap', {
  magic: u32('Header magic', { base: 'hex', mask: 0xfffffff0 }),
  version: u32('Header revision', { mask: 0x0000000f }),
  length: u32('Header length'),
  mactime: u64('MAC timestamp'),
  hosttime: u64('Host timestamp'),
  phytype: u32('PHY type', {
    labels: [
      'Unknown',
      "FHSS 802.11 '97",
      "DSSS 802.11 '97",
      'IR Baseband',
      'DSSS 802.11b',
      'PBCC 802.11b',
      'OFDM 802.11g',
      'PBCC 802.11g',
      'OFDM 802.11a',
    ],
  }),
  channel: u32('Channel'),
  channel_frequency: u32('Frequency', { unit: ' MHz' }),
  data_rate: u64('Data Rate', { format: (bits) => MEGABITS.format(Number(bits) / 1e6) }),
  antenna: u32('Antenna'),
  priority: u32('Priority'),
  ssi_type: u32('SSI Type', { labels: ['None', 'Normalized RSSI', 'dBm', 'Raw RSSI'] }),
  normrssi_antsignal: u32('Normalized RSSI Signal'),
  normrssi_antnoise: u32('Normalized RSSI Noise'),
  dbm_antsignal: i32('SSI Signal (dBm)'),
  dbm_antnoise: i32('SSI Noise (dBm)'),
  rawrssi_antsignal: u32('Raw RSSI Signal'),
  rawrssi_antnoise: u32('Raw RSSI Noise'),
  preamble: u32('Preamble', { labels: ['Unknown', 'Short', 'Long'] }),
  encoding: u32('Encoding Type', {
    labels: ['Unknown', 'CCK', 'PBCC', 'OFDM', 'DSS-OFDM', 'BPSK', 'QPSK', '16QAM', '64QAM'],
  }),
  sequence: u32('Receive sequence'),
  drops: u32('Known Dropped Frames'),
  receiver_addr: ether('Receiver Address'),
  padding: bytes('Padding', { size: 2 }),
});

const STRENGTHS = [
  [],
  [a.normrssi_antsignal, a.normrssi_antnoise],
  [a.dbm_antsignal, a.dbm_antnoise],
  [a.rawrssi_antsignal, a.rawrssi_antnoise],
];

function readTuning(r: Reader, radio: RadioInfo): void {
  if (r.u32At() <= LAST_CHANNEL) {
    radio.channel = r.read(a.channel);
    radio.frequency = frequencyOf(radio.channel);
  } else {
    radio.frequency = r.read(a.channel_frequency);
    radio.channel = channelOf(radio.frequency);
  }
  const tenths = r.u32();
  r.add(a.data_rate, BigInt(tenths) * 100_000n, r.pos - 4, 4);
  radio.rate = tenths / 10;
}

function readStrengths(r: Reader, radio: RadioInfo): void {
  const type = r.read(a.ssi_type);
  const end = r.pos + 8;
  const levels = (STRENGTHS[type] ?? []).map((field) => r.read(field));
  if (type === DBM) [radio.signalDbm, radio.noiseDbm] = levels;
  r.seek(end);
}

export const avs = protocol({
  name: 'wlancap',
  title: 'AVS WLAN Capture header',
  column: 'WLAN',
  fields: a,
  joins: { wtap_encap: [24] },
  calls: ['wlan_radio'],
  dissect(r, p) {
    const radio = Object.assign(new RadioInfo(), { isTurbo: undefined });
    const version = r.showBits(a.magic, a.version) & 0xf;
    const length = r.read(a.length);
    p.info?.set(`AVS WLAN Capture v${version}, Length ${length}`);
    p.root?.setLength(Math.min(length, r.captured));
    radio.timestamp = r.read(a.mactime);
    r.show(a.hosttime);
    radio.phy = AVS_PHYS[r.read(a.phytype)] ?? Phy.unknown;
    readTuning(r, radio);
    r.showAll(a.antenna, a.priority);
    readStrengths(r, radio);
    radio.shortPreamble = [undefined, true, false][r.read(a.preamble)];
    r.show(a.encoding);
    if (version > 1) r.showAll(a.sequence, a.drops, a.receiver_addr, a.padding);
    p.call('wlan_radio', r.seek(length), radio);
  },
});

const d = fields('prism.did', {
  hosttime: u32('Host Time'),
  mactime: u32('MAC timestamp (lower 32 bits)'),
  channel: u32('Channel'),
  rssi: i32('RSSI'),
  sq: u32('Signal Quality'),
  signal: i32('Signal'),
  noise: i32('Noise'),
  rate: u32('Data rate (Mb/s)', { format: (halves) => (halves / 2).toFixed(1) }),
  istx: u32('IsTX', { base: 'hex', labels: ['Rx Packet', 'Tx Packet'] }),
  frmlen: u32('Frame Length'),
});

const inHex = (value: number): string => hex(value >>> 0);

/** The items in the order of their numbers, from 1. */
const ITEMS: readonly (readonly [name: string, field: Field<number>, text?: (value: number) => string])[] = [
  ['Host Time', d.hosttime],
  ['Mac Time', d.mactime],
  ['Channel', d.channel],
  ['RSSI', d.rssi],
  ['SQ', d.sq, inHex],
  ['Signal', d.signal, inHex],
  ['Noise', d.noise, inHex],
  ['Rate', d.rate, (halves) => MEGABITS.format(halves / 2)],
  ['Is Tx', d.istx, inHex],
  ['Frame Length', d.frmlen],
];

/** Drivers number the items in two ways. */
const itemOf = (id: number) => ITEMS[((id & 0xfff) === 0x041 ? id >>> 12 : id >>> 16) - 1];

const f = fields('prism', {
  msgcode: u32('Message Code', { base: 'hex' }),
  msglen: u32('Message Length'),
  devname: string('Device Name', { size: 16 }),
  did: none('DID'),
  'did.type': u32('DID', { base: 'hex', labels: (id) => itemOf(id)?.[0] }),
  'did.status': u16('Status', { labels: ['Supplied', 'Not Supplied'] }),
  'did.length': u16('Length'),
  'did.unknown': u32('Unknown DID Field'),
});

function readItem(r: Reader, radio: RadioInfo): void {
  const item = r.open(f.did, ITEM_SIZE);
  const id = r.read(f['did.type']);
  const [name = `Unknown ${id.toString(16)}`, field = f['did.unknown'], text = String] = itemOf(id) ?? [];
  const isSupplied = r.read(f['did.status']) === 0;
  r.show(f['did.length']);
  const value = isSupplied ? r.read(field) : undefined;
  item?.append(` ${name}${value === undefined ? '' : ` ${text(value)}`}`);
  r.close();
  if (value === undefined) return;
  if (field === d.mactime) radio.timestamp = BigInt(value);
  else if (field === d.channel) radio.channel = value;
  else if (field === d.rssi) radio.signalDbm = (value << 24) >> 24;
  else if (field === d.rate) radio.rate = value / 2;
}

export const prism = protocol({
  name: 'prism',
  title: 'Prism capture header',
  column: 'Prism',
  fields: [f, d],
  ownRoot: true,
  joins: { wtap_encap: [21] },
  calls: ['wlan_radio', 'wlancap', 'wlan'],
  dissect(r, p) {
    // Drivers write AVS headers, and bare frames, under this link type too.
    r.little = !MESSAGE_CODES.includes(r.u32At());
    if (!MESSAGE_CODES.includes(r.u32At())) {
      p.call(r.u32At(0, false) >>> 4 === AVS_MAGIC ? 'wlancap' : 'wlan', r);
      return;
    }
    const radio = Object.assign(new RadioInfo(), { isTurbo: undefined });
    const length = r.u32At(4);
    p.openRoot(r, length);
    r.showAll(f.msgcode, f.msglen, f.devname);
    while (r.pos + ITEM_SIZE <= length) readItem(r.take(ITEM_SIZE), radio);
    r.close();
    if (isDsssRate(radio.rate)) radio.phy = Phy.b;
    else if (isOfdmRate(radio.rate) && radio.channel !== undefined) radio.phy = radio.channel > 14 ? Phy.a : Phy.g;
    p.call('wlan_radio', r.seek(length), radio);
  },
});
