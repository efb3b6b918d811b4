export { tcp } from './tcp/tcp.ts';
export { udp } from './udp.ts';
