export { dns, dnsOverStream, llmnr, mdns } from './dns/dns.ts';
export { nbns } from './nbns.ts';
