import { type Field, u8, u16 } from '@dorsal/epan';
import { ADDRESS_FAMILIES } from '../../network/address-families.ts';
import { numbered } from '../../shared/steps.ts';

export const Safi = { unicast: 1, both: 3, labelled: 4, evpn: 70, vpn: 128, vpnBoth: 130, flowSpec: 133 } as const;

const SUBSEQUENT_FAMILIES = {
  ...numbered(
    0,
    'Reserved',
    'Unicast',
    'Multicast',
    'Unicast+Multicast (Deprecated)',
    'Labeled Unicast',
    'MCAST-VPN',
    'Multi-Segment Pseudowires',
    'Encapsulation (Deprecated)',
    'MCAST-VPLS',
  ),
  ...numbered(
    64,
    'Tunnel (Deprecated)',
    'VPLS',
    'Cisco MDT',
    '4over6',
    '6over4',
    'Layer-1 VPN',
    'EVPN',
    'BGP-LS',
    'BGP-LS-VPN',
    'SR Policy',
  ),
  ...numbered(128, 'Labeled VPN Unicast', 'Labeled VPN Multicast', 'Labeled VPN Unicast+Multicast (Deprecated)'),
  ...numbered(132, 'Route Target Filter', 'Flow Spec Filter', 'Flow Spec Filter VPN'),
};

export function afi(title: string = 'Address family identifier (AFI)'): Field<number> {
  return u16(title, { labels: ADDRESS_FAMILIES });
}

export function safi(title: string = 'Subsequent address family identifier (SAFI)'): Field<number> {
  return u8(title, { labels: SUBSEQUENT_FAMILIES });
}
