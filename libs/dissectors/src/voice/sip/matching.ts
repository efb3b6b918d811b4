/** Finds resent messages, and the request of each response. */
import {
  BoundedMap,
  bool,
  constant,
  type Forgetting,
  fields,
  frameNumber,
  groupState,
  Limit,
  type Packet,
  type Reader,
  type Time,
  u32,
} from '@dorsal/epan';
import type { SipMessage } from './message.ts';

export const m = fields('sip', {
  resend: bool('Resent Packet', { generated: true }),
  'resend-original': frameNumber('Suspected resend of frame'),
  'response-request': frameNumber('Request Frame'),
  'response-time': u32('Response Time (ms)', { generated: true }),
  'release-time': u32('Release Time (ms)', { generated: true }),
});

/** The last message of a call that went one way, unless it was resent. */
interface Sent {
  readonly frame: number;
  readonly time: Time;
  readonly sequence: number | undefined;
  readonly method: string;
  readonly status: number;
  /** It is a request that has had no final response. */
  isOpen: boolean;
}

const UNANSWERED = constant<Forgetting<Sent>>({
  what: `SIP requests forgotten unanswered, as their flow had over ${Limit.transactions} later messages`,
  matters: ({ isOpen }) => isOpen,
});
const lastSent = groupState('sip', (flow) => new BoundedMap<string, Sent>(Limit.transactions, flow, UNANSWERED));

function isSameTransaction(sent: Sent | undefined, message: SipMessage): sent is Sent {
  return sent !== undefined && sent.sequence === message.sequence && sent.method === message.sequenceMethod;
}

/** Provisional responses, ACK and CANCEL may be repeated without having been lost. */
function repeats(sent: Sent | undefined, message: SipMessage): sent is Sent {
  if (!isSameTransaction(sent, message) || sent.status !== message.status) return false;
  return message.status === 0 ? message.method !== 'ACK' && message.method !== 'CANCEL' : message.status >= 200;
}

function showRequest(r: Reader, p: Packet, request: Sent): void {
  const elapsed = Math.trunc(p.time.nanosecondsSince(request.time) / 1e6) >>> 0;
  r.add(m['response-request'], request.frame);
  r.add(m['response-time'], elapsed);
  if (request.method === 'BYE') r.add(m['release-time'], elapsed);
}

/** Only datagrams are resent by SIP itself, so only they are matched. */
export function showMatching(r: Reader, p: Packet, message: SipMessage): void {
  if (p.transport !== 'udp' || p.isQuoted || message.callId === undefined || message.sequence === undefined) {
    r.add(m.resend, false);
    return;
  }
  const history = lastSent.of(p);
  const key = `${p.direction}${message.callId}`;
  const previous = history.get(key);
  const original = repeats(previous, message) ? previous : undefined;
  r.add(m.resend, original !== undefined);
  if (original) r.add(m['resend-original'], original.frame);
  if (message.status !== 0) {
    const request = history.get(`${1 - p.direction}${message.callId}`);
    if (isSameTransaction(request, message) && request.status === 0) {
      showRequest(r, p, request);
      if (message.status >= 200) request.isOpen = false;
    }
  } else if (message.method === 'ACK' && previous) {
    showRequest(r, p, previous);
  }
  if (original) return;
  const { sequence, sequenceMethod: method, status } = message;
  history.set(key, {
    frame: p.number,
    time: p.time,
    sequence,
    method,
    status,
    isOpen: status === 0 && method !== 'ACK',
  });
}
