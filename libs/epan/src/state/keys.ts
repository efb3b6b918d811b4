/** How a protocol keeps state without owning it: it defines a key, and the flow or the session holds the value. */
import type { Packet } from '../engine/packet.ts';
import { nextPlanStateIndex } from '../ids.ts';
import type { Flow } from './flows.ts';

export class FlowState<T> {
  private readonly create: (flow: Flow, p: Packet) => T;
  private readonly weight: number | undefined;

  constructor(create: (flow: Flow, p: Packet) => T, weight?: number) {
    this.create = create;
    this.weight = weight;
  }

  /** The state of the packet's flow, made on first use. Without a transport, the addresses alone are the flow. */
  of(p: Packet, flow: Flow = p.flow ?? p.session.flows.obtain('', p.src, 0, p.dst, 0)): T {
    let state = this.peek(flow);
    if (state === undefined) {
      state = this.create(flow, p);
      flow.addState(this, state, this.weight);
    }
    return state;
  }

  peek(flow: Flow | undefined): T | undefined {
    return flow?.state(this) as T | undefined;
  }
}

/** `weight` is roughly how many bytes a new state takes. Charge the flow for what it gathers later. */
export function flowState<T>(create: (flow: Flow, p: Packet) => T, weight?: number): FlowState<T> {
  return new FlowState(create, weight);
}

export class SessionState<T> {
  private readonly create: (p: Packet) => T;

  constructor(create: (p: Packet) => T) {
    this.create = create;
  }

  of(p: Packet): T {
    const { states } = p.session;
    let state = states.get(this) as T | undefined;
    if (state === undefined) {
      state = this.create(p);
      states.set(this, state);
    }
    return state;
  }
}

/** State for a whole pass. The memory budget does not reach it, so it must be bounded: see `BoundedMap`. */
export function sessionState<T>(create: (p: Packet) => T): SessionState<T> {
  return new SessionState(create);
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
