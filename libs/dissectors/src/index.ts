export { catalog } from './catalog.ts';
export { PDU_TRANSPORTS, PduTag } from './tunnels/exported-pdu/tags.ts';
