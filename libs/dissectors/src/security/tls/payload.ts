/** Hands decrypted application data on. */
import {
  count,
  groupState,
  type Joined,
  MessageStream,
  type Packet,
  type Reader,
  type Slot,
  type StreamReceiver,
  showFragments,
} from '@dorsal/epan';
import { streamData } from '../../transport/ports.ts';
import { streamIndexOf } from '../../transport/tcp/connection.ts';
import { keyringOf } from '../decryption/keyring.ts';
import { prefs } from '../decryption/preferences.ts';
import {
  ABSENT_NAMES,
  ALPN_TABLE,
  alpnProtocol,
  namedApplication,
  PORT_TABLE,
  portApplication,
} from './applications.ts';
import { ownFields, segmentFields } from './own-fields.ts';
import type { Context } from './session.ts';

export const PAYLOAD_LINKS = {
  calls: [...ABSENT_NAMES, 'data'],
  tables: [PORT_TABLE, ALPN_TABLE],
  guesses: ['tls'],
};

const streams = groupState('tls.payload', (flow) => [new MessageStream(flow, 'tls'), new MessageStream(flow, 'tls')]);

/** The protocol that the application switched to, within the records. */
const switches = groupState('tls.inner', (): { inner?: Slot } => ({}), 32);

function callAbsentee(r: Reader, p: Packet, name: string | undefined): boolean {
  return name !== undefined && ABSENT_NAMES.includes(name) && p.call(name, r);
}

/** A protocol may have a way in of its own for TLS, and is entered as if by its usual port. */
function callByName(r: Reader, p: Packet, name: string | undefined): boolean {
  if (name === undefined) return false;
  const { members, entries } = p.dispatcher.table(PORT_TABLE);
  const slot = [...members].find(({ facts }) => facts.shownAs === name);
  if (!slot) return callAbsentee(r, p, name);
  const usual = slot.facts.joins[PORT_TABLE]?.find((port) => entries.find(port) === slot);
  return usual === undefined ? p.dispatcher.offer(slot, r, undefined) : p.dispatch(PORT_TABLE, usual, r);
}

function callByAlpn(r: Reader, p: Packet, alpn: string = ''): boolean {
  return p.canDispatch(ALPN_TABLE, alpn)
    ? p.dispatch(ALPN_TABLE, alpn, r)
    : p.dispatcher.offer(alpnProtocol(p, alpn), r, undefined);
}

class Payload implements StreamReceiver {
  readonly carrier = 'TLS';
  private readonly c: Context;

  constructor(c: Context) {
    this.c = c;
  }

  deliver(r: Reader): void {
    const { p } = this.c;
    const bound = p.flow?.bound;
    if (!this.offer(r)) p.call('data', r);
    // A protocol that switches its flow, as HTTP does to WebSocket, switches only what is within the records.
    if (!p.flow || p.flow.bound === bound) return;
    switches.of(p).inner = p.flow.bound;
    p.flow.bound = bound;
  }

  private offer(r: Reader): boolean {
    const { p, session } = this.c;
    return (
      p.dispatcher.offer(switches.peek(p.flow)?.inner, r, undefined) ||
      callByAlpn(r, p, session.alpn) ||
      callByName(r, p, namedApplication(p, session)) ||
      callByName(r, p, keyringOf(p).applicationAt(p)) ||
      p.dispatch(PORT_TABLE, p.srcPort, r) ||
      p.dispatch(PORT_TABLE, p.dstPort, r) ||
      p.guess('tls', r) ||
      callAbsentee(r, p, portApplication(p))
    );
  }

  onJoined({ whole, pieces, before }: Joined, last: Reader): void {
    const { top } = this.c.p.tree;
    showSegment(last);
    if (!pieces) return;
    whole.enter(top);
    const list = showFragments(whole, segmentFields, pieces);
    whole.close();
    if (list && before) top.move(list, before);
  }

  onHeld(r: Reader, completedIn: number, isAlone: boolean): void {
    const { p } = this.c;
    if (completedIn > p.number) r.add(segmentFields.reassembled_in, completedIn);
    if (isAlone) p.info?.add(' ', '[TLS segment of a reassembled PDU]');
    showSegment(r);
  }
}

function showSegment(r: Reader): void {
  r.showAt(segmentFields['segment.data'], 0, r.length)?.setLabel(`TLS segment data (${count(r.length, 'byte')})`);
}

/** Tells those who follow the stream of a decrypted record that holds no data, so that they know who spoke first. */
export function announceSender({ p }: Context): void {
  if (p.wants(ownFields.stream_data))
    p.emit(ownFields.stream_data, streamData(p, streamIndexOf(p) ?? 0, new Uint8Array(0)));
}

/** `isLast` says that the sender has closed the session. */
export function handOverPlaintext(r: Reader, c: Context, isLast: boolean = false): void {
  const { p } = c;
  if (r.length > 0 && p.wants(ownFields.stream_data)) {
    p.emit(ownFields.stream_data, streamData(p, streamIndexOf(p) ?? 0, r.bytesAt(0, r.length)));
  }
  const payload = new Payload(c);
  if (p.preference(prefs.desegment_ssl_application_data)) streams.of(p)[c.direction].feed(r, p, payload, isLast);
  else if (r.length > 0) payload.deliver(r);
}
