/** The links that have next to no header. */
import { fields, protocol, u16, u32 } from '@dorsal/epan';
import { ETHERTYPES, LONGEST_802_3_PAYLOAD } from './ethertypes.ts';

const PPP_ADDRESS_AND_CONTROL = 0xff03;

const f = fields('null', {
  family: u32('Family', {
    labels: { 2: 'IP', 7: 'OSI', 16: 'Appletalk', 23: 'Netware IPX/SPX', 24: 'IPv6', 28: 'IPv6', 30: 'IPv6' },
  }),
  type: u16('Type', { base: 'hex', labels: ETHERTYPES }),
});

/** BSD loopback: an address family in the byte order of the machine that captured, which the value gives away. */
export const loopback = protocol({
  name: 'null',
  title: 'Null/Loopback',
  short: 'Null',
  column: 'N/A',
  fields: f,
  joins: { wtap_encap: [15, 174] },
  tables: ['null.type', 'ethertype'],
  calls: ['data'],
  dissect(r, p) {
    p.root?.setLength(4);
    p.info?.set('Null/Loopback');
    const low = r.u16At(0, true);
    const high = r.u16At(2);
    const value = low === 0 ? high : low;
    const isEtherType = value > LONGEST_802_3_PAYLOAD;
    r.add(isEtherType ? f.type : f.family, value, 0, 4);
    if (!p.dispatch(isEtherType ? 'ethertype' : 'null.type', value, r.skip(4))) p.call('data', r);
  },
});

/** IP with no link header. */
export const raw = protocol({
  name: 'raw',
  title: 'Raw packet data',
  short: 'Raw',
  column: 'N/A',
  joins: { wtap_encap: [7] },
  calls: ['ip', 'ipv6', 'ppp_hdlc', 'data'],
  dissect(r, p) {
    p.info?.set('Raw packet data');
    const version = r.u8At() >> 4;
    const next =
      version === 4 ? 'ip' : version === 6 ? 'ipv6' : r.u16At() === PPP_ADDRESS_AND_CONTROL ? 'ppp_hdlc' : 'data';
    if (!p.call(next, r)) p.call('data', r);
  },
});
