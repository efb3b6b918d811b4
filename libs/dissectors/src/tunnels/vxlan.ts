import { fields, flag, protocol, u8, u16, u24 } from '@dorsal/epan';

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

/** Virtual eXtensible LAN, RFC 7348. */
export const vxlan = protocol({
  name: 'vxlan',
  title: 'Virtual eXtensible Local Area Network',
  column: 'VXLAN',
  fields: f,
  joins: { 'udp.port': [4789] },
  calls: ['eth_withoutfcs'],
  dissect(r, p) {
    r.showAll(f.flags, f.gbp, f.vni, f.reserved8);
    p.root?.setLength(r.pos);
    p.call('eth_withoutfcs', r);
  },
});
