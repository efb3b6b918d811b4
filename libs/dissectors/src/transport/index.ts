export { mptcp } from './mptcp/mptcp.ts';
export { sctp } from './sctp/sctp.ts';
export { tcp } from './tcp/tcp.ts';
export { udp } from './udp.ts';
