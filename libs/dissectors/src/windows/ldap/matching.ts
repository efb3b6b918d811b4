import { type Packet, type Reader, Transactions } from '@dorsal/epan';
import { f } from './types.ts';

/** The requests that get responses, with their row in `-z ldap,srt`. */
const REQUESTS: Readonly<Record<string, readonly [index: number, procedure: string]>> = {
  bindRequest: [0, 'Bind'],
  searchRequest: [3, 'Search'],
  modifyRequest: [6, 'Modify'],
  addRequest: [8, 'Add'],
  delRequest: [10, 'Delete'],
  modDNRequest: [12, 'Modrdn'],
  compareRequest: [14, 'Compare'],
  extendedReq: [23, 'Extended'],
};

const transactions = new Transactions<string>('ldap.requests');

/** Links a message to its request or its response. */
export function matchOperation(r: Reader, p: Packet, id: number, operation: string): void {
  if (operation in REQUESTS) {
    transactions.request(p, id, operation).showResponseFrame(r, p, f.response_in);
    return;
  }
  const request = operation.endsWith('Request') ? undefined : transactions.response(p, id);
  if (!request) return;
  request.showRequest(r, p, f.response_to, f.time);
  const [index, procedure] = REQUESTS[request.data];
  p.emit(f.service_time, { index, procedure, elapsed: p.time.minus(request.requestTime) });
}
