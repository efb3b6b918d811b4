/** The opaque advertisements of traffic engineering, RFC 3630, and graceful restart, RFC 3623. */
import {
  bool,
  bytes,
  eachTlv,
  type Field,
  fields,
  flag,
  float,
  hex,
  ipv4,
  none,
  type Packet,
  type Reader,
  SET,
  u8,
  u16,
  u24,
  u32,
} from '@dorsal/epan';
import { echoed, grouped, type Kinds, repeated, runSteps, type Step, showKind } from '../../shared/steps.ts';
import { common } from './common.ts';

const LAYOUT = { typeSize: 2, lengthSize: 2, align: 4 };
const LINK_TYPES: Readonly<Record<number, string>> = { 1: 'Point-to-point', 2: 'Multi-access' };
const REASONS = ['Unknown', 'Software Restart', 'Software Reload/Upgrade', 'Processor Switchover'];

const speedText = (speed: number): string => `${Math.round(speed)} bytes/s (${Math.round(speed * 8)} bits/s)`;

export const f = fields('ospf', {
  tlv_type: u16('TLV Type'),
  tlv_value: bytes('TLV Value'),
  'mpls.routerid': ipv4('MPLS/TE Router ID'),
  'mpls.linktype': u8('MPLS/TE Link Type', { labels: LINK_TYPES }),
  'mpls.linkid': ipv4('MPLS/TE Link ID'),
  'mpls.local_addr': ipv4('MPLS/TE Local Interface Address'),
  'mpls.remote_addr': ipv4('MPLS/TE Remote Interface Address'),
  'mpls.te_metric': u32('Traffic Engineering Metric'),
  'mpls.link_max_bw': float('Link Max BW'),
  'mpls.pri': float('Pri (or TE-Class)'),
  'mpls.linkcolor': u32('MPLS/TE Link Resource Class/Color', { base: 'hex' }),
  'lsa.mpls': bool('MPLS Traffic Engineering LSA', { hidden: true }),
  'mpls.group': u32('Group', { base: 'hex' }),
  'tlv.unidirectional_link_flags': u8('Flags', {
    base: 'hex',
    bits: {
      'tlv.unidirectional_link_flags.a': flag('(A) Anomalous', 0x80, SET),
      'tlv.unidirectional_link_flags.reserved': u8('Reserved', { base: 'hex', mask: 0x7f }),
    },
  }),
  'tlv.unidirectional_link_reserved': u8('Reserved', { base: 'hex' }),
  'tlv.unidirectional_link_delay': u24('Delay'),
  'tlv.unidirectional_link_delay_min': u24('Min Delay'),
  'tlv.unidirectional_link_delay_max': u24('Max Delay'),
  'tlv.unidirectional_delay_variation': u24('Delay Variation'),
  'v2.grace': none('Grace TLV'),
  'v2.grace.period': u32('Grace Period', { unit: ' seconds' }),
  'v2.grace.reason': u8('Restart Reason', { labels: REASONS }),
  'v2.grace.ip': ipv4('Restart IP'),
});

/** `typeText` writes the value of a TLV's type field. */
function tlvs(kinds: Kinds, typeText: (type: number, name: string) => string, head?: Field): Step {
  return (r: Reader, p: Packet) =>
    eachTlv(r, LAYOUT, (tlv, type) => {
      const name = kinds[type]?.[0] ?? 'Unknown';
      if (head) tlv.open(head, tlv.length)?.setLabel(name);
      else tlv.group(name, tlv.length);
      tlv.show(f.tlv_type)?.setValueLabel(typeText(type, name));
      tlv.show(common.tlv_length);
      showKind(tlv, p, kinds[type], f.tlv_value);
      tlv.close();
    });
}

function bandwidth(name: string): Kinds[number] {
  const show: Step = (r) => {
    const speed = r.read(f['mpls.link_max_bw']);
    r.last?.setLabel(`${name}: ${speedText(speed)}`);
    r.parent?.append(`: ${speedText(speed)}`);
  };
  return [name, show];
}

function showUnreserved(r: Reader): void {
  for (let priority = 0; r.remaining > 0; priority++) {
    const speed = r.read(f['mpls.pri']);
    r.last?.setLabel(`${f['mpls.pri'].title} ${priority}: ${speedText(speed)}`);
  }
}

function showColors(r: Reader): void {
  const colors = r.read(f['mpls.linkcolor']);
  r.parent?.append(`: ${hex(colors, 8)}`);
  r.enter(r.last);
  for (let group = 0; group < 32; group++)
    if (colors & (1 << group)) r.add(f['mpls.group'], 2 ** group, r.pos - 4, 4)?.setLabel(`Group ${group}`);
  r.close();
}

const { 'tlv.unidirectional_link_flags': delayFlags, 'tlv.unidirectional_link_reserved': reserved } = f;
const microseconds =
  (before: string) =>
  (time: number): string =>
    `${before}${time} usec`;

const link = tlvs(
  {
    1: ['Link Type', echoed(f['mpls.linktype'], (type) => `: ${type} - ${LINK_TYPES[type] ?? 'Unknown Link Type'}`)],
    2: ['Link ID', echoed(f['mpls.linkid'])],
    3: ['Local Interface IP Address', repeated(echoed(f['mpls.local_addr']))],
    4: ['Remote Interface IP Address', repeated(echoed(f['mpls.remote_addr']))],
    5: ['Traffic Engineering Metric', echoed(f['mpls.te_metric'])],
    6: bandwidth('Maximum Bandwidth'),
    7: bandwidth('Maximum Reservable Bandwidth'),
    8: ['Unreserved Bandwidth', showUnreserved],
    9: ['Resource Class/Color', showColors],
    27: ['Unidirectional Link Delay', delayFlags, echoed(f['tlv.unidirectional_link_delay'], microseconds(': '))],
    28: [
      'Min/Max Unidirectional Link Delay',
      delayFlags,
      echoed(f['tlv.unidirectional_link_delay_min'], (least) => `: Min/Max ${least}`),
      reserved,
      echoed(f['tlv.unidirectional_link_delay_max'], microseconds('/')),
    ],
    29: [
      'Unidirectional Delay Variation',
      reserved,
      echoed(f['tlv.unidirectional_delay_variation'], microseconds(': ')),
    ],
  },
  (type, name) => `${type}: ${name}`,
);

const engineering = grouped(
  'MPLS Traffic Engineering LSA',
  tlvs(
    { 1: ['Router Address', echoed(f['mpls.routerid'])], 2: ['Link Information', link] },
    (type, name) => `${type} - ${name}`,
  ),
);

export const trafficEngineering: Step = (r, p) => {
  r.add(f['lsa.mpls'], true, r.pos, 2);
  runSteps(r, p, [engineering]);
};

export const gracefulRestart = tlvs(
  {
    1: ['Grace Period', echoed(f['v2.grace.period'], (period) => `: ${period} seconds`)],
    2: ['Restart Reason', echoed(f['v2.grace.reason'], (reason) => `: ${REASONS[reason] ?? 'Unknown'} (${reason})`)],
    3: ['Restart IP', echoed(f['v2.grace.ip'])],
  },
  (type, name) => `grace-LSA ${name} (${type})`,
  f['v2.grace'],
);
