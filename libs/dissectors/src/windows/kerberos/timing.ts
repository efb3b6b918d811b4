/** Times the exchanges with a key distribution centre. */
import { fields, type Packet, Transactions } from '@dorsal/epan';
import { serviceTimeEvent } from '../nt/service-time.ts';
import { MESSAGE_TITLES } from './labels.ts';

const Type = { asRequest: 10, asReply: 11, tgsRequest: 12, tgsReply: 13, error: 30 } as const;

/** A reply shows no identifier in the clear, so it answers the last request of its flow. */
const LAST_REQUEST = 0;

export const timingFields = fields('kerberos', { service_time: serviceTimeEvent() });

declare module '@dorsal/epan' {
  interface Events {
    'kerberos.service_time': typeof timingFields.service_time;
  }
}

const requests = new Transactions<number>('kerberos.requests');

function answers(type: number, requestType: number): boolean {
  return type === Type.error || type === (requestType === Type.asRequest ? Type.asReply : Type.tgsReply);
}

export function timeExchange(p: Packet, type: number): void {
  if (!p.keepsStateFor(timingFields.service_time) || p.isQuoted) return;
  if (type === Type.asRequest || type === Type.tgsRequest) {
    requests.request(p, LAST_REQUEST, type);
    return;
  }
  const request = requests.find(p, LAST_REQUEST);
  if (!request || !answers(type, request.data)) return;
  requests.forget(p, LAST_REQUEST);
  const { data: index, requestTime } = request;
  const procedure = MESSAGE_TITLES[index] ?? '';
  p.emit(timingFields.service_time, { index, procedure, elapsed: p.time.minus(requestTime) });
}
