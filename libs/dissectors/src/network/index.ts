export { ah } from './ah.ts';
export { icmp } from './icmp/icmp.ts';
export { icmpv6 } from './icmpv6/icmpv6.ts';
export { igmp } from './igmp.ts';
export { ip } from './ipv4/ip.ts';
export { fragmentHeader } from './ipv6/fragment.ts';
export { ipv6Protocol } from './ipv6/ipv6.ts';
export { destinationOptions, hopByHop } from './ipv6/options.ts';
export { routingHeader } from './ipv6/routing.ts';
