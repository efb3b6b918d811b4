/** The control messages of RPL, RFC 6550. */
import { eachTlv, fields, flag, ipv6, none, type Reader, SET, u8, u16, u32 } from '@dorsal/epan';
import { common, INFINITY, readPrefix } from './common.ts';

const PAD1 = 0;
const MODES = [
  'No Downward routes maintained by RPL',
  'Non-Storing Mode of Operation',
  'Storing Mode of Operation with no multicast support',
  'Storing Mode of Operation with multicast support',
  'P2P Route Discovery Mode of Operation',
];
const OPTIONS = [
  '1-byte padding',
  'n-byte padding',
  'DAG Metric container',
  'Routing Information',
  'DODAG configuration',
  'RPL Target',
  'Transit Information',
  'Solicited Information',
  'Prefix Information',
  'RPL Target Descriptor',
  'P2P Route Discovery',
];
export const RPL_CODES: readonly string[] = [
  'DODAG Information Solicitation',
  'DODAG Information Object',
  'Destination Advertisement Object',
  'Destination Advertisement Object Acknowledgment',
  'P2P Discovery Reply Object',
];
const flags = { base: 'hex', summary: 'set' } as const;

const f = fields('icmpv6.rpl', {
  'dis.flags': u8('Flags'),
  'dio.instance': u8('RPLInstanceID'),
  'dio.version': u8('Version'),
  'dio.rank': u16('Rank'),
  'dio.flag': u8('Flags', {
    ...flags,
    bits: {
      'dio.flag.g': flag('Grounded (G)', 0x80),
      'dio.flag.0': flag('Zero', 0x40),
      'dio.flag.mop': u8('Mode of Operation (MOP)', { base: 'hex', mask: 0x38, labels: MODES }),
      'dio.flag.preference': u8('DODAG Preference', { mask: 0x07 }),
    },
  }),
  'dio.dtsn': u8('Destination Advertisement Trigger Sequence Number (DTSN)'),
  unusedFlags: u8('Flags', { name: 'icmpv6.rpl.dio.flag', base: 'hex' }),
  'dio.dagid': ipv6('DODAGID'),
  'dao.instance': u8('RPLInstanceID'),
  'dao.flag': u8('Flags', {
    ...flags,
    bits: {
      'dao.flag.k': flag('DAO-ACK Request (K)', 0x80),
      'dao.flag.d': flag('DODAGID Present (D)', 0x40),
      'dao.flag.rsv': u8('Reserved', { mask: 0x3f }),
    },
  }),
  'dao.sequence': u8('DAO Sequence'),
  'dao.dodagid': ipv6('DODAGID'),
  'daoack.instance': u8('RPLInstanceID'),
  'daoack.flag': u8('Flag', {
    ...flags,
    bits: { 'daoack.flag.d': flag('DODAGID Present (D)', 0x80), 'daoack.flag.rsv': u8('Reserved', { mask: 0x7f }) },
  }),
  'daoack.sequence': u8('DAO-ACK Sequence'),
  'daoack.status': u8('Status'),
  'daoack.dodagid': ipv6('DODAGID'),
});

const option = fields('icmpv6.rpl.opt', {
  heading: none('ICMPv6 RPL Option', { name: 'icmpv6.opt' }),
  type: u8('Type', { labels: OPTIONS }),
  length: u8('Length'),
  reserved: none('Reserved'),
  padn: none('Paddn'),
  'target.flag': none('Reserved'),
  'target.prefix_length': u8('Target Length'),
  'target.prefix': ipv6('Target'),
  'transit.flag': u8('Flags', {
    ...flags,
    bits: { 'transit.flag.e': flag('External', 0x80, SET), 'transit.flag.rsv': u8('Reserved', { mask: 0x7f }) },
  }),
  'transit.pathctl': u8('Path Control'),
  'transit.pathseq': u8('Path Sequence'),
  'transit.pathlifetime': u8('Path Lifetime'),
  'transit.parent': ipv6('Parent Address'),
  'prefix.length': u8('Prefix Length'),
  'prefix.flag': u8('Flag', {
    ...flags,
    bits: {
      'prefix.flag.l': flag('On Link', 0x80, SET),
      'config.flag.a': flag('Auto Address Config', 0x40, SET),
      'config.flag.r': flag('Router Address', 0x20, SET),
      'config.flag.rsv': u8('Reserved', { mask: 0x1f }),
    },
  }),
  'prefix.valid_lifetime': u32('Valid Lifetime', { labels: INFINITY, unknown: false }),
  'prefix.preferred_lifetime': u32('Preferred Lifetime', { labels: INFINITY, unknown: false }),
  prefix: ipv6('Destination Prefix'),
  'targetdesc.descriptor': u32('Descriptor', { base: 'hex' }),
});

/** In the order that they are sent. */
const configuration = fields('icmpv6.rpl.opt.config', {
  flag: u8('Flag', {
    ...flags,
    bits: {
      reserved: u8('Reserved', { mask: 0xf0 }),
      auth: flag('Authentication Enabled', 0x08, SET),
      pcs: u8('Path Control Size', { mask: 0x07 }),
    },
  }),
  interval_double: u8('DIOIntervalDoublings'),
  interval_min: u16('DIOIntervalMin', { size: 1 }),
  redundancy: u8('DIORedundancyConstant'),
  max_rank_inc: u16('MaxRankInc'),
  min_hop_rank_inc: u16('MinHopRankInc'),
  ocp: u16('OCP (Objective Code Point)'),
  rsv: u8('Reserved'),
  def_lifetime: u8('Default Lifetime'),
  lifetime_unit: u16('Lifetime Unit'),
});

export const rplFields = [f, option, configuration];

const OPTION_READERS: Readonly<Record<number, (r: Reader) => void>> = {
  1: (r) => r.show(option.padn)?.append(` (Length : ${r.length - 2} bytes)`),
  4: (r) => r.showAll(...Object.values(configuration)),
  5(r) {
    r.show(option['target.flag'], 1);
    const length = r.read(option['target.prefix_length']);
    const prefix = r.remaining > 0 ? readPrefix(r, option['target.prefix'], r.remaining) : '::';
    r.parent?.append(` ${prefix}/${length}`);
  },
  6(r) {
    r.showAll(
      option['transit.flag'],
      option['transit.pathctl'],
      option['transit.pathseq'],
      option['transit.pathlifetime'],
    );
    if (r.remaining === 0) return;
    const parent = r.read(option['transit.parent']);
    r.parent?.append(` ${parent}`);
  },
  8(r) {
    const length = r.read(option['prefix.length']);
    r.showAll(option['prefix.flag'], option['prefix.valid_lifetime'], option['prefix.preferred_lifetime']);
    r.show(option.reserved, 4);
    const prefix = r.read(option.prefix);
    r.parent?.append(` ${prefix}/${length}`);
  },
  9: (r) => r.show(option['targetdesc.descriptor']),
};

function showOption(r: Reader, type: number): void {
  r.open(option.heading, r.length)?.append(` (${OPTIONS[type] ?? `Unknown ${type}`}`);
  r.show(option.type);
  if (type !== PAD1) r.show(option.length);
  OPTION_READERS[type]?.(r);
  if (r.remaining > 0) r.expert(common['unknown_data.expert'], r.show(common.unknown_data));
  r.close()?.append(')');
}

/** By code. */
const MESSAGES: readonly ((r: Reader) => void)[] = [
  (r) => {
    r.show(f['dis.flags']);
    r.show(common.reserved, 1);
  },
  (r) => {
    r.showAll(f['dio.instance'], f['dio.version'], f['dio.rank'], f['dio.flag'], f['dio.dtsn'], f.unusedFlags);
    r.show(common.reserved, 1);
    r.show(f['dio.dagid']);
  },
  (r) => {
    r.show(f['dao.instance']);
    const hasId = r.read(f['dao.flag']) & 0x40;
    r.show(common.reserved, 1);
    r.show(f['dao.sequence']);
    if (hasId) r.show(f['dao.dodagid']);
  },
  (r) => {
    r.show(f['daoack.instance']);
    const hasId = r.read(f['daoack.flag']) & 0x80;
    r.showAll(f['daoack.sequence'], f['daoack.status']);
    if (hasId) r.show(f['daoack.dodagid']);
  },
];

export function readRpl(r: Reader): void {
  const read = MESSAGES[r.u8At(1)];
  if (!read) {
    r.show(common.data);
    return;
  }
  read(r);
  eachTlv(r, { typeSize: 1, lengthSize: 1, bare: [PAD1] }, showOption);
}
