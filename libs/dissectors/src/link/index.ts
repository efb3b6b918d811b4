export { arp } from './arp.ts';
export { eth, ethWithFcs, ethWithoutFcs } from './eth.ts';
export { ethertype } from './ethertype.ts';
export { llc } from './llc.ts';
export { loopback, raw } from './loopback.ts';
export { sll, sll2 } from './sll.ts';
export { userLink } from './user.ts';
export { ieee8021ad, vlan } from './vlan.ts';
