/** What one end of an association has sent. */
import {
  Address,
  BoundedMap,
  type Flow,
  type Forgetting,
  groupState,
  outcome,
  type Packet,
  past,
  portable,
  type Subject,
  type Time,
} from '@dorsal/epan';

const MOST_UNACKNOWLEDGED = 16_384;
const MOST_ACKNOWLEDGED = 1024;
const MOST_REPEATS = 100;
/** Roughly the bytes of a `Transmission`, or of one of its repeats. */
const WEIGHT = 160;
const FORGOTTEN = `SCTP chunks forgotten unacknowledged, as their sender had over ${MOST_UNACKNOWLEDGED}`;

export interface Sighting {
  readonly frame: number;
  readonly time: Time;
}

export interface Repeats {
  count: number;
  readonly first: Sighting[];
}

const acks = outcome<Sighting>('sctp.ack');
const repetitions = outcome<Repeats>('sctp.repeats');

/** The first chunk with a TSN, and what became of it. */
export class Transmission implements Sighting {
  readonly tsn: number;
  readonly frame: number;
  readonly time: Time;
  ack: Sighting | undefined = undefined;
  repeats: Repeats | undefined = undefined;
  readonly subject: Subject | undefined;

  constructor(tsn: number, p: Packet) {
    this.tsn = tsn;
    this.frame = p.number;
    this.time = p.time;
    this.subject = p.subject(tsn);
  }

  /** The second pass of `-2` knows these before they come. */
  finalAck(p: Packet): Sighting | undefined {
    return acks.get(p, this.subject) ?? this.ack;
  }

  finalRepeats(p: Packet): Readonly<Repeats> | undefined {
    return repetitions.get(p, this.subject) ?? this.repeats;
  }
}

function releaseRepeats({ repeats }: Transmission, flow: Flow): void {
  if (repeats) flow.charge(-WEIGHT * repeats.first.length);
}

const ACKNOWLEDGED: Forgetting<Transmission> = { matters: () => false, release: releaseRepeats };

export class Sender {
  /** The flow that holds this state, and is charged for it. */
  readonly flow: Flow;
  firstTsn: number | undefined = undefined;
  /** The verification tag of the other direction, once a packet of each has taken the same path. */
  peerTag: number | undefined = undefined;
  /** In the order of their TSNs, so that an acknowledgement costs the same however wide its range. */
  private readonly waiting: Transmission[] = [];
  private readonly acknowledged: BoundedMap<number, Transmission>;

  constructor(flow: Flow) {
    this.flow = flow;
    this.acknowledged = new BoundedMap(MOST_ACKNOWLEDGED, flow, ACKNOWLEDGED);
  }

  find(tsn: number): Transmission | undefined {
    const next = this.waiting.at(this.placeOf(tsn));
    return next?.tsn === tsn ? next : this.acknowledged.get(tsn);
  }

  send(tsn: number, p: Packet): Transmission {
    if (this.waiting.length >= MOST_UNACKNOWLEDGED) {
      for (const old of this.release(0, MOST_UNACKNOWLEDGED / 4)) releaseRepeats(old, this.flow);
      p.session.losses.add(FORGOTTEN, MOST_UNACKNOWLEDGED / 4);
    }
    const sent = new Transmission(tsn, p);
    this.waiting.splice(this.placeOf(tsn), 0, sent);
    this.flow.charge(WEIGHT);
    return sent;
  }

  repeat(sent: Transmission, p: Packet): void {
    sent.repeats ??= { count: 0, first: [] };
    if (++sent.repeats.count <= MOST_REPEATS) {
      sent.repeats.first.push({ frame: p.number, time: p.time });
      this.flow.charge(WEIGHT);
    }
    repetitions.set(p, sent.subject, sent.repeats);
  }

  /** Returns those from `first`, or from the start, to `last` that nothing had acknowledged before. */
  acknowledge(first: number | undefined, last: number, p: Packet): Transmission[] {
    const start = first === undefined ? 0 : this.placeOf(first);
    const covered = this.release(start, this.placeOf(last + 1) - start);
    const ack = { frame: p.number, time: p.time };
    for (const sent of covered) {
      this.acknowledged.set(sent.tsn, sent).ack = ack;
      acks.set(p, sent.subject, ack);
    }
    return covered;
  }

  private release(start: number, count: number): Transmission[] {
    const gone = this.waiting.splice(start, count);
    this.flow.charge(-WEIGHT * gone.length);
    return gone;
  }

  /** The index of the first that waits and is not before `tsn`, in serial arithmetic. */
  private placeOf(tsn: number): number {
    let [low, high] = [0, this.waiting.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (past(this.waiting[middle].tsn, tsn) < 0) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

export interface Association {
  readonly sender: Sender;
  /** The end that the packet goes to, if it has been heard from. */
  readonly receiver: Sender | undefined;
}

const senders = groupState('sctp.sender', (flow) => new Sender(flow), 600);
/** The latest verification tag in each direction of a path. */
const latestTags = groupState('sctp.tags', (): (number | undefined)[] => [undefined, undefined]);

/** Ports and tag name a sender, not addresses: a multi-homed end retransmits over another path. */
function senderOf(p: Packet, from: number, to: number, tag: number): Sender {
  return senders.of(p, p.session.flows.obtain('sctp-tag', Address.ipv4(tag), from, Address.none, to));
}

export function associationOf(p: Packet, tag: number): Association {
  const tags = latestTags.of(p);
  const { direction, srcPort, dstPort } = p;
  const sender = senderOf(p, srcPort, dstPort, tag);
  const peerTag = sender.peerTag ?? tags[1 - direction];
  tags[direction] = tag;
  const peer = peerTag === undefined ? undefined : senderOf(p, dstPort, srcPort, peerTag);
  // A peer that has another partner is left from an earlier association on these ports.
  if (!peer || (peer.peerTag ?? tag) !== tag) return { sender, receiver: undefined };
  sender.peerTag = peerTag;
  peer.peerTag = tag;
  return { sender, receiver: peer };
}

portable('sctp', { Sender, Transmission, ACKNOWLEDGED });
