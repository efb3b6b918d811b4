import { hex, protocol } from '@dorsal/epan';
import { ETHERTYPES } from './ethertypes.ts';

declare module '@dorsal/epan' {
  interface CallData {
    ethertype: number;
  }
}

/** The step from a link header to the protocol that its EtherType names. Callers pass the type. */
export const ethertype = protocol({
  name: 'ethertype',
  title: 'Ethertype',
  short: 'Ethertype',
  ownRoot: true,
  tables: ['ethertype'],
  calls: ['data'],
  dissect(r, p, type) {
    if (p.dispatch('ethertype', type, r)) {
      // What the payload does not claim is the link's trailer.
      r.limit(p.callee?.length ?? r.length);
    } else {
      p.call('data', r);
      p.column?.set(hex(type, 4));
      if (type in ETHERTYPES) p.info?.set(ETHERTYPES[type]);
    }
  },
});
