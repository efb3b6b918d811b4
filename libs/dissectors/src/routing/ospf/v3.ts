/** The link state advertisements of OSPFv3, RFC 5340 appendix A.4. */
import { fields, flag, ipv4, ipv6, type Packet, PRESENT_ABSENT, type Reader, SET, u8, u16, u32 } from '@dorsal/epan';
import { grouped, ifMore, repeated, runSteps, type Step } from '../../shared/steps.ts';
import { showPrefix } from '../common.ts';
import { common, type Dialect, LINK_TYPES, mark, marksOf, reserved, routerFlags, v3Options } from './common.ts';
import { routerInformation } from './opaque.ts';

const FUNCTION_CODE = 0x1fff;
const External = { tag: 1, forwarding: 2 } as const;
const WORD = 4;

const flags = { base: 'hex', summary: 'set' } as const;
const nameOf = (code: number): string | undefined => kinds[code]?.[0];

const router = fields('ospf.v3.router.lsa', { flags: u8('Flags', { ...flags, bits: routerFlags() }) });

const v = fields('ospf.v3', {
  lsa: u16('LS Type', {
    base: 'hex',
    bits: {
      'lsa.u': flag('LSA Handling', 0x8000, [
        'Treat the LSA as if it had link-local flooding scope',
        'Store and flood the LSA as if the type is understood',
      ]),
      'lsa.s12': u16('Flooding Scope', {
        base: 'hex',
        mask: 0x6000,
        labels: [
          'Link-Local Scoping - Flooded only on originating link',
          'Area Scoping - Flooded only in originating area',
          'AS Scoping - Flooded throughout AS',
          'Reserved',
        ],
      }),
      'lsa.fc': u16('Function Code', { mask: FUNCTION_CODE, labels: nameOf }),
    },
  }),
  'prefix.options': u8('PrefixOptions', {
    ...flags,
    bits: {
      'prefix.options.p': flag('(P) Propagate', 8, SET),
      'prefix.options.mc': flag('(MC) Multicast', 4, SET),
      'prefix.options.la': flag('(LA) Local Address', 2, SET),
      'prefix.options.nu': flag('(NU) NoUnicast', 1, SET),
    },
  }),
  'as.external.flags': u8('Flags', {
    ...flags,
    bits: {
      'as.external.flags.e': flag('(E) External Metric', 4, ['Type 2', 'Type 1']),
      'as.external.flags.f': flag('(F) Forwarding Address', External.forwarding, PRESENT_ABSENT),
      'as.external.flags.t': flag('(T) External Route Tag', External.tag, ['Present', 'Not Present']),
    },
  }),
  'address_prefix.ipv6': ipv6('Address Prefix'),
});

const f = fields('ospf.v3.lsa', {
  do_not_age: flag('Do Not Age', 0x8000),
  type: u8('Type', { labels: LINK_TYPES }),
  interface_id: u32('Interface ID'),
  neighbor_interface_id: u32('Neighbor Interface ID'),
  neighbor_router_id: ipv4('Neighbor Router ID'),
  attached_router: ipv4('Attached Router'),
  destination_router_id: ipv4('Destination Router ID'),
  router_priority: u8('Router Priority'),
  'link_local_interface_address.ipv6': ipv6('Link-local Interface Address'),
  num_prefixes: u32('# prefixes'),
  referenced_ls_type: u16('Referenced LS type', { base: 'hex', labels: nameOf }),
  referenced_link_state_id: ipv4('Referenced Link State ID'),
  referenced_advertising_router: ipv4('Referenced Advertising Router'),
  'forwarding_address.ipv6': ipv6('Forwarding Address'),
  external_route_tag: u32('External Route Tag'),
});

const shortMetric: Step = (r) => r.show(common.metric, 2);

/** `middle` shows the two bytes whose meaning depends on the advertisement. */
function prefix(middle: Step): Step {
  return (r, p) => {
    const bits = r.read(common.prefix_length);
    runSteps(r, p, [v['prefix.options'], middle]);
    showPrefix(r, v['address_prefix.ipv6'], bits, WORD);
  };
}

function showInterfaces(r: Reader, p: Packet): void {
  const entry = [f.type, reserved(1), shortMetric, f.interface_id, f.neighbor_interface_id, f.neighbor_router_id];
  for (let number = 1; r.remaining > 0; number++) runSteps(r, p, [grouped(`Entry #${number}`, ...entry)]);
}

function showExternal(r: Reader, p: Packet): void {
  const present = r.read(v['as.external.flags']);
  runSteps(r, p, [common.metric, prefix(f.referenced_ls_type)]);
  if (present & External.forwarding) r.show(f['forwarding_address.ipv6']);
  if (present & External.tag) r.show(f.external_route_tag);
  if (r.remaining > 0) r.show(f.referenced_link_state_id);
}

const kinds: Dialect['kinds'] = {
  1: [
    'Router-LSA',
    mark('v3.lsa.router', 'Router-LSA'),
    router.flags,
    v3Options,
    ifMore(grouped('Router Interfaces', showInterfaces)),
  ],
  2: ['Network-LSA', mark('v3.lsa.network', 'Network-LSA'), reserved(1), v3Options, repeated(f.attached_router)],
  3: [
    'Inter-Area-Prefix-LSA',
    mark('v3.lsa.interprefix', 'Inter-Area-Prefix-LSA'),
    reserved(1),
    common.metric,
    prefix(reserved(2)),
  ],
  4: [
    'Inter-Area-Router-LSA',
    mark('v3.lsa.interrouter', 'Inter-Area-Router-LSA'),
    reserved(1),
    v3Options,
    reserved(1),
    common.metric,
    f.destination_router_id,
  ],
  5: ['AS-External-LSA', mark('v3.lsa.asext', 'AS-External-LSA'), showExternal],
  6: ['Group-Membership-LSA', mark('v3.lsa.member', 'Group-Membership-LSA')],
  7: ['NSSA-LSA', mark('v3.lsa.nssa', 'NSSA-LSA'), showExternal],
  8: [
    'Link-LSA',
    mark('v3.lsa.link', 'Link-LSA'),
    f.router_priority,
    v3Options,
    f['link_local_interface_address.ipv6'],
    f.num_prefixes,
    repeated(prefix(reserved(2))),
  ],
  9: [
    'Intra-Area-Prefix-LSA',
    mark('v3.lsa.intraprefix', 'Intra-Area-Prefix-LSA'),
    (r) => r.show(f.num_prefixes, 2),
    f.referenced_ls_type,
    f.referenced_link_state_id,
    f.referenced_advertising_router,
    repeated(prefix(shortMetric)),
  ],
  12: ['Router Information Opaque-LSA', mark('v3.lsa.opaque', 'Router Information Opaque-LSA'), routerInformation],
};

export const v3: Dialect = {
  kinds,
  typeOf: (r) => r.u16At(2) & FUNCTION_CODE,
  showIdentity(r, marker) {
    r.showBits(common['lsa.age'], f.do_not_age);
    r.show(v.lsa);
    if (marker) r.add(marker, true, 2, 2);
    r.show(common.link_state_id);
  },
  request: [reserved(2), v.lsa, common.link_state_id, common.advrouter],
  fields: [f, v, router, marksOf(kinds), { v3Options }],
};
