/**
 * How a protocol keeps state without owning it: it declares a key of one kind, and the flow or the session holds the
 * value. The kinds are a setting, the state of a group, a counter, and a fact, which is shared or an outcome.
 */
import { type Key, portable } from '@dorsal/spill';
import { Address } from '../address.ts';
import type { Packet } from '../engine/packet.ts';
import type { Subject } from '../facts/outcomes.ts';
import { nextPlanStateIndex } from '../ids.ts';
import type { Flow } from './flow.ts';
import { FlowState } from './undeclared.ts';

const WORD = 2 ** 32;

/** A key as the end of a flow. */
const endOf = (key: Key): Address => (typeof key === 'string' ? Address.named(key) : Address.ipv4(key / WORD));
const portOf = (key: Key): number => (typeof key === 'string' ? 0 : key | 0);

export class GroupState<T> extends FlowState<T> {
  readonly name: string;

  constructor(name: string, create: (flow: Flow, p: Packet) => T, weight?: number) {
    super(create, weight);
    this.name = name;
    portable(name, { state: this });
  }

  /**
   * The state under a key rather than of the packet's flow, made on first use. It is how flows share what changes:
   * each keeps the key, and all that use it become one group. A numeric key is a whole number, not negative.
   */
  at(p: Packet, key: Key): T {
    return this.of(p, p.session.flows.obtain(this.name, endOf(key), portOf(key), Address.none, 0));
  }

  /** Like `at`, but it makes none. */
  find(p: Packet, key: Key): T | undefined {
    return this.peek(this.flowAt(p, key));
  }

  /** Ends the state under a key. */
  remove(p: Packet, key: Key): void {
    const flow = this.flowAt(p, key);
    if (flow) p.session.flows.remove(flow);
  }

  private flowAt(p: Packet, key: Key): Flow | undefined {
    return p.session.flows.find(this.name, endOf(key), portOf(key), Address.none, 0);
  }
}

/**
 * State of one flow, which may go to disk between packets and come back as a copy. So it holds only data that no other
 * flow refers to, its own flow, and definitions that are marked `constant`. `weight` is roughly how many bytes a new
 * one takes; charge the flow for what it gathers later.
 */
export function groupState<T>(name: string, create: (flow: Flow, p: Packet) => T, weight?: number): GroupState<T> {
  return new GroupState(name, create, weight);
}

export interface Counter {
  /** 0, then 1, and so on through the capture. */
  next(p: Packet): number;
}

/** Numbers things across groups. A replay gets the numbers that the scan gave. */
export function counter(name: string): Counter {
  return { next: ({ session }) => session.shared.count(name, session.ordinal) };
}

export interface SharedFact<K extends Key, Value> {
  get(p: Packet, key: K): Readonly<Value> | undefined;
  /** A value never changes: set another. Undefined removes it. */
  set(p: Packet, key: K, value: Readonly<Value> | undefined): void;
}

/** What one flow learns and others use, by key: the owner of an address, a secret. It does not join their groups. */
export function sharedFact<K extends Key, Value>(name: string): SharedFact<K, Value> {
  return {
    get: ({ session }, key) => session.shared.get(name, key, session.ordinal) as Value | undefined,
    set: ({ session }, key, value) => session.shared.set(name, key, session.ordinal, value),
  };
}

export interface Outcome<Value> {
  /** In a first pass, notes it. The last value holds. */
  set(p: Packet, subject: Subject | undefined, value: Value): void;
  /** In a later pass, what the first noted last. */
  get(p: Packet, subject: Subject | undefined): Value | undefined;
}

/**
 * What later packets tell of a `p.subject`: "the response to frame 7 is frame 9". Only `-2` knows it in time. Ask for it
 * where it is used, and keep no copy in state. `isRemark` says that it only ever adds fields that name or count what
 * came later, and no protocol or finding, so that an index may believe a packet's first dissection.
 */
export function outcome<Value = number>(name: string, { isRemark = false } = {}): Outcome<Value> {
  return {
    set({ session }, subject, value) {
      if (subject && session.pass === 'first') session.firstPass?.outcomes.set(session.codec, name, subject, value);
    },
    get(p, subject) {
      const { pass, firstPass, codec } = p.session;
      if (!isRemark) p.looksAhead = true;
      return subject && pass !== 'first' ? (firstPass?.outcomes.get(codec, name, subject) as Value) : undefined;
    },
  };
}

export interface Setting<T> {
  of(p: Packet): T;
}

/** What follows from the preferences and the files that they name, such as a key ring. It learns nothing from packets. */
export function setting<T>(create: (p: Packet) => T): Setting<T> {
  return {
    of(p) {
      const { configured } = p.session;
      if (!configured.has(this)) configured.set(this, create(p));
      return configured.get(this) as T;
    },
  };
}

export class PlanState<T> {
  private readonly index: number = nextPlanStateIndex();
  private readonly create: (p: Packet) => T;

  constructor(create: (p: Packet) => T) {
    this.create = create;
  }

  of(p: Packet): T {
    const { derived } = p.session;
    return ((this.index < derived.length ? derived[this.index] : undefined) as T | undefined) ?? this.derive(p);
  }

  private derive(p: Packet): T {
    const { derived } = p.session;
    const state = this.create(p);
    while (derived.length <= this.index) derived.push(undefined);
    derived[this.index] = state;
    return state;
  }
}

/** What follows from the demand and the preferences alone, worked out once rather than for each packet. */
export function planState<T>(create: (p: Packet) => T): PlanState<T> {
  return new PlanState(create);
}
