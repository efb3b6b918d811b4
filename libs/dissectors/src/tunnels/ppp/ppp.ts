import { Address, fields, hex, type Packet, preferences, protocol, type Reader, u8, u16, variant } from '@dorsal/epan';
import { CHDLC_ADDRESSES } from '../chdlc.ts';
import { fcsFields, fcsPreference, takeFcs } from '../hdlc-fcs.ts';
import { PPP_PROTOCOLS } from './protocols.ts';

const ALL_STATIONS = 0xff;

const f = fields('ppp', {
  address: u8('Address', { base: 'hex' }),
  control: u8('Control', { base: 'hex' }),
  protocol: u16('Protocol', { base: 'hex', labels: PPP_PROTOCOLS }),
});

const prefs = preferences('ppp', { fcs_type: fcsPreference() });

function handOver(r: Reader, p: Packet): void {
  // Protocol numbers are odd and their high byte even, so that byte may be left out.
  const type = r.read(f.protocol, r.u8At() & 1 ? 1 : 2);
  p.root?.setLength(r.pos);
  if (p.dispatch('ppp.protocol', type, r)) return;
  p.column?.set(hex(type, 4));
  p.info?.set(`PPP ${PPP_PROTOCOLS[type] ?? 'Unknown'} (${hex(type, 4)})`);
  p.call('data', r);
}

/** The Point-to-Point Protocol, RFC 1661, as PPPoE carries it. */
export const ppp = protocol({
  name: 'ppp',
  title: 'Point-to-Point Protocol',
  short: 'PPP',
  fields: [f, fcsFields],
  preferences: prefs,
  tables: ['ppp.protocol'],
  calls: ['data'],
  dissect: handOver,
});

/** PPP with the address and control bytes of RFC 1662, unless they were negotiated away. */
export const pppHdlc = variant(ppp, {
  name: 'ppp_hdlc',
  column: 'PPP',
  joins: { wtap_encap: [4, 19], 'gre.proto': [0x880b], 'sll.ltype': [7] },
  calls: ['data', 'chdlc'],
  ownRoot: true,
  dissect(r, p) {
    if (r.u8At() in CHDLC_ADDRESSES) return void p.call('chdlc', r);
    if (p.src === Address.none) p.setLinkAddresses(Address.named('N/A'), Address.named('N/A'));
    p.openRoot(r);
    if (r.u8At() === ALL_STATIONS) r.showAll(f.address, f.control);
    takeFcs(r, p.preference(prefs.fcs_type));
    handOver(r, p);
  },
});
