export { eth, ethWithoutFcs } from './eth.ts';
export { ethertype } from './ethertype.ts';
