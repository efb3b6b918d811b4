import { fields, flag, protocol, u8, u16, u24, variant } from '@dorsal/epan';
import { numbered } from '../shared/steps.ts';

const f = fields('vxlan', {
  flags: u16('Flags', {
    base: 'hex',
    summary: 'set',
    bits: {
      flag_g: flag('GBP Extension', 0x8000, ['Defined', 'Not defined']),
      flag_i: flag('VXLAN Network ID (VNI)', 0x0800),
      flag_d: flag("Don't Learn", 0x0040),
      flag_a: flag('Policy Applied', 0x0008),
      flags_reserved: u16('Reserved(R)', { base: 'hex', mask: 0x77b7 }),
    },
  }),
  gbp: u16('Group Policy ID'),
  vni: u24('VXLAN Network Identifier (VNI)'),
  reserved8: u8('Reserved'),
});

/** By the number of the next protocol. */
const PAYLOADS: Readonly<Record<number, string>> = { 1: 'ip', 2: 'ipv6', 3: 'eth_withoutfcs', 5: 'mpls' };

const generic = fields('vxlan', {
  flags: u8('Flags', {
    base: 'hex',
    bits: {
      ver: u8('Version', { mask: 0x30 }),
      i_bit: u8('Instance', { mask: 0x08 }),
      p_bit: u8('Next Protocol Bit', { mask: 0x04 }),
      o_bit: u8('OAM bit', { mask: 0x01 }),
      flags_reserved: u8('Reserved(R)', { mask: 0xc2 }),
    },
  }),
  reserved_16: u16('Reserved'),
  next_proto: u8('Next Protocol', {
    labels: numbered(1, 'IPv4', 'IPv6', 'Ethernet', 'Network Service Header', 'MPLS'),
  }),
});

/** Virtual eXtensible LAN, RFC 7348. */
export const vxlan = protocol({
  name: 'vxlan',
  title: 'Virtual eXtensible Local Area Network',
  column: 'VXLAN',
  fields: [f, generic],
  joins: { 'udp.port': [4789] },
  calls: ['eth_withoutfcs'],
  dissect(r, p) {
    r.showAll(f.flags, f.gbp, f.vni, f.reserved8);
    p.root?.setLength(r.pos);
    p.call('eth_withoutfcs', r);
  },
});

/** Its Generic Protocol Extension, which names what it carries. */
export const vxlanGpe = variant(vxlan, {
  name: 'vxlan_gpe',
  joins: { 'udp.port': [4790] },
  calls: [...Object.values(PAYLOADS), 'data'],
  dissect(r, p) {
    r.showAll(generic.flags, generic.reserved_16);
    const next = r.read(generic.next_proto);
    r.showAll(f.vni, f.reserved8);
    p.root?.setLength(r.pos);
    p.call(PAYLOADS[next] ?? 'data', r);
  },
});
