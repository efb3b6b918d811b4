/** State that does not say its kind, as plugins may keep it. It is always right, but stays in memory. */
import type { Packet } from '../engine/packet.ts';
import type { Flow } from './flow.ts';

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

/** Like `groupState`, for state that may hold anything. A flow that has some stays in memory. */
export function flowState<T>(create: (flow: Flow, p: Packet) => T, weight?: number): FlowState<T> {
  return new FlowState(create, weight);
}

export class SessionState<T> {
  private readonly create: (p: Packet) => T;

  constructor(create: (p: Packet) => T) {
    this.create = create;
  }

  of(p: Packet): T {
    const { states, flows } = p.session;
    if (p.flow) p.flow.isPinned = true;
    flows.observer?.onUndeclared?.();
    let state = states.get(this) as T | undefined;
    if (state === undefined) {
      state = this.create(p);
      states.set(this, state);
    }
    return state;
  }
}

/**
 * State for a whole pass. The memory budget does not reach it, so it must be bounded: see `BoundedMap`. It makes the
 * capture one group, and keeps in memory the flows that use it.
 */
export function sessionState<T>(create: (p: Packet) => T): SessionState<T> {
  return new SessionState(create);
}
