import { Address, fields, hex, ipv4, preferences, protocol, u8, u16, u32 } from '@dorsal/epan';
import { fcsFields, fcsPreference, takeFcs } from './hdlc-fcs.ts';

const SLARP = 0x8035;
const KEEPALIVE = 2;
const SLARP_TYPES = ['Request', 'Reply', 'Line keepalive'];

const PROTOCOLS = Object.fromEntries([
  [0x0800, 'IP'],
  [0x2000, 'Cisco Discovery Protocol'],
  [0x4242, 'Spanning Tree BPDU'],
  [0x6558, 'Transparent Ethernet bridging'],
  [SLARP, 'SLARP'],
  [0x8038, 'DEC LanBridge'],
  [0x809b, 'Appletalk'],
  [0x80f3, 'AARP'],
  [0x8137, 'Netware IPX/SPX'],
  [0x86dd, 'IPv6'],
  [0x8847, 'MPLS unicast'],
  [0x8848, 'MPLS multicast'],
  [0xfefe, 'OSI'],
]);

export const CHDLC_ADDRESSES: Readonly<Record<number, string>> = { 15: 'Unicast', 143: 'Multicast' };

const f = fields('chdlc', {
  address: u8('Address', { base: 'hex', labels: CHDLC_ADDRESSES }),
  control: u8('Control', { base: 'hex' }),
  protocol: u16('Protocol', { base: 'hex', labels: PROTOCOLS }),
});

const prefs = preferences('chdlc', { fcs_type: fcsPreference() });

/** Cisco's framing for serial lines, RFC 1547 section 4.3.1. */
export const chdlc = protocol({
  name: 'chdlc',
  title: 'Cisco HDLC',
  column: 'CHDLC',
  fields: [f, fcsFields],
  preferences: prefs,
  joins: { wtap_encap: [28, 40] },
  tables: ['chdlc.protocol'],
  calls: ['data'],
  dissect(r, p) {
    p.setLinkAddresses(Address.named('N/A'), Address.named('N/A'));
    p.root?.setLength(4);
    r.showAll(f.address, f.control);
    takeFcs(r, p.preference(prefs.fcs_type));
    const type = r.read(f.protocol);
    if (p.dispatch('chdlc.protocol', type, r)) return;
    p.column?.set(hex(type, 4));
    p.call('data', r);
  },
});

const s = fields('slarp', {
  ptype: u32('Packet type', { labels: SLARP_TYPES }),
  address: ipv4('Address'),
  netmask: ipv4('Netmask'),
  mysequence: u32('Outgoing sequence number'),
  yoursequence: u32('Returned sequence number'),
  reliability: u16('Reliability', { base: 'hex' }),
});

/** The address requests and keepalives of Cisco HDLC. */
export const slarp = protocol({
  name: 'slarp',
  title: 'Cisco SLARP',
  column: 'SLARP',
  fields: s,
  joins: { 'chdlc.protocol': [SLARP] },
  calls: ['data'],
  dissect(r, p) {
    const type = r.read(s.ptype);
    if (type < KEEPALIVE) {
      const [address, mask] = [r.read(s.address), r.read(s.netmask)];
      p.info?.set(`${SLARP_TYPES[type]}, from ${p.names.short(address)}, mask ${mask}`);
    } else if (type === KEEPALIVE) {
      const [mine, yours] = [r.read(s.mysequence), r.read(s.yoursequence)];
      p.info?.set(`${SLARP_TYPES[type]}, outgoing sequence ${mine}, returned sequence ${yours}`);
      r.show(s.reliability);
    } else {
      p.info?.set(`Unknown packet type ${hex(type, 8)}`);
      p.call('data', r);
    }
  },
});
