import { portable } from '@dorsal/spill';
import type { Packet } from '../engine/packet.ts';
import type { Subject } from '../facts/outcomes.ts';
import { Limit } from '../limits.ts';
import type { Flow } from '../state/flow.ts';
import { type GroupState, groupState, outcome } from '../state/keys.ts';
import type { Reader } from '../tree/reader.ts';
import {
  FragmentedMessage,
  type FragmentPlace,
  type FragmentStyle,
  type MessageKey,
  type MessageKind,
} from './fragmented-message.ts';

/** Roughly the bytes of a message without its pieces. */
const MESSAGE_WEIGHT = 400;

/** Which message a fragment belongs to, and where. */
export interface FlowFragment extends FragmentPlace {
  /** Tells the messages of a flow apart; by default there is one for each direction. */
  readonly key?: MessageKey;
  /** By default the packet's, or without a transport that between its addresses. */
  readonly flow?: Flow;
  /** If given, only a first fragment begins a message, in place of any other with its key. */
  readonly isFirst?: boolean;
  /** From 0, which is a first fragment. One that is not the next is left out. */
  readonly index?: number;
  /** If given, a fragment whose first had another is left out. */
  readonly id?: number;
}

/** Of a datagram between the packet's addresses. */
export interface Fragment {
  /** Tells the sender's messages apart. Two 32-bit numbers. */
  readonly id: number;
  readonly subId?: number;
  /** In bytes. */
  readonly offset: number;
  readonly isLast: boolean;
}

interface Held {
  /** The oldest first. */
  readonly messages: Map<MessageKey, FragmentedMessage>;
  /** The last frame that began any, and how many it began. */
  frame: number;
  begun: number;
}

/** Among several flows that one packet may carry. */
function subjectOf(p: Packet, { src, srcPort, dst, dstPort }: Flow, serial: number): Subject | undefined {
  return p.session.pass === 'only' ? undefined : p.subject(`${src} ${srcPort} ${dst} ${dstPort} ${serial}`);
}

/**
 * Joins a protocol's messages from their fragments, and keeps the unfinished ones as the state of a group. `add` and
 * `addToDatagram` do it all; a protocol that takes steps of its own gets the message from `of`, `begin` or `find`.
 */
export class Fragments {
  private readonly kind: MessageKind;
  private readonly held: GroupState<Held>;
  private readonly datagrams: GroupState<FragmentedMessage>;

  constructor(name: string, style: FragmentStyle) {
    const ends = outcome(`${name} fragments`, { isRemark: true });
    this.kind = { name, style, ends, forget: (p, message) => this.forget(p, message) };
    portable(name, { fragments: this.kind });
    this.held = groupState(`${name} fragments`, (): Held => ({ messages: new Map(), frame: 0, begun: 0 }));
    this.datagrams = groupState(
      `${name} datagram`,
      (flow, p) => new FragmentedMessage(this.kind, flow, undefined, subjectOf(p, flow, 0)),
      MESSAGE_WEIGHT,
    );
  }

  /** Takes the rest of `r` as a fragment, without moving on. If that completes a message, shows its pieces and returns it. */
  add(r: Reader, p: Packet, fragment: FlowFragment): Reader | undefined {
    const message = this.awaiting(p, fragment);
    message?.add(p, r.bytesAt(r.pos, r.remaining), fragment);
    return message && conclude(r, p, message);
  }

  /** Like `add`, for a message that has no flow but its addresses and its identifier. */
  addToDatagram(r: Reader, p: Packet, fragment: Fragment): Reader | undefined {
    const { datagrams } = this;
    const { id, subId = 0 } = fragment;
    const bytes = r.bytesAt(r.pos, r.remaining);
    // A negative second key keeps the two directions apart.
    const message = datagrams.of(p, p.session.flows.obtain(datagrams.name, p.src, id | 0, p.dst, ~subId));
    message.add(p, bytes, fragment);
    return conclude(r, p, message);
  }

  /** The unfinished message with a key, begun if there is none. */
  of(p: Packet, key: MessageKey = p.direction, flow: Flow = flowOf(p)): FragmentedMessage {
    return this.find(p, key, flow) ?? this.begin(p, key, flow);
  }

  find(p: Packet, key: MessageKey = p.direction, flow: Flow = flowOf(p)): FragmentedMessage | undefined {
    return this.held.peek(flow)?.messages.get(key);
  }

  /** Begins a message, in place of any other with its key. */
  begin(p: Packet, key: MessageKey = p.direction, flow: Flow = flowOf(p)): FragmentedMessage {
    const held = this.held.of(p, flow);
    held.messages.get(key)?.drop(p);
    if (held.messages.size >= Limit.unfinished) this.dropOldest(p, held);
    held.begun = held.frame === p.number ? held.begun + 1 : 1;
    held.frame = p.number;
    const message = new FragmentedMessage(this.kind, flow, key, subjectOf(p, flow, held.begun));
    held.messages.set(key, message);
    flow.charge(MESSAGE_WEIGHT);
    return message;
  }

  /** The message that a fragment begins or goes on with; undefined if those before it were missed. */
  awaiting(p: Packet, { key, flow, isFirst, index, id }: FlowFragment): FragmentedMessage | undefined {
    const begins = index === undefined ? isFirst : index === 0;
    if (begins === undefined) return this.of(p, key, flow);
    const message = begins ? this.begin(p, key, flow) : this.find(p, key, flow);
    if (!message) return undefined;
    if (begins) message.id = id;
    return message.id === id && (index ?? message.count) === message.count ? message : undefined;
  }

  private forget(p: Packet, message: FragmentedMessage): void {
    const { flow, key } = message;
    const messages = this.held.peek(flow)?.messages;
    if (key === undefined) {
      p.session.flows.remove(flow);
    } else if (messages?.get(key) === message) {
      messages.delete(key);
      flow.charge(-MESSAGE_WEIGHT);
    }
  }

  /** A quarter at a time, as `BoundedMap` does. */
  private dropOldest(p: Packet, { messages }: Held): void {
    const what = `Unfinished messages of ${this.kind.name} forgotten, as their flow had over ${Limit.unfinished}`;
    for (const message of messages.values()) {
      if (messages.size <= Limit.unfinished * 0.75) return;
      message.drop(p);
      p.session.losses.add(what);
    }
  }
}

const flowOf = (p: Packet): Flow => p.flow ?? p.session.flows.obtain('', p.src, 0, p.dst, 0);

function conclude(r: Reader, p: Packet, message: FragmentedMessage): Reader | undefined {
  if (message.isComplete) return message.finish(p);
  message.showEnd(r, p);
  return undefined;
}

export interface FragmenterOptions extends FragmentStyle {}

/** `Fragments` for datagrams alone, named after their source. */
export class Fragmenter {
  private readonly fragments: Fragments;

  constructor(options: FragmenterOptions) {
    this.fragments = new Fragments(options.source, options);
  }

  add(r: Reader, p: Packet, fragment: Fragment): Reader | undefined {
    return this.fragments.addToDatagram(r, p, fragment);
  }
}
