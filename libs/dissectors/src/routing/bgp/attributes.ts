/** The path attributes of multicast tunnels, RFC 6514, and of segment routing, RFC 8669. */
import {
  bytes,
  eachTlv,
  type Field,
  fields,
  ipv4,
  ipv6,
  none,
  type Packet,
  type Reader,
  u8,
  u16,
  u24,
  u32,
} from '@dorsal/epan';
import { echoed, grouped, type Kinds, namesOf, repeated, runSteps, type Step, showKind } from '../../shared/steps.ts';
import { labelFields, labelOrNetwork } from './labels.ts';

const tunnel = fields('bgp.update.path_attribute.pmsi', {
  'tunnel.flags': u8('Flags'),
  'tunnel.id': none('Tunnel ID'),
  ingress_rep_ip: ipv4('Tunnel type ingress replication IP end point'),
  ingress_rep_ip6: ipv6('Tunnel type ingress replication IPv6 end point'),
  'pimssm.root_node': ipv4('PIM-SSM Tree tunnel Root Node'),
  'pimssm.pmulticast_group': ipv4('PIM-SSM Tree tunnel P-multicast group'),
  'pimsm.sender_address': ipv4('PIM-SM Tree tunnel sender address'),
  'pimsm.pmulticast_group': ipv4('PIM-SM Tree tunnel P-multicast group'),
});

function replicator(r: Reader): void {
  const address = r.read(r.remaining === 16 ? tunnel.ingress_rep_ip6 : tunnel.ingress_rep_ip);
  r.parent?.append(`: tunnel end point -> ${address}`);
}

const tree = (root: Field, group: Field): Step[] => [
  echoed(root, (address) => `: < ${address}`),
  echoed(group, (address) => `, ${address} >`),
];

const TUNNELS: Kinds = {
  0: ['Type is not present'],
  1: ['RSVP-TE P2MP LSP'],
  2: ['mLDP P2MP LSP'],
  3: ['PIM SSM Tree', ...tree(tunnel['pimssm.root_node'], tunnel['pimssm.pmulticast_group'])],
  4: ['PIM SM Tree', ...tree(tunnel['pimsm.sender_address'], tunnel['pimsm.pmulticast_group'])],
  5: ['BIDIR-PIM Tree'],
  6: ['Ingress Replication', replicator],
  7: ['mLDP MP2MP LSP'],
};

const sid = fields('bgp.prefix_sid', {
  length: u16('Length'),
  reserved: bytes('Reserved', { size: 1 }),
  value: bytes('Value'),
  label_index: none('Label-Index'),
  'label_index.flags': u16('Label-Index Flags', { base: 'hex' }),
  'label_index.value': u32('Label-Index Value'),
  originator_srgb: none('Originator SRGB'),
  'originator_srgb.flags': u16('Originator SRGB Flags', { base: 'hex' }),
  originator_srgb_blocks: none('SRGB Blocks'),
  originator_srgb_block: none('SRGB Block'),
  originator_srgb_base: u24('SRGB Base'),
  originator_srgb_range: u24('SRGB Range'),
  unknown: none('Unknown TLV'),
});

const block = grouped(
  sid.originator_srgb_block,
  echoed(sid.originator_srgb_base, (base) => `(${base}`),
  echoed(sid.originator_srgb_range, (range) => `:${range})`),
);

const SEGMENTS: Kinds = {
  1: [
    sid.label_index.title,
    sid.reserved,
    sid['label_index.flags'],
    echoed(sid['label_index.value'], (index) => `: ${index} `),
  ],
  3: [sid.originator_srgb.title, sid['originator_srgb.flags'], grouped(sid.originator_srgb_blocks, repeated(block))],
  5: ['SRv6 L3 Service'],
  6: ['SRv6 L2 Service'],
};
const SEGMENT_HEADS: Readonly<Record<number, Field>> = { 1: sid.label_index, 3: sid.originator_srgb };

const types = fields('bgp', {
  'update.path_attribute.pmsi.tunnel.type': u8('Tunnel Type', { labels: namesOf(TUNNELS) }),
  'prefix_sid.type': u8('Type', { labels: namesOf(SEGMENTS) }),
});

export const attributeFields = [tunnel, sid, types, labelFields];

export function showMulticastTunnel(r: Reader, p: Packet): void {
  r.show(tunnel['tunnel.flags']);
  const type = r.read(types['update.path_attribute.pmsi.tunnel.type']);
  runSteps(r, p, [labelOrNetwork(labelFields.mpls_label_value_20bits)]);
  r.open(tunnel['tunnel.id'], r.remaining);
  showKind(r, p, TUNNELS[type]);
  r.close();
}

export function showSegmentIds(whole: Reader, p: Packet): void {
  eachTlv(whole, { typeSize: 1, lengthSize: 2 }, (r, type) => {
    r.open(SEGMENT_HEADS[type] ?? sid.unknown, r.length);
    r.showAll(types['prefix_sid.type'], sid.length);
    showKind(r, p, SEGMENTS[type], sid.value);
    r.close();
  });
}
