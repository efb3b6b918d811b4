/** Communities: plain (RFC 1997), extended (RFC 4360) and large (RFC 8092). */
import {
  count,
  type Field,
  fields,
  flag,
  hex,
  hexDigits,
  ipv4,
  labelOf,
  none,
  type Reader,
  string,
  u8,
  u16,
  u32,
  u48,
} from '@dorsal/epan';

const EXTENDED_LENGTH = 8;
const WELL_KNOWN: Readonly<Record<number, string>> = {
  4294901760: 'GRACEFUL_SHUTDOWN',
  4294901761: 'ACCEPT_OWN',
  4294902426: 'BLACKHOLE',
  4294967041: 'NO_EXPORT',
  4294967042: 'NO_ADVERTISE',
  4294967043: 'NO_EXPORT_SUBCONFED',
  4294967044: 'NOPEER',
};
const Type = { as2: 0, ipv4: 1, as4: 2, opaque: 3, experimental: 0x80 } as const;
const TYPES: Readonly<Record<number, string>> = {
  [Type.as2]: 'Transitive 2-Octet AS-Specific',
  [Type.ipv4]: 'Transitive IPv4-Address-Specific',
  [Type.as4]: 'Transitive 4-Octet AS-Specific',
  [Type.opaque]: 'Transitive Opaque',
  6: 'Transitive EVPN',
  64: 'Non-Transitive 2-Octet AS-Specific',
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
  stype_tr_exp: subtype('Experimental', { 0: 'OSPF Route Type', 1: 'OSPF Router ID', 5: 'OSPF Domain Identifier' }),
  stype_unknown: u8('Subtype', { base: 'hex', labels: {} }),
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
  value_raw: u48('Raw Value', { base: 'hex' }),
});

export const communityFields = [f, x];

function readCommunity(r: Reader): string {
  if (r.u16At() === 0xffff || r.u16At() === 0) {
    const value = r.read(f['update.path_attribute.community_wellknown']);
    return WELL_KNOWN[value] ?? 'Reserved';
  }
  r.open(f['update.path_attribute.community']);
  const text = `${r.read(f['update.path_attribute.community_as'])}:${r.read(f['update.path_attribute.community_value'])}`;
  r.close()?.append(`: ${text}`);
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
type ReadValue = (r: Reader) => string;

const pair =
  (administrator: Field, number: Field): ReadValue =>
  (r) =>
    `${r.read(administrator)}:${r.read(number)}`;

function readRaw(r: Reader): string {
  return hexDigits(r.read(x.value_raw), 12)
    .replace(/(.{4})(?=.)/g, '$1 ')
    .replace(/\b(?=\w)/g, '0x');
}

function readRouteType(r: Reader): string {
  const [area, type] = [r.read(x['value_ospf_rtype.area']), r.read(x['value_ospf_rtype.type'])];
  r.show(x['value_ospf_rtype.options']);
  return `Area: ${area}, Type: ${ROUTE_TYPES[type] ?? 'Unknown'}`;
}

const LAYOUTS: Readonly<
  Record<number, readonly [subtype: Field<number>, value: (subtype: number) => ReadValue | undefined]>
> = {
  [Type.as2]: [x.stype_tr_as2, () => pair(x.value_as2, x.value_an4)],
  [Type.ipv4]: [x.stype_tr_IP4, () => pair(x.value_IP4, x.value_an2)],
  [Type.as4]: [x.stype_tr_as4, () => pair(x.value_as4, x.value_an2)],
  [Type.opaque]: [x.stype_tr_opaque, (code) => (code === 6 ? readRouteType : undefined)],
  [Type.experimental]: [x.stype_tr_exp, (code) => [readRouteType, (r: Reader) => `${r.read(x.value_ospf_rid)}`][code]],
};

function showExtended(r: Reader): void {
  r.open(f.ext_community, r.length);
  const type = r.read(x.type);
  const [field, readerOf] = LAYOUTS[type] ?? [x.stype_unknown];
  const code = r.read(field);
  const value = (readerOf?.(code) ?? readRaw)(r);
  const name = labelOf(field.options.labels ?? {}, code) ?? `Unknown subtype ${hex(code, 2)}`;
  r.close()?.setLabel(`${name}: ${value} [${TYPES[type] ?? 'Unknown community'}]`);
}

export function showExtendedCommunities(r: Reader): void {
  r.open(f.ext_communities)?.append(
    `: (${count(Math.floor(r.remaining / EXTENDED_LENGTH), 'community', 'communities')})`,
  );
  while (r.remaining > 0) showExtended(r.take(EXTENDED_LENGTH));
  r.close();
}
