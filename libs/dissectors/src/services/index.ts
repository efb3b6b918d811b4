export { dhcp } from './dhcp/dhcp.ts';
export { dhcpv6 } from './dhcpv6/dhcpv6.ts';
export { ntp } from './ntp/ntp.ts';
