export { catalog } from './catalog.ts';
export type { StreamData } from './transport/ports.ts';
export { PDU_TRANSPORTS, PduTag } from './tunnels/exported-pdu/tags.ts';
