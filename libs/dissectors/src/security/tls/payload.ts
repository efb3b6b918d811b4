/** Hands decrypted application data on. */
import { type Assembly, count, flowState, type Item, type Packet, type Reader, showFragments } from '@dorsal/epan';
import { streamData } from '../../transport/ports.ts';
import { streamIndexOf } from '../../transport/tcp/connection.ts';
import { keyringOf } from '../decryption/keyring.ts';
import { prefs } from '../decryption/preferences.ts';
import { MessageStream, type StreamReceiver } from '../decryption/stream.ts';
import { APPLICATION_NAMES, namedApplication, portApplication, usualPort } from './applications.ts';
import { ownFields, segmentFields } from './own-fields.ts';
import type { Context } from './session.ts';
import { upgrades } from './starttls.ts';

export const PAYLOAD_LINKS = {
  calls: [...APPLICATION_NAMES, 'data'],
  tables: ['tls.port', 'tls.alpn'],
  guesses: ['tls'],
};

const streams = flowState((flow) => [new MessageStream(flow), new MessageStream(flow)]);

/** A protocol may have a way in of its own for TLS, which its port leads to. */
function callByName(r: Reader, p: Packet, name: string | undefined): boolean {
  if (name === undefined || !APPLICATION_NAMES.includes(name)) return false;
  if (p.dispatch('tls.port', usualPort(name), r)) return true;
  const moved = [...p.dispatcher.table('tls.port').members].find(({ facts }) => facts.shownAs === name);
  return moved ? p.dispatcher.offer(moved, r, undefined) : p.call(name, r);
}

class Payload implements StreamReceiver {
  readonly source = 'Reassembled TLS';
  private readonly c: Context;
  /** The last item at the top of the tree before the latest delivery. */
  private before: Item | undefined = undefined;

  constructor(c: Context) {
    this.c = c;
  }

  deliver(r: Reader): void {
    const { p } = this.c;
    const upgrade = upgrades.of(p);
    const bound = p.flow?.bound;
    this.before = p.tree.top.lastChild;
    upgrade.isInside = true;
    if (!this.offer(r)) p.call('data', r);
    upgrade.isInside = false;
    // A protocol that switches its flow, as HTTP does to WebSocket, switches only what is within the records.
    if (!p.flow || p.flow.bound === bound) return;
    upgrade.inner = p.flow.bound;
    p.flow.bound = bound;
  }

  private offer(r: Reader): boolean {
    const { p, session } = this.c;
    return (
      p.dispatcher.offer(upgrades.of(p).inner, r, undefined) ||
      p.dispatch('tls.alpn', session.alpn ?? '', r) ||
      callByName(r, p, namedApplication(p, session)) ||
      callByName(r, p, keyringOf(p).applicationAt(p)) ||
      p.dispatch('tls.port', p.srcPort, r) ||
      p.dispatch('tls.port', p.dstPort, r) ||
      p.guess('tls', r) ||
      callByName(r, p, portApplication(p))
    );
  }

  onJoined(whole: Reader, { pieces }: Assembly, last: Reader): void {
    const { top } = this.c.p.tree;
    showSegment(last);
    whole.enter(top);
    const list = showFragments(whole, segmentFields, pieces);
    whole.close();
    if (list && this.before) top.move(list, this.before);
  }

  onHeld(r: Reader, message: Assembly, isAlone: boolean): void {
    const { p } = this.c;
    const { completedIn } = p.hindsight(message);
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
