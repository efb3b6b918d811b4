/** Radiotap's fields for 802.11n and 802.11ac. */
import { type Field, fields, flag, float, hex, none, PRESENT_ABSENT, type Reader, u8, u16 } from '@dorsal/epan';
import { numbered } from '../../shared/steps.ts';
import { bit, bitfield, tableOf } from '../subfields.ts';
import { bandwidths, MEGABITS } from './radio.ts';
import {
  htRate,
  modulationName,
  Phy,
  type RadioInfo,
  toTenths,
  VhtFlag,
  type VhtInfo,
  type VhtUser,
  vhtStreamRate,
} from './rates.ts';

const BANDWIDTHS = bandwidths((width) => `${width} MHz`);
const GUARD_INTERVALS = numbered(0, 'long', 'short');
const CODINGS = numbered(0, 'BCC', 'LDPC');
const HtKnown = {
  bandwidth: 0x01,
  index: 0x02,
  guardInterval: 0x04,
  format: 0x08,
  fec: 0x10,
  stbc: 0x20,
  extension: 0x40,
} as const;
const VhtKnown = { bandwidth: 0x40, group: 0x80, partialAid: 0x100 } as const;
const SINGLE_USER_GROUPS = [0, 63];

export const ht = fields('radiotap.mcs', {
  root: none('MCS information', { name: 'radiotap.mcs' }),
  known: bitfield(
    'radiotap.mcs.known',
    'Known MCS information',
    1,
    {
      have_bw: bit('Bandwidth', PRESENT_ABSENT),
      have_index: bit('MCS index', PRESENT_ABSENT),
      have_gi: bit('Guard interval', PRESENT_ABSENT),
      have_format: bit('Format', PRESENT_ABSENT),
      have_fec: bit('FEC type', PRESENT_ABSENT),
      have_stbc: bit('STBC streams', PRESENT_ABSENT),
      have_ness: bit('Number of extension spatial streams', PRESENT_ABSENT),
    },
    { prefix: 'radiotap.mcs', summary: 'set' },
  ),
  ness_bit1: u8('Number of extension spatial streams bit 1', { mask: 0x80 }),
  bw: u8('Bandwidth', { mask: 0x03, labels: BANDWIDTHS }),
  gi: u8('Guard interval', { mask: 0x04, labels: GUARD_INTERVALS }),
  format: u8('Format', { mask: 0x08, labels: numbered(0, 'mixed', 'greenfield') }),
  fec: u8('FEC type', { mask: 0x10, labels: CODINGS }),
  stbc: u8('STBC streams', { mask: 0x60 }),
  ness_bit0: u8('Number of extension spatial streams bit 0', { mask: 0x80 }),
  index: u8('MCS index'),
  datarate: float('Data Rate', { name: 'radiotap.datarate', ...MEGABITS }),
});

export const vht = fields('radiotap.vht', {
  root: none('VHT information', { name: 'radiotap.vht' }),
  known: bitfield(
    'radiotap.vht.known',
    'Known VHT information',
    2,
    {
      have_stbc: bit('STBC', PRESENT_ABSENT),
      have_txop_ps: bit('TXOP_PS_NOT_ALLOWED', PRESENT_ABSENT),
      have_gi: bit('Guard interval', PRESENT_ABSENT),
      have_sgi_nsym_da: bit('SGI Nsym disambiguation', PRESENT_ABSENT),
      ldpc_extra: bit('LDPC extra OFDM symbol', PRESENT_ABSENT),
      have_beamformed: bit('Beamformed', PRESENT_ABSENT),
      'radiotap.mcs.have_bw': bit('Bandwidth', PRESENT_ABSENT),
      'radiotap.mcs.have_gid': bit('Group ID', PRESENT_ABSENT),
      'radiotap.mcs.have_paid': bit('Partial AID', PRESENT_ABSENT),
    },
    { prefix: 'radiotap.vht' },
  ),
  bw: u8('Bandwidth', { labels: BANDWIDTHS }),
  user: none('User'),
  gid: u8('Group Id'),
  paid: u16('Partial AID'),
});

/** Each is known if the same bit of `known` is set. */
export const vhtFlags = fields('radiotap.vht', {
  stbc: flag('STBC', VhtFlag.stbc, ['On', 'Off']),
  txop_ps: flag('TXOP_PS_NOT_ALLOWED', 0x02),
  gi: u8('Guard interval', { mask: VhtFlag.shortGi, labels: GUARD_INTERVALS }),
  sgi_nsym_da: flag('SGI Nsym disambiguation', 0x08),
  ldpc_extra: flag('LDPC extra OFDM symbol', 0x10),
  beamformed: flag('Beamformed', 0x20),
});

const USERS = [0, 1, 2, 3].map((user) =>
  fields('radiotap.vht', {
    mcs: u8(`MCS index ${user}`, {
      name: `radiotap.vht.mcs.${user}`,
      mask: 0xf0,
      format: (index) => `${index} (${modulationName(index)})`,
    }),
    nss: u8(`Spatial streams ${user}`, { name: `radiotap.vht.nss.${user}`, mask: 0x0f }),
    nsts: u8(`Space-time streams ${user}`, { name: `radiotap.vht.nsts.${user}`, generated: true }),
    coding: u8(`Coding ${user}`, { name: `radiotap.vht.coding.${user}`, mask: 1 << user, labels: CODINGS }),
    datarate: float('Data Rate', { name: `radiotap.vht.datarate.${user}`, generated: true, ...MEGABITS }),
  }),
);

export const userFields = tableOf(USERS.flatMap((user): Field[] => Object.values(user)));

export function readHt(r: Reader, radio: RadioInfo): void {
  const at = r.pos;
  r.open(ht.root, 3);
  const known = r.read(ht.known);
  const high = known & HtKnown.extension ? r.readAt(ht.ness_bit1, at) : 0;
  const read = (mask: number, field: Field<number>, offset: number = 1): number | undefined =>
    known & mask ? r.readAt(field, at + offset) : undefined;
  const isSet = (value: number | undefined): boolean | undefined => (value === undefined ? undefined : value !== 0);
  const bandwidth = read(HtKnown.bandwidth, ht.bw);
  const shortGi = isSet(read(HtKnown.guardInterval, ht.gi));
  const greenfield = isSet(read(HtKnown.format, ht.format));
  const fec = read(HtKnown.fec, ht.fec);
  const stbcStreams = read(HtKnown.stbc, ht.stbc);
  const low = read(HtKnown.extension, ht.ness_bit0);
  const index = read(HtKnown.index, ht.index, 2);
  r.close();
  radio.phy = Phy.n;
  radio.ht = {
    index,
    bandwidth,
    shortGi,
    greenfield,
    fec,
    stbcStreams,
    extensionStreams: low === undefined ? undefined : high * 2 + low,
  };
  const rate = htRate(radio.ht);
  if (rate === undefined) return;
  radio.rate = rate;
  r.add(ht.datarate, Math.fround(rate), at, 3)?.generated();
}

function readUser(r: Reader, position: number, info: VhtInfo): VhtUser[] {
  const f = USERS[position];
  const at = r.pos + position;
  if ((r.u8At(at) & f.nss.mask) === 0) return [];
  const item = r.add(vht.user, undefined, at, 1);
  r.enter(item);
  const index = r.readAt(f.mcs, at);
  const streams = r.readAt(f.nss, at);
  item?.append(` ${position}: MCS ${index}`);
  if (info.known & VhtFlag.stbc) r.add(f.nsts, streams * (info.flags & VhtFlag.stbc ? 2 : 1), at, 1);
  const fec = r.readAt(f.coding, r.pos + USERS.length);
  const rate = vhtStreamRate(info, index);
  if (rate) r.add(f.datarate, Math.fround(toTenths(rate) * streams), at, 1);
  r.close();
  return [{ position, index, streams, fec }];
}

export function readVht(r: Reader, radio: RadioInfo): void {
  r.open(vht.root, 12);
  const known = r.read(vht.known);
  r.last?.setValueLabel(hex(r.u16At(r.pos - 2, false), 4));
  for (const field of Object.values(vhtFlags)) if (known & field.mask) r.showAt(field, r.pos);
  const flags = r.u8();
  const bandwidth = known & VhtKnown.bandwidth ? r.peek(vht.bw) & 0x1f : undefined;
  r.skip(1);
  const users = USERS.flatMap((_, position) => readUser(r, position, { known, flags, bandwidth, users: [] }));
  r.skip(USERS.length + 1);
  const group = known & VhtKnown.group ? r.peek(vht.gid) : undefined;
  const isMultiUser = group !== undefined && !SINGLE_USER_GROUPS.includes(group);
  const partialAid = known & VhtKnown.partialAid && !isMultiUser ? r.readAt(vht.paid, r.pos + 1) : undefined;
  r.close();
  radio.phy = Phy.ac;
  radio.vht = { known, flags, bandwidth, users, group, partialAid };
  const last = users.at(-1);
  if (last) radio.rate = (vhtStreamRate(radio.vht, last.index) ?? 0) * last.streams || radio.rate;
}
