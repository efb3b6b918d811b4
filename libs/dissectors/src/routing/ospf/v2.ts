/** The link state advertisements of OSPFv2, RFC 2328 appendix A.4. */
import { fields, flag, ipv4, type Packet, type Reader, u8, u16, u24, u32, YES_NO } from '@dorsal/epan';
import { namesOf, packed, repeated, type Step, showKind, skipped } from '../../shared/steps.ts';
import { common, type Dialect, LINKS, link, mark, marksOf, routerFlags, stubbyOptions, v2Options } from './common.ts';
import { OPAQUE_KINDS, opaqueFields } from './opaque.ts';

const TYPE_OFFSET = 3;
const TRAFFIC_ENGINEERING = 1;
const NOT_SO_STUBBY = 7;
const OPAQUE_TYPE_OFFSET = 4;

const router = fields('ospf.v2.router.lsa', {
  flags: u8('Flags', {
    base: 'hex',
    summary: 'set',
    bits: { 'flags.h': flag('(H) flag', 0x80, YES_NO), 'flags.n': flag('(N) flag', 0x10, YES_NO), ...routerFlags() },
  }),
});

const f = fields('ospf.lsa', {
  donotage: u16('Do Not Age Flag', { mask: 0x8000 }),
  id: ipv4('Link State ID'),
  opaqueType: u8('Link State ID Opaque Type', { name: 'ospf.lsid_opaque_type', labels: namesOf(OPAQUE_KINDS) }),
  opaqueId: u24('Link State ID Opaque ID', { name: 'ospf.lsid.opaque_id' }),
  instancePadding: u8('Link State ID TE-LSA Reserved', { name: 'ospf.lsid_te_lsa.reserved' }),
  instance: u16('Link State ID TE-LSA Instance', { name: 'ospf.lsid_te_lsa.instance' }),
  number_of_links: u16('Number of Links'),
  'router.nummetrics': u8('Number of Metrics', { format: (number) => `${number} - TOS` }),
  'router.metric0': u16('0 Metric'),
  'network.netmask': ipv4('Netmask'),
  'network.attchrtr': ipv4('Attached Router'),
  'asbr.netmask': ipv4('Netmask'),
  tos: u8('TOS'),
  externalTos: u8('TOS', { name: 'ospf.lsa.tos', mask: 0x7f }),
  'asext.netmask': ipv4('Netmask'),
  'asext.type': flag('External Type', 0x80, [
    'Type 2 (metric is larger than any other link state path)',
    'Type 1 (metric is specified in the same units as interface cost)',
  ]),
  'asext.fwdaddr': ipv4('Forwarding Address'),
  'asext.extrttag': u32('External Route Tag'),
});

function showLink(r: Reader): void {
  const [name, meaning] = LINKS[r.u8At(r.pos + 8)] ?? ['Unknown', 'Unknown link ID'];
  r.group();
  const id = r.read(link.linkid);
  r.last?.append(` - ${meaning}`);
  const data = r.read(link.linkdata);
  r.show(link.linktype);
  const [others, metric] = [r.read(f['router.nummetrics']), r.read(f['router.metric0'])];
  r.skip(others * 4)
    .close()
    ?.setLabel(`Type: ${name.padEnd(8)} ID: ${`${id}`.padEnd(15)} Data: ${`${data}`.padEnd(15)} Metric: ${metric}`);
}

function showOpaque(r: Reader, p: Packet): void {
  showKind(r, p, OPAQUE_KINDS[r.u8At(OPAQUE_TYPE_OFFSET)]);
}

const summary: Step[] = [f['asbr.netmask'], repeated(f.tos, common.metric)];
const external: Step[] = [
  f['asext.netmask'],
  repeated(packed(f['asext.type'], f.externalTos), common.metric, f['asext.fwdaddr'], f['asext.extrttag']),
];
const opaque = mark('lsa.opaque', 'Opaque LSA');

const kinds: Dialect['kinds'] = {
  1: ['Router-LSA', mark('lsa.router', 'Router LSA'), router.flags, skipped(1), f.number_of_links, repeated(showLink)],
  2: ['Network-LSA', mark('lsa.network', 'Network LSA'), f['network.netmask'], repeated(f['network.attchrtr'])],
  3: ['Summary-LSA (IP network)', mark('lsa.summary', 'Summary LSA (IP Network)'), ...summary],
  4: ['Summary-LSA (ASBR)', mark('lsa.asbr', 'Summary LSA (ASBR)'), ...summary],
  5: ['AS-External-LSA (ASBR)', mark('lsa.asext', 'AS-External LSA (ASBR)'), ...external],
  6: ['Group Membership LSA', mark('lsa.member', 'Group Membership LSA')],
  7: ['NSSA AS-External-LSA', mark('lsa.nssa', 'NSSA AS-External LSA'), ...external],
  8: ['External Attributes LSA', mark('lsa.attr', 'External Attributes LSA')],
  9: ['Opaque LSA, Link-local scope', opaque, showOpaque],
  10: ['Opaque LSA, Area-local scope', opaque, showOpaque],
  11: ['Opaque LSA, AS-local scope', opaque, showOpaque],
};

const types = fields('ospf', { lsa: u8('LS Type', { labels: namesOf(kinds) }) });

export const v2: Dialect = {
  kinds,
  typeOf: (r) => r.u8At(TYPE_OFFSET),
  showIdentity(r, marker) {
    r.showBits(common['lsa.age'], f.donotage);
    r.showAll(r.u8At(TYPE_OFFSET) === NOT_SO_STUBBY ? stubbyOptions : v2Options, types.lsa);
    if (marker) r.add(marker, true, TYPE_OFFSET, 1);
    if (marker !== opaque) r.show(f.id);
    else if (r.read(f.opaqueType) === TRAFFIC_ENGINEERING) r.showAll(f.instancePadding, f.instance);
    else r.show(f.opaqueId);
  },
  request: [(r) => r.show(types.lsa, 4), common.link_state_id, common.advrouter],
  fields: [f, router, types, marksOf(kinds), { v2Options, stubbyOptions }, ...opaqueFields],
};
