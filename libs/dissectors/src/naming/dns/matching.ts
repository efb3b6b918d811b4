import {
  bool,
  expert,
  fields,
  frameNumber,
  type Item,
  interest,
  type Packet,
  pref,
  preferences,
  type Reader,
  reassemblySwitch,
  relativeTime,
  Transactions,
} from '@dorsal/epan';

export const matchingFields = fields('dns', {
  response_in: frameNumber('Response In'),
  response_to: frameNumber('Request In'),
  time: relativeTime('Time', { generated: true }),
  unsolicited: bool('Unsolicited', { generated: true }),
  retransmission: bool('Retransmission', { generated: true }),
  retransmit_request_in: frameNumber('Retransmitted request. Original request in'),
  retransmit_response_in: frameNumber('Retransmitted response. Original response in'),
  retransmit_request: expert('warning', 'protocol', 'DNS query retransmission'),
  retransmit_response: expert('warning', 'protocol', 'DNS response retransmission'),
});
const f = matchingFields;

export const prefs = preferences('dns', {
  desegment_dns_messages: reassemblySwitch(),
  retransmission_timer: pref.integer('Seconds within which a repeated query counts as a retransmission', 5),
});

const anyMatching = interest(f);
const transactions = new Transactions('dns');

function matchQuery(r: Reader, p: Packet, id: number, idItem: Item | undefined): void {
  const earlier = transactions.find(p, id);
  const isRepeat =
    earlier !== undefined &&
    earlier.responseFrame === 0 &&
    p.transport === 'udp' &&
    p.time.minus(earlier.requestTime).seconds < p.preference(prefs.retransmission_timer);
  if (!isRepeat) {
    transactions.request(p, id, undefined).showResponseFrame(r, p, f.response_in);
    return;
  }
  r.expert(f.retransmit_request, idItem, `DNS query retransmission. Original request in frame ${earlier.requestFrame}`);
  r.add(f.retransmit_request_in, earlier.requestFrame);
  r.add(f.retransmission, true);
}

function matchResponse(r: Reader, p: Packet, id: number, idItem: Item | undefined): void {
  const query = transactions.response(p, id);
  if (!query) {
    r.add(f.unsolicited, true);
  } else if (query.responseFrame === p.number || p.transport !== 'udp') {
    query.showRequest(r, p, f.response_to, f.time);
  } else {
    r.expert(
      f.retransmit_response,
      idItem,
      `DNS response retransmission. Original response in frame ${query.responseFrame}`,
    );
    r.add(f.retransmit_response_in, query.responseFrame);
    r.add(f.retransmission, true);
  }
}

export function matchMessage(r: Reader, p: Packet, id: number, isResponse: boolean, idItem: Item | undefined): void {
  if (!p.keepsStateFor(anyMatching)) return;
  if (!p.isQuoted) (isResponse ? matchResponse : matchQuery)(r, p, id, idItem);
  else if (isResponse) r.add(f.unsolicited, true);
}
