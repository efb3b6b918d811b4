import {
  bytes,
  eachTlv,
  type Field,
  fields,
  flag,
  internetChecksum,
  none,
  type Packet,
  protocol,
  pseudoHeaderSum,
  type Reader,
  readChecksum,
  SET,
  string,
  u8,
  u16,
  u32,
  YES_NO,
} from '@dorsal/epan';
import { echoed, grouped, type Kinds, namesOf, packed, repeated, type Step, showKind } from '../../shared/steps.ts';
import { checksumFields } from '../common.ts';
import { addressFields, encoding, roles, showGroup, showSource, showUnicast } from './addresses.ts';

const IP_PROTOCOL = 103;
const REGISTER = 1;
/** The checksum of a register message leaves out the packet that it carries. */
const REGISTER_HEADER_LENGTH = 8;
const HOLD_TIMES: Readonly<Record<number, string>> = { 0: 'goodbye', 65535: 'Infinity' };
const CALLEES: Readonly<Record<number, string>> = { 4: 'ip', 6: 'ipv6' };

const holdTimeText = (time: number): string => (HOLD_TIMES[time] ? `${time} (${HOLD_TIMES[time]})` : `${time}`);

const f = fields('pim', {
  version: u8('Version', { mask: 0xf0 }),
  res_bytes: bytes('Reserved byte(s)', { size: 1 }),
  option: none('PIM Options'),
  optiontype: u16('Type'),
  optionlength: u16('Length'),
  optionvalue: bytes('Unknown'),
  holdtime: u16('Holdtime', { labels: HOLD_TIMES, unknown: false }),
  t: flag('T', 0x80),
  propagation_delay: u16('Propagation Delay', { mask: 0x7fff }),
  override_interval: u16('Override Interval'),
  dr_priority: u32('DR Priority'),
  generation_id: u32('Generation ID'),
  state_refresh_version: u8('Version'),
  state_refresh_interval: u8('Interval'),
  state_refresh_reserved: u16('Reserved'),
  register_flag: u32('Flags', {
    base: 'hex',
    bits: {
      'register_flag.border': flag('Border', 0x80000000, YES_NO),
      'register_flag.null_register': flag('Null-Register', 0x40000000, YES_NO),
    },
  }),
  ip_version: u8('IP Version', { mask: 0xf0, labels: { 0: 'Dummy Header', 4: 'IPv4', 6: 'IPv6' } }),
  numgroups: u8('Num Groups'),
  group_set: string('Group'),
  numjoins: u16('Num Joins'),
  numprunes: u16('Num Prunes'),
  fragment_tag: u16('Fragment tag', { base: 'hex' }),
  hash_mask_len: u8('Hash mask len'),
  bsr_priority: u8('BSR priority'),
  rp_count: u8('RP count'),
  frp_count: u8('FRP count'),
  priority: u8('Priority'),
  prefix_count: u8('Prefix-count'),
  rpt: flag('RP Tree', 0x80),
  metric_pref: u32('Metric Preference', { mask: 0x7fffffff }),
  metric: u32('Metric'),
  ttl: u8('TTL'),
  prune_indicator: flag('Prune indicator', 0x80, SET),
  prune_now: flag('Prune now', 0x40, SET),
  assert_override: flag('Assert override', 0x20, SET),
  interval: u8('Interval'),
});

const checksum = checksumFields('pim.cksum', 'pim.bad_checksum');

function showPruneDelay(r: Reader): void {
  const [tracks, delay, override] = [r.peek(f.t), r.read(f.propagation_delay), r.read(f.override_interval)];
  r.parent?.append(`: T = ${Number(tracks)}, Propagation Delay = ${delay}ms, Override Interval = ${override}ms`);
}

function showStateRefresh(r: Reader): void {
  const [version, interval] = [r.read(f.state_refresh_version), r.read(f.state_refresh_interval)];
  r.show(f.state_refresh_reserved);
  r.parent?.append(`: Version = ${version}, Interval = ${interval}s`);
}

const addressList = (title: string): Step =>
  grouped(
    title,
    repeated((r) => showUnicast(r, roles.listed)),
  );

const HELLO_OPTIONS: Kinds = {
  1: ['Hold Time', echoed(f.holdtime, (time) => `: ${holdTimeText(time)}`)],
  2: ['LAN Prune Delay', showPruneDelay],
  18: ['Deprecated and should not be used'],
  19: ['DR Priority', echoed(f.dr_priority)],
  20: ['Generation ID', echoed(f.generation_id)],
  21: ['State-Refresh', showStateRefresh],
  22: ['Bidirectional Capable'],
  24: ['Address List', addressList('Address List (24)')],
  65001: ['Address list, old implementation', addressList('old Address List (65001)')],
  65004: ['RPF Proxy Vector (Cisco proprietary)'],
};

function showHello(r: Reader, p: Packet): void {
  let options = 0;
  eachTlv(r, { typeSize: 2, lengthSize: 2 }, (option, type) => {
    options++;
    option.group('', option.length)?.setLabel(`Option ${type}: ${HELLO_OPTIONS[type]?.[0] ?? `Unknown: ${type}`}`);
    option.showAll(f.optiontype, f.optionlength);
    showKind(option, p, HELLO_OPTIONS[type], f.optionvalue);
    option.close();
  });
  r.parent?.append(`: ${options}`);
}

function showRegistered(r: Reader, p: Packet): void {
  // The columns go on describing the register message.
  p.quietly(() => p.call(CALLEES[r.peek(f.ip_version)] ?? 'data', r));
}

function showSources(r: Reader, count: number, countField: Field, offset: number, role: typeof roles.join): void {
  r.enter(r.showAt(countField, offset));
  for (let left = count; left > 0; left--) showSource(r, role);
  r.close();
}

function showJoinPrune(r: Reader): void {
  showUnicast(r, roles.upstream);
  r.show(f.res_bytes);
  const groups = r.read(f.numgroups);
  r.show(f.holdtime);
  for (let index = 0; index < groups; index++) {
    r.enter(r.add(f.group_set, '', r.pos, r.available)?.setLabel(`Group ${index}`));
    showGroup(r, `Group ${index}`);
    const [offset, joins, prunes] = [r.pos, r.u16(), r.u16()];
    showSources(r, joins, f.numjoins, offset, roles.join);
    showSources(r, prunes, f.numprunes, offset + 2, roles.prune);
    r.close();
  }
}

function showBootstrap(r: Reader): void {
  r.showAll(f.fragment_tag, f.hash_mask_len, f.bsr_priority);
  showUnicast(r, roles.bootstrap);
  for (let group = 0; r.remaining > 0; group++) {
    r.enter(showGroup(r, `Group ${group}`));
    r.show(f.rp_count);
    const count = r.read(f.frp_count);
    r.skip(2).close();
    for (let index = 0; index < count; index++) {
      r.enter(showUnicast(r, roles.rendezvous, `RP ${index}`));
      r.showAll(f.holdtime, f.priority);
      r.close();
      r.show(f.res_bytes);
    }
  }
}

function showCandidate(r: Reader): void {
  const groups = r.read(f.prefix_count);
  r.showAll(f.priority, f.holdtime);
  showUnicast(r, roles.rendezvous);
  for (let index = 0; index < groups; index++) showGroup(r, `Group ${index}`);
}

const groupAndSource: Step[] = [(r) => showGroup(r), (r) => showUnicast(r, roles.source)];
const metrics: Step[] = [(r) => r.peek(f.rpt), f.metric_pref, f.metric];

const MESSAGES: Kinds = {
  0: ['Hello', showHello],
  [REGISTER]: ['Register', f.register_flag, showRegistered],
  2: ['Register-stop', ...groupAndSource],
  3: ['Join/Prune', showJoinPrune],
  4: ['Bootstrap', showBootstrap],
  5: ['Assert', ...groupAndSource, ...metrics],
  6: ['Graft', showJoinPrune],
  7: ['Graft-Ack', showJoinPrune],
  8: ['Candidate-RP-Advertisement', showCandidate],
  9: [
    'State-Refresh',
    ...groupAndSource,
    (r) => showUnicast(r, roles.originator),
    ...metrics,
    encoding.mask_len,
    f.ttl,
    packed(f.prune_indicator, f.prune_now, f.assert_override),
    f.interval,
  ],
  10: ['DF election', (r) => showUnicast(r, roles.rendezvous), f.metric_pref, f.metric],
  11: ['ECMP redirect'],
  12: ['PFM source discovery'],
};

const types = fields('pim', { type: u8('Type', { mask: 0x0f, labels: namesOf(MESSAGES) }) });

/** Protocol Independent Multicast, version 2: RFC 7761, 3973 and 5059. */
export const pim = protocol({
  name: 'pim',
  title: 'Protocol Independent Multicast',
  column: 'PIM',
  fields: [f, types, checksum, ...addressFields],
  joins: { 'ip.proto': [IP_PROTOCOL] },
  calls: ['ip', 'ipv6', 'data'],
  dissect(r, p) {
    const [version, type] = [r.peek(f.version), r.read(types.type)];
    p.column?.set(`PIMv${version}`);
    p.info?.set(MESSAGES[type]?.[0] ?? `Unknown (${type})`);
    r.show(f.res_bytes);
    const length = type === REGISTER ? REGISTER_HEADER_LENGTH : r.length;
    readChecksum(
      r,
      checksum,
      internetChecksum(r, length, r.pos, p.src.kind === 'ipv6' ? pseudoHeaderSum(p, IP_PROTOCOL, length) : 0),
    );
    if (version !== 2 || r.remaining === 0) return;
    r.open(f.option, r.remaining);
    showKind(r, p, MESSAGES[type]);
  },
});
