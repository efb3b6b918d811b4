/** The UPDATE message and its path attributes. */
import {
  type Address,
  bytes,
  type Field,
  fields,
  flag,
  hex,
  ipv4,
  ipv6,
  none,
  type Packet,
  pref,
  preferences,
  type Reader,
  SET,
  string,
  u8,
  u16,
  u32,
  u64,
} from '@dorsal/epan';
import { AddressFamily } from '../../network/address-families.ts';
import { echoed, type Kinds, namesOf, type Step, showKind } from '../../shared/steps.ts';
import { attributeFields, showMulticastTunnel, showSegmentIds } from './attributes.ts';
import { communityFields, showCommunities, showExtendedCommunities, showLargeCommunities } from './communities.ts';
import { evpnFields, showEvpnRoutes } from './evpn.ts';
import { afi, Safi, safi } from './families.ts';
import { flowSpecFields, showFlowSpecs } from './flow-spec.ts';
import { hasPrefixes, isVpn, type PrefixList, f as prefix, readDistinguisher, showPrefixes } from './prefixes.ts';

const Flag = { optional: 0x80, transitive: 0x40, partial: 0x20, extendedLength: 0x10 } as const;
const ORIGINS = ['IGP', 'EGP', 'INCOMPLETE'];
/** By type: its name, and how its numbers are written. */
const SEGMENTS: Readonly<Record<number, readonly [name: string, open: string, separator: string, close: string]>> = {
  1: ['AS_SET', '{', ', ', '}'],
  2: ['AS_SEQUENCE', '', ' ', ''],
  3: ['AS_CONFED_SEQUENCE', '(', ' ', ')'],
  4: ['AS_CONFED_SET', '[', ', ', ']'],
};

const flagBits = {
  'flags.optional': flag('Optional', Flag.optional, SET),
  'flags.transitive': flag('Transitive', Flag.transitive, SET),
  'flags.partial': flag('Partial', Flag.partial, SET),
  'flags.extended_length': flag('Extended-Length', Flag.extendedLength, SET),
};

function flagsText(flags: number): string {
  const set = Object.values(flagBits)
    .filter(({ mask }) => flags & mask)
    .map(({ title }) => title);
  const clear = [
    !(flags & Flag.optional) && 'Well-known',
    !(flags & Flag.transitive) && 'Non-transitive',
    !(flags & Flag.partial) && 'Complete',
  ];
  return [hex(flags, 2), ...set, ...clear.filter(Boolean)].join(', ');
}

const f = fields('bgp.update', {
  'withdrawn_routes.length': u16('Withdrawn Routes Length'),
  withdrawn_routes: none('Withdrawn Routes'),
  'path_attributes.length': u16('Total Path Attribute Length'),
  path_attributes: none('Path attributes'),
  'path_attributes.unknown': none('Unknown Path attributes'),
  path_attribute: none('Path Attribute'),
  nlri: none('Network Layer Reachability Information (NLRI)'),
});

const a = fields('bgp.update.path_attribute', {
  flags: u8('Flags', {
    base: 'hex',
    format: flagsText,
    bits: { ...flagBits, 'flags.unused': u8('Unused', { base: 'hex', mask: 0x0f }) },
  }),
  length: u16('Length'),
  origin: u8('Origin', { labels: ORIGINS }),
  as_path_segment: none('AS Path segment'),
  'as_path_segment.type': u8('Segment type', { labels: namesOf(SEGMENTS) }),
  'as_path_segment.length': u8('Segment length (number of ASN)'),
  'as_path_segment.as2': u16('AS2'),
  'as_path_segment.as4': u32('AS4'),
  next_hop: ipv4('Next hop'),
  multi_exit_disc: u32('Multiple exit discriminator'),
  local_pref: u32('Local preference'),
  aggregator_as: u32('Aggregator AS'),
  aggregator_origin: ipv4('Aggregator origin'),
  originator_id: ipv4('Originator identifier'),
  clusters: bytes('Cluster List', { name: 'bgp.path_attribute.cluster_list' }),
  cluster: ipv4('Cluster ID', { name: 'bgp.path_attribute.cluster_id' }),
  mp_reach_nlri: none(f.nlri.title),
  mp_unreach_nlri: none('Withdrawn Routes'),
  'mp_unreach_nlri.afi': afi(),
  'mp_unreach_nlri.safi': safi(),
});

const reach = fields('bgp.update.path_attribute.mp_reach_nlri', {
  afi: afi(),
  safi: safi(),
  next_hop: bytes('Next hop'),
  'next_hop.rd': string('Route Distinguisher'),
  'next_hop.ipv4': ipv4('IPv4 Address'),
  'next_hop.ipv6': ipv6('IPv6 Address'),
  'next_hop.ipv6.link_local': ipv6('Link-local Address'),
  nbr_snpa: u8('Number of Subnetwork points of attachment (SNPA)'),
});

/** Whether the peers agreed on four-byte numbers is often not in the capture, so see whether two-byte ones fit. */
function hasShortNumbers(r: Reader): boolean {
  let at = r.pos;
  while (at + 2 < r.captured && SEGMENTS[r.u8At(at)] && r.u16At(at + 2) !== 0) at += 2 + r.u8At(at + 1) * 2;
  return at === r.length;
}

export const updatePrefs = preferences('bgp', {
  asn_len: pref.choice('The size of the numbers in an AS_PATH', 'auto', {
    auto: ['Auto-detect'],
    two: ['2 octet', '2'],
    four: ['4 octet', '4'],
  }),
});

function path(mayBeShort: boolean): Step {
  return (r, p) => {
    const size = p.preference(updatePrefs.asn_len);
    const isShort = mayBeShort && (size === 'auto' ? hasShortNumbers(r) : size === 'two');
    const field = isShort ? a['as_path_segment.as2'] : a['as_path_segment.as4'];
    r.parent?.append(r.remaining > 0 ? ': ' : ': empty');
    while (r.remaining > 0) {
      r.open(a.as_path_segment);
      const [, open, separator, close] = SEGMENTS[r.read(a['as_path_segment.type'])] ?? SEGMENTS[2];
      const numbers = Array.from({ length: r.read(a['as_path_segment.length']) }, () => r.read(field));
      r.close()?.append(`: ${open}${numbers.join(separator)}${close}`);
      r.parent?.append(`${open}${numbers.join(separator)}${close} `);
    }
  };
}

function showAggregator(r: Reader): void {
  const [number, origin] = [r.read(a.aggregator_as, r.remaining === 6 ? 2 : 4), r.read(a.aggregator_origin)];
  r.parent?.append(`: AS: ${number} origin: ${origin}`);
}

const metric = fields('bgp.update.attribute.aigp', {
  head: none('AIGP Attribute', { name: 'bgp.update.path_attribute.aigp' }),
  type: u8('AIGP attribute type', { labels: { 1: 'Type AIGP TLV' } }),
  length: u16('AIGP TLV length'),
  accu_igp_metric: u64('AIGP Accumulated IGP Metric'),
});

function showMetric(r: Reader): void {
  r.open(metric.head);
  r.showAll(metric.type, metric.length);
  const total = r.read(metric.accu_igp_metric);
  r.close()?.append(`: ${total}`);
  r.parent?.append(`: ${total}`);
}

function showClusters(r: Reader): void {
  const clusters: Address[] = [];
  r.open(a.clusters);
  while (r.remaining > 0) clusters.push(r.read(a.cluster));
  r.close()?.setValueLabel(clusters.join(' '));
  r.parent?.append(`: ${clusters.join(' ')}`);
}

function showNextHop(r: Reader, hasDistinguisher: boolean): void {
  const parts: string[] = [];
  r.open(reach.next_hop);
  r.skip(1);
  for (let isFirst = true; r.remaining > 0; isFirst = false) {
    if (hasDistinguisher) {
      const distinguisher = readDistinguisher(r);
      r.add(reach['next_hop.rd'], distinguisher, r.pos - 8, 8);
      parts.push(` RD=${distinguisher}`);
    }
    if (r.remaining === 4) parts.push(`${hasDistinguisher ? 'IPv4=' : ''}${r.read(reach['next_hop.ipv4'])}`);
    else if (isFirst)
      parts.push(`${parts.length === 0 && r.remaining === 16 ? '' : 'IPv6='}${r.read(reach['next_hop.ipv6'])}`);
    else parts.push(`Link-local=${r.read(reach['next_hop.ipv6.link_local'])}`);
  }
  r.close()?.setValueLabel(parts.join(' '));
}

function showRoutes(
  r: Reader,
  p: Packet,
  head: Field,
  list: PrefixList | undefined,
  subsequent: number = Safi.unicast,
): void {
  r.open(head, r.remaining);
  if (subsequent === Safi.evpn) showEvpnRoutes(r, p);
  else if (list && subsequent === Safi.flowSpec) showFlowSpecs(r, list.field.type === 'ipv6');
  else if (list && hasPrefixes(subsequent)) showPrefixes(r, list, subsequent);
  r.close();
}

function byFamily(title: string, v4: Field<Address>, v6: Field<Address>): Readonly<Record<number, PrefixList>> {
  return { [AddressFamily.ipv4]: { title, field: v4 }, [AddressFamily.ipv6]: { title, field: v6 } };
}

const REACHABLE = byFamily('MP Reach NLRI', prefix.mp_reach_nlri_ipv4_prefix, prefix.mp_reach_nlri_ipv6_prefix);
const UNREACHABLE = byFamily('MP Unreach NLRI', prefix.mp_unreach_nlri_ipv4_prefix, prefix.mp_unreach_nlri_ipv6_prefix);

function showReachable(r: Reader, p: Packet): void {
  const [family, subsequent] = [r.read(reach.afi), r.read(reach.safi)];
  showNextHop(r.take(1 + r.u8At()), isVpn(subsequent));
  r.show(reach.nbr_snpa);
  showRoutes(r, p, a.mp_reach_nlri, REACHABLE[family], subsequent);
}

function showUnreachable(r: Reader, p: Packet): void {
  const [family, subsequent] = [r.read(a['mp_unreach_nlri.afi']), r.read(a['mp_unreach_nlri.safi'])];
  showRoutes(r, p, a.mp_unreach_nlri, UNREACHABLE[family], subsequent);
}

const ATTRIBUTES: Kinds = {
  1: ['ORIGIN', echoed(a.origin, (origin) => `: ${ORIGINS[origin] ?? 'Unknown'}`)],
  2: ['AS_PATH', path(true)],
  3: ['NEXT_HOP', echoed(a.next_hop, (address) => `: ${address} `)],
  4: ['MULTI_EXIT_DISC', echoed(a.multi_exit_disc)],
  5: ['LOCAL_PREF', echoed(a.local_pref)],
  6: ['ATOMIC_AGGREGATE'],
  7: ['AGGREGATOR', showAggregator],
  8: ['COMMUNITIES', showCommunities],
  9: ['ORIGINATOR_ID', echoed(a.originator_id, (address) => `: ${address} `)],
  10: ['CLUSTER_LIST', showClusters],
  14: ['MP_REACH_NLRI', showReachable],
  15: ['MP_UNREACH_NLRI', showUnreachable],
  16: ['EXTENDED_COMMUNITIES', showExtendedCommunities],
  17: ['AS4_PATH', path(false)],
  18: ['AS4_AGGREGATOR', showAggregator],
  22: ['PMSI_TUNNEL_ATTRIBUTE', showMulticastTunnel],
  23: ['TUNNEL_ENCAPSULATION_ATTRIBUTE'],
  26: ['AIGP', showMetric],
  29: ['BGP-LS Attribute'],
  32: ['LARGE_COMMUNITY', showLargeCommunities],
  33: ['BGPsec_PATH'],
  40: ['BGP Prefix-SID', showSegmentIds],
  128: ['ATTR_SET'],
};

const types = fields('bgp.update.path_attribute', { type_code: u8('Type Code', { labels: namesOf(ATTRIBUTES) }) });

export const updateFields = [
  f,
  a,
  reach,
  types,
  prefix,
  metric,
  ...communityFields,
  ...evpnFields,
  ...attributeFields,
  ...flowSpecFields,
];

function showAttribute(r: Reader, p: Packet): void {
  const item = r.open(f.path_attribute);
  const [flags, type] = [r.read(a.flags), r.read(types.type_code)];
  item?.append(` - ${ATTRIBUTES[type]?.[0] ?? `Unknown (${type})`}`);
  showKind(
    r.take(r.read(a.length, flags & Flag.extendedLength ? 2 : 1)),
    p,
    ATTRIBUTES[type],
    f['path_attributes.unknown'],
  );
  r.close();
}

export function showUpdate(r: Reader, p: Packet): void {
  const withdrawn = r.take(r.read(f['withdrawn_routes.length']));
  if (withdrawn.length > 0)
    showRoutes(withdrawn, p, f.withdrawn_routes, { title: 'Withdrawn route', field: prefix.withdrawn_prefix });
  const attributes = r.take(r.read(f['path_attributes.length']));
  if (attributes.length > 0) {
    attributes.open(f.path_attributes, attributes.length);
    while (attributes.remaining > 0) showAttribute(attributes, p);
    attributes.close();
  }
  if (r.remaining > 0) showRoutes(r, p, f.nlri, { title: 'NLRI', field: prefix.nlri_prefix });
}
