/** Opaque advertisements, RFC 5250: router information, and the extended prefixes of segment routing. */
import {
  ENABLED,
  eachTlv,
  type Field,
  fields,
  flag,
  ipv4,
  type Reader,
  SET,
  SUPPORTED,
  string,
  u8,
  u16,
  u24,
  u32,
  YES_NO,
} from '@dorsal/epan';
import { echoed, grouped, type Kinds, namesOf, repeated, type Step, showKind } from '../../shared/steps.ts';
import { CAPABLE } from '../common.ts';
import { common, LINKS, link, reserved } from './common.ts';
import { f as engineering, gracefulRestart, trafficEngineering } from './engineering.ts';

const ROUTE_TYPES: Readonly<Record<number, string>> = {
  0: 'Unspecified',
  1: 'Intra-Area',
  3: 'Inter-Area',
  5: 'AS-External',
  7: 'NSSA-External',
};

const f = fields('ospf', {
  dynhostname: string('Dynamic Hostname'),
  lsa_sa: u8('SR-Algorithm', { labels: ['Shortest Path First', 'Strict Shortest Path First'] }),
  'ri.options': u8('RI Options', {
    base: 'hex',
    summary: 'set',
    bits: {
      'ri.options.grc': flag('(GRC) Graceful Restart', 0x80, CAPABLE),
      'ri.options.grh': flag('(GRH) Graceful Restart Helper', 0x40, ENABLED),
      'ri.options.srs': flag('Stub Router Support', 0x20, YES_NO),
      'ri.options.tes': flag('(TES) Traffic Engineering', 0x10, SUPPORTED),
      'ri.options.p2plan': flag('(P2PLAN) Point-to-point over LAN', 8, CAPABLE),
      'ri.options.ete': flag('(ETE) Experimental TE', 4, CAPABLE),
      'ri.options.host': flag('Host Router', 1, CAPABLE),
    },
  }),
});

const t = fields('ospf.tlv', {
  range_size: u24('Range Size'),
  sid_label: u32('SID/Label'),
  preference: u8('Preference'),
  igp_msd_type: u8('MSD Type', { labels: ['Reserved', 'Base MPLS Imposition'] }),
  igp_msd_value: u8('MSD Value'),
  'extlink.weight': u8('Weight'),
  'extlink.nbr': ipv4('Neighbor ID'),
  'adjsid.flags': u8('Flags', {
    base: 'hex',
    summary: 'set',
    bits: {
      'adjsid.flags.b': flag('(B) Backup Flag', 0x80, SET),
      'adjsid.flags.v': flag('(V) Value/Index Flag', 0x40, SET),
      'adjsid.flags.l': flag('(L) Local/Global Flag', 0x20, SET),
      'adjsid.flags.g': flag('(G) Group Flag', 0x10, SET),
      'adjsid.flags.p': flag('(P) Persistent Flag', 8, SET),
    },
  }),
  'extlink.mt_id': u8('Multi-Topology ID'),
  'extpfx.rotuetype': u8('Route Type', { labels: ROUTE_TYPES }),
  'extpfx.af': u8('Address Family', { labels: ['IPv4 Unicast'] }),
  'extpfx.flags': u8('Flags', {
    base: 'hex',
    summary: 'set',
    bits: { 'extpfx.flags.a': flag('(A) Attach Flag', 0x80, SET), 'extpfx.flags.n': flag('(N) Node Flag', 0x40, SET) },
  }),
  'extpfx_range.flags': u8('Flags', {
    base: 'hex',
    summary: 'set',
    bits: { 'extpfx_range.flags.ia': flag('(IA) Inter-Area Flag', 0x80, SET) },
  }),
  'pfxsid.flags': u8('Flags', {
    base: 'hex',
    summary: 'set',
    bits: {
      'pfxsid.flags.np': flag('(NP) No-PHP Flag', 0x40, SET),
      'pfxsid.flags.m': flag('(M) Mapping Server Flag', 0x20, SET),
      'pfxsid.flags.e': flag('(E) Explicit-Null Flag', 0x10, SET),
      'pfxsid.flags.v': flag('(V) Value/Index Flag', 8, SET),
      'pfxsid.flags.l': flag('(L) Local/Global Flag', 4, SET),
    },
  }),
});

/** A list of TLVs, and the field that shows their types. */
function tlvs(name: string, suffix: string, kinds: Kinds): { type: Field<number>; show: Step } {
  const { type } = fields('', { type: u16('TLV Type', { name, labels: namesOf(kinds) }) });
  const show: Step = (r, p) =>
    eachTlv(r, { typeSize: 2, lengthSize: 2, align: 4 }, (tlv, code) => {
      tlv.group((kinds[code]?.[0] ?? 'Unknown') + suffix, tlv.length);
      tlv.showAll(type, common.tlv_length);
      showKind(tlv, p, kinds[code], engineering.tlv_value);
      tlv.close();
    });
  return { type, show };
}

/** A label has three bytes and an index four. */
function showSegment(r: Reader): void {
  const segment = r.read(t.sid_label, r.remaining === 3 ? 3 : 4);
  r.parent?.append(`  (SID/Label: ${segment})`);
}

function showExtendedPrefix(r: Reader): void {
  const [type, length] = [r.read(t['extpfx.rotuetype']), r.read(common.prefix_length)];
  r.showAll(t['extpfx.af'], t['extpfx.flags']);
  const prefix = length > 0 ? r.read(common['v3.address_prefix.ipv4']) : '0.0.0.0';
  r.parent?.append(`  (Type: ${(ROUTE_TYPES[type] ?? 'Unknown').padEnd(13)} Prefix: ${prefix}/${length})`);
}

function showPrefixRange(r: Reader): void {
  const length = r.read(common.prefix_length);
  r.show(t['extpfx.af']);
  const size = r.read(t.range_size, 2);
  r.show(t['extpfx_range.flags']);
  r.show(common.reserved, 3);
  const prefix = length > 0 ? r.read(common['v3.address_prefix.ipv4']) : '0.0.0.0';
  r.parent?.append(`  (Range Size: ${size}, Prefix: ${prefix}/${length})`);
}

const rangeParts = tlvs('ospf.tlv.sidlabel_range.type', ' Sub-TLV', { 1: ['SID/Label', showSegment] });
const range = [echoed(t.range_size, (size) => `  (Range Size: ${size})`), reserved(1), rangeParts.show];

const depths = repeated(t.igp_msd_type, t.igp_msd_value);

const information = tlvs('ospf.tlv_type.opaque', '', {
  1: ['Router Informational Capabilities', f['ri.options']],
  2: ['Router Functional Capabilities'],
  7: ['OSPF Dynamic Hostname', f.dynhostname],
  8: ['SR-Algorithm ', repeated(f.lsa_sa)],
  9: ['SID/Label Range', ...range],
  12: ['Node MSD', depths],
  14: ['SR Local Block', ...range],
  15: ['SRMS Preference', t.preference, reserved(3)],
});

const prefixParts = tlvs('ospf.tlv.extpfx.subtlv_type', ' Sub-TLV', {
  2: ['Prefix SID', t['pfxsid.flags'], reserved(1), t['extlink.mt_id'], f.lsa_sa, showSegment],
});

const prefixes = tlvs('ospf.tlv.extpfx.tlv_type', ' TLV', {
  1: ['OSPFv2 Extended Prefix', showExtendedPrefix, prefixParts.show],
  2: ['OSPFv2 Extended Prefix Range', showPrefixRange, prefixParts.show],
});

function showExtendedLink(r: Reader): void {
  const type = r.read(link.linktype);
  r.show(common.reserved, 3);
  const [id, data] = [r.read(link.linkid), r.read(link.linkdata)];
  r.parent?.append(`  (Type: ${(LINKS[type]?.[0] ?? 'Unknown').padEnd(8)} ID: ${`${id}`.padEnd(15)} Data: ${data})`);
}

function showNeighborSegment(r: Reader): void {
  const [neighbor, segment] = [r.read(t['extlink.nbr']), r.read(t.sid_label, r.remaining === 3 ? 3 : 4)];
  r.parent?.append(`  (SID/Label: ${segment}, Neighbor: ${neighbor})`);
}

const adjacency = [t['adjsid.flags'], reserved(1), t['extlink.mt_id'], t['extlink.weight']];

const linkParts = tlvs('ospf.tlv.extlink.subtlv_type', ' Sub-TLV', {
  1: ['SID/Label', showSegment],
  2: ['Adj-SID', ...adjacency, showSegment],
  3: ['LAN Adj-SID', ...adjacency, showNeighborSegment],
  6: ['Link MSD', depths],
});

const links = tlvs('ospf.tlv.extlink.tlv_type', ' TLV', {
  1: ['OSPFv2 Extended Link', showExtendedLink, linkParts.show],
});

export const routerInformation = grouped('Opaque Router Information LSA', information.show);

export const OPAQUE_KINDS: Kinds = {
  1: ['Traffic Engineering LSA', trafficEngineering],
  3: ['grace-LSA', gracefulRestart],
  4: ['Router Information (RI)', routerInformation],
  6: ['Inter-AS-TE-v2 LSA'],
  7: ['OSPFv2 Extended Prefix Opaque LSA', grouped('OSPFv2 Extended Prefix Opaque LSA', prefixes.show)],
  8: ['OSPFv2 Extended Link Opaque LSA', grouped('OSPFv2 Extended Link Opaque LSA', links.show)],
};

export const opaqueFields = [
  f,
  link,
  engineering,
  t,
  ...[rangeParts, information, prefixParts, prefixes, linkParts, links].map(({ type }) => ({ type })),
];
