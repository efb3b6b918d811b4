/** Neighbor Discovery, RFC 4861. */
import { fields, flag, ipv6, type Packet, type Reader, SET, u8, u16, u32 } from '@dorsal/epan';
import { common } from './common.ts';
import { PREFERENCES, showOptions } from './discovery-options.ts';

export const discoveryFields = fields('icmpv6.nd', {
  'ra.cur_hop_limit': u8('Cur hop limit'),
  'ra.flag': u8('Flags', {
    base: 'hex',
    summary: 'set',
    bits: {
      'ra.flag.m': flag('Managed address configuration', 0x80, SET),
      'ra.flag.o': flag('Other configuration', 0x40, SET),
      'ra.flag.h': flag('Home Agent', 0x20, SET),
      'ra.flag.prf': u8('Prf (Default Router Preference)', { mask: 0x18, labels: PREFERENCES }),
      'ra.flag.p': flag('Proxy', 0x04, SET),
      'ra.flag.rsv': u8('Reserved', { mask: 0x03 }),
    },
  }),
  'ra.router_lifetime': u16('Router lifetime (s)'),
  'ra.reachable_time': u32('Reachable time (ms)'),
  'ra.retrans_timer': u32('Retrans timer (ms)'),
  'ns.target_address': ipv6('Target Address'),
  'na.flag': u32('Flags', {
    base: 'hex',
    summary: 'set',
    bits: {
      'na.flag.r': flag('Router', 0x80000000, SET),
      'na.flag.s': flag('Solicited', 0x40000000, SET),
      'na.flag.o': flag('Override', 0x20000000, SET),
      'na.flag.rsv': u32('Reserved', { mask: 0x1fffffff }),
    },
  }),
  'na.target_address': ipv6('Target Address'),
  'rd.target_address': ipv6('Target Address'),
  redirected: ipv6('Destination Address', { name: 'icmpv6.rd.na.destination_address' }),
});
const f = discoveryFields;

export function readOptionsOnly(r: Reader, p: Packet): void {
  r.show(common.reserved, 4);
  showOptions(r, p);
}

export function readRouterAdvertisement(r: Reader, p: Packet): void {
  r.showAll(
    f['ra.cur_hop_limit'],
    f['ra.flag'],
    f['ra.router_lifetime'],
    f['ra.reachable_time'],
    f['ra.retrans_timer'],
  );
  showOptions(r, p);
}

export function readNeighborSolicitation(r: Reader, p: Packet): void {
  r.show(common.reserved, 4);
  const target = r.read(f['ns.target_address']);
  p.info?.append(` for ${target}`);
  showOptions(r, p);
}

export function readNeighborAdvertisement(r: Reader, p: Packet): void {
  const flags = r.read(f['na.flag']);
  const target = r.read(f['na.target_address']);
  p.info?.append(
    ` ${target} (${['rtr', 'sol', 'ovr'].filter((_, bit) => flags & (0x80000000 >>> bit)).join(', ') || 'none'})`,
  );
  showOptions(r, p);
}

export function readRedirect(r: Reader, p: Packet): void {
  r.show(common.reserved, 4);
  r.showAll(f['rd.target_address'], f.redirected);
  showOptions(r, p);
}
