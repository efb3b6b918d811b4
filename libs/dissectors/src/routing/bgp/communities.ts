/** Communities: plain (RFC 1997), extended (RFC 4360) and large (RFC 8092). */
import {
  bytes,
  count,
  ether,
  type Field,
  fields,
  flag,
  float,
  hex,
  ipv4,
  labelOf,
  none,
  type Packet,
  type Reader,
  SET,
  string,
  u8,
  u16,
  u32,
  u48,
  YES_NO,
} from '@dorsal/epan';
import { DSCP_LABELS } from '../../network/common.ts';
import { numbered } from '../../shared/steps.ts';
import { labelFields, noteTunnel } from './labels.ts';

const EXTENDED_LENGTH = 8;
const WELL_KNOWN: Readonly<Record<number, string>> = {
  ...numbered(0xffff0000, 'GRACEFUL_SHUTDOWN', 'ACCEPT_OWN'),
  ...numbered(0xffff029a, 'BLACKHOLE'),
  ...numbered(0xffffff01, 'NO_EXPORT', 'NO_ADVERTISE', 'NO_EXPORT_SUBCONFED', 'NOPEER'),
};
const Type = { as2: 0, ipv4: 1, as4: 2, opaque: 3, evpn: 6, localAs2: 0x40, experimental: 0x80 } as const;
const TYPES: Readonly<Record<number, string>> = {
  [Type.as2]: 'Transitive 2-Octet AS-Specific',
  [Type.ipv4]: 'Transitive IPv4-Address-Specific',
  [Type.as4]: 'Transitive 4-Octet AS-Specific',
  [Type.opaque]: 'Transitive Opaque',
  [Type.evpn]: 'Transitive EVPN',
  [Type.localAs2]: 'Non-Transitive 2-Octet AS-Specific',
  65: 'Non-Transitive IPv4-Address-Specific',
  66: 'Non-Transitive 4-Octet AS-Specific',
  67: 'Non-Transitive Opaque',
  [Type.experimental]: 'Generic Transitive Experimental Use',
  136: 'Transitive Experimental EIGRP',
};
const SUBTYPES = {
  2: 'Route Target',
  3: 'Route Origin',
  5: 'OSPF Domain Identifier',
  7: 'OSPF Router ID',
  8: 'BGP Data Collection',
  9: 'Source AS',
  10: 'L2VPN Identifier',
  11: 'VRF Route Import',
};
const ROUTE_TYPES: Readonly<Record<number, string>> = {
  1: 'Router',
  2: 'Network',
  3: 'Summary',
  5: 'External',
  7: 'NSSA External',
  129: 'MPLS-VPN Sham',
};

const TUNNELS: Readonly<Record<number, string>> = {
  1: 'L2TPv3 over IP',
  2: 'GRE',
  7: 'IP in IP',
  ...numbered(
    8,
    ...['VXLAN', 'NVGRE', 'MPLS', 'MPLS in GRE', 'VxLAN GPE', 'MPLS in UDP'].map((name) => `${name} Encapsulation`),
  ),
};

const subtype = (kind: string, labels: Readonly<Record<number, string>>): Field<number> =>
  u8(`Subtype (${kind})`, { base: 'hex', labels });

const f = fields('bgp', {
  'update.path_attribute.communities': none('Communities'),
  'update.path_attribute.community': none('Community'),
  'update.path_attribute.community_wellknown': u32('Community Well-known', { base: 'hex', labels: WELL_KNOWN }),
  'update.path_attribute.community_as': u16('Community AS'),
  'update.path_attribute.community_value': u16('Community value'),
  large_communities: string('Large communities'),
  'large_communities.ga': u32('Global Administrator'),
  'large_communities.ldp1': u32('Local Data Part 1'),
  'large_communities.ldp2': u32('Local Data Part 2'),
  ext_communities: none('Carried extended communities'),
  ext_community: none('Community'),
});

const x = fields('bgp.ext_com', {
  type: u8('Type', {
    base: 'hex',
    labels: TYPES,
    bits: {
      'type.auth': flag('IANA Authority', 0x80, [
        'Allocated on Standard Action, Early Allocation or Experimental Basis',
        'Allocated on First Come First Serve Basis',
      ]),
      'type.tran': flag('Transitive across ASes', 0x40, ['Non-transitive', 'Transitive']),
    },
  }),
  stype_tr_as2: subtype('AS2', SUBTYPES),
  stype_tr_IP4: subtype('IPv4', SUBTYPES),
  stype_tr_as4: subtype('AS4', SUBTYPES),
  stype_tr_opaque: subtype('Opaque', {
    1: 'Cost',
    6: 'OSPF Route Type',
    11: 'Color',
    12: 'Encapsulation',
    13: 'Default Gateway',
  }),
  stype_tr_exp: subtype('Experimental', {
    0: 'OSPF Route Type',
    1: 'OSPF Router ID',
    5: 'OSPF Domain Identifier',
    ...numbered(
      6,
      ...['traffic-rate', 'traffic-action', 'redirect AS 2 bytes', 'traffic-remarking'].map(
        (name) => `Flow spec ${name}`,
      ),
    ),
  }),
  stype_unknown: u8('Subtype', { base: 'hex' }),
  stype_tr_evpn: subtype('EVPN', [
    'MAC Mobility',
    'ESI MPLS Label',
    'ES Import',
    "EVPN Router's MAC",
    'Layer 2 Attributes',
    'E-Tree',
    'DF Election',
  ]),
  stype_ntr_as2: subtype('Non-transitive AS2', { 4: 'Link Bandwidth' }),
  tunnel_type: u16('Tunnel type', { labels: TUNNELS }),
  value_link_bw: float('Link bandwidth'),
  value_as2: u16('2-Octet AS'),
  value_as4: u32('4-Octet AS'),
  value_IP4: ipv4('IPv4 address'),
  value_an2: u16('2-Octet AN'),
  value_an4: u32('4-Octet AN'),
  'value_ospf_rtype.area': ipv4('Area ID'),
  'value_ospf_rtype.type': u8('Route type', { labels: ROUTE_TYPES }),
  'value_ospf_rtype.options': u8('Options', {
    base: 'hex',
    format: (options) => `${hex(options, 2)} (Metric: Type-${(options & 1) + 1})`,
    bits: { 'value_ospf_rtype.options.mt': flag('Metric type', 1, ['Type-2', 'Type-1']) },
  }),
  value_ospf_rid: ipv4('Router ID'),
  value_fs_dscp: u8('Remarking value', { base: 'hex', mask: 0x3f, labels: DSCP_LABELS }),
  value_raw: u48('Raw Value', { base: 'hex', format: rawText }),
});

const REDUNDANCY = ['Single-Active redundancy', 'All-Active redundancy'] as const;

const evpn = fields('bgp.ext_com_evpn', {
  isSingleActive: flag('Single active bit', 0x01, REDUNDANCY, { name: 'bgp.ext_com_l2.esi_label_flag' }),
  'mmac.flags': u8('Flags', { base: 'hex', bits: { 'mmac.flags.sticky': flag('Sticky/Static MAC', 1, YES_NO) } }),
  'mmac.seq': u32('Sequence number'),
  'esi.rt': ether('ES-Import Route Target'),
  'esi.router_mac': ether("Router's MAC"),
});

const flow = fields('bgp.ext_com_flow', {
  rate_limit: float('Rate shaper'),
  unused: bytes('5 Bytes', { name: 'bgp.flowspec_ext_com.emptybytes', size: 5 }),
  sample: flag('Sample', 0x02, SET),
  traff_act: flag('Terminal action', 0x01, SET),
});

export const communityFields = [f, x, evpn, flow];

function readCommunity(r: Reader): string {
  if (r.u16At() === 0xffff || r.u16At() === 0) {
    const value = r.read(f['update.path_attribute.community_wellknown']);
    return WELL_KNOWN[value] ?? 'Reserved';
  }
  r.open(f['update.path_attribute.community']);
  const text = `${r.read(f['update.path_attribute.community_as'])}:${r.read(f['update.path_attribute.community_value'])}`;
  r.close()?.append(`: ${text} `);
  return text;
}

export function showCommunities(r: Reader): void {
  let text = ': ';
  r.open(f['update.path_attribute.communities']);
  while (r.remaining > 0) text += `${readCommunity(r)} `;
  r.close()?.append(text);
  r.parent?.append(text);
}

export function showLargeCommunities(r: Reader): void {
  r.parent?.append(':');
  while (r.remaining > 0) {
    const text = [0, 4, 8].map((offset) => r.u32At(r.pos + offset)).join(':');
    r.parent?.append(` ${text}`);
    r.enter(r.add(f.large_communities, text, r.pos, 12));
    r.showAll(f['large_communities.ga'], f['large_communities.ldp1'], f['large_communities.ldp2']);
    r.close();
  }
}

/** Shows the six bytes of a value, and returns their summary. */
type ReadValue = (r: Reader, p: Packet) => string;

const pair =
  (administrator: Field, number: Field): ReadValue =>
  (r) =>
    `${r.read(administrator)}:${r.read(number)}`;

function rawText(value: bigint): string {
  return [32n, 16n, 0n].map((shift) => hex((value >> shift) & 0xffffn, 4)).join(' ');
}

const readRaw: ReadValue = (r) => rawText(r.read(x.value_raw));
const readRouterId: ReadValue = (r) => `${r.read(x.value_ospf_rid)}`;
const readImport: ReadValue = (r) => `RT: ${r.read(evpn['esi.rt'])}`;
const readRouterMac: ReadValue = (r) => `Router's MAC: ${r.read(evpn['esi.router_mac'])}`;

const readRedirect: ReadValue = (r, p) => `RT ${pair(x.value_as2, x.value_an4)(r, p)}`;
const readRemarking: ReadValue = (r) => DSCP_LABELS[r.skip(5).read(x.value_fs_dscp)] ?? 'Unknown';

function readTunnel(r: Reader, p: Packet): string {
  const type = r.skip(4).read(x.tunnel_type);
  noteTunnel(p, type);
  return TUNNELS[type] ?? 'Unknown';
}

function readSegmentLabel(r: Reader): string {
  const isSingle = r.read(evpn.isSingleActive);
  const { mpls_label_value, derivedLabel, mpls_traffic_class, mpls_bottom_stack } = labelFields;
  const label = r.skip(2).showBits(mpls_label_value, derivedLabel, mpls_traffic_class, mpls_bottom_stack);
  return `${REDUNDANCY[isSingle ? 0 : 1]}, Label: ${label >> 4}`;
}

function readAction(r: Reader): string {
  r.show(flow.unused);
  const bits = r.showBits(flow.sample, flow.traff_act);
  return `Sample: ${bits & 2 ? 'Yes' : 'No'}, Terminal: ${bits & 1 ? 'Yes' : 'No'}`;
}

function readWideNumber(r: Reader): string {
  const system = r.read(x.value_as4);
  return `${system >>> 16}.${system & 0xffff}(${system}):${r.read(x.value_an2)}`;
}

function speed(field: Field<number>): ReadValue {
  return (r) => `ASN ${r.read(x.value_as2)}, ${((r.read(field) * 8) / 1e6).toFixed(3)} Mbps`;
}

function readMobility(r: Reader): string {
  const isSticky = r.read(evpn['mmac.flags']) & 1;
  r.skip(1).show(evpn['mmac.seq']);
  return isSticky ? 'Sticky MAC' : 'Movable MAC';
}

function readRouteType(r: Reader): string {
  const [area, type] = [r.read(x['value_ospf_rtype.area']), r.read(x['value_ospf_rtype.type'])];
  r.show(x['value_ospf_rtype.options']);
  return `Area: ${area}, Type: ${ROUTE_TYPES[type] ?? 'Unknown'}`;
}

/** The field of a type's subtypes, how its values are usually read, and the subtypes that differ. */
type Layout = readonly [subtype: Field<number>, usual: ReadValue, special?: Readonly<Record<number, ReadValue>>];

const LAYOUTS: Readonly<Record<number, Layout>> = {
  [Type.as2]: [x.stype_tr_as2, pair(x.value_as2, x.value_an4)],
  [Type.ipv4]: [x.stype_tr_IP4, pair(x.value_IP4, x.value_an2)],
  [Type.as4]: [x.stype_tr_as4, readWideNumber],
  [Type.opaque]: [x.stype_tr_opaque, readRaw, { 6: readRouteType, 12: readTunnel }],
  [Type.evpn]: [x.stype_tr_evpn, readRaw, { 0: readMobility, 1: readSegmentLabel, 2: readImport, 3: readRouterMac }],
  [Type.localAs2]: [x.stype_ntr_as2, pair(x.value_as2, x.value_an4), { 4: speed(x.value_link_bw) }],
  [Type.experimental]: [
    x.stype_tr_exp,
    readRaw,
    { 0: readRouteType, 1: readRouterId, 6: speed(flow.rate_limit), 7: readAction, 8: readRedirect, 9: readRemarking },
  ],
};

function showExtended(r: Reader, p: Packet): void {
  r.open(f.ext_community, r.length);
  const type = r.read(x.type);
  const [field, usual, special] = LAYOUTS[type] ?? [x.stype_unknown, readRaw];
  const code = r.read(field);
  const value = (special?.[code] ?? usual)(r, p);
  const name =
    labelOf(field.options.labels ?? {}, code) ??
    `Unknown ${LAYOUTS[type] ? '' : `type ${hex(type, 2)} `}subtype ${hex(code, 2)}`;
  r.close()?.setLabel(`${name}: ${value} [${TYPES[type] ?? 'Unknown community'}]`);
}

export function showExtendedCommunities(r: Reader, p: Packet): void {
  r.open(f.ext_communities)?.append(
    `: (${count(Math.floor(r.remaining / EXTENDED_LENGTH), 'community', 'communities')})`,
  );
  while (r.remaining > 0) showExtended(r.take(EXTENDED_LENGTH), p);
  r.close();
}
