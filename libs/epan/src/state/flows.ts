import type { Address } from '../address.ts';
import type { Slot } from '../engine/slot.ts';

/** Estimates, in bytes, of what a flow and each piece of state on it hold. */
const FLOW_WEIGHT = 380;
const STATE_WEIGHT = 320;
const FIRST_BUCKETS = 1 << 10;
/** How much of the budget stays in use after flows are dropped, so that dropping is rare. */
const KEPT_SHARE = 0.75;
const LEAST_DROPPED_SHARE = 0.05;
/** For how many look-ups of other flows a finished one may still get late packets. */
const LINGER = 50_000;

/** A conversation between two ends, and all that protocols remember about it. */
export class Flow {
  /** A transport, or any other name under which a protocol keys its own flows. */
  readonly kind: string;
  /** As in the flow's first packet. */
  readonly src: Address;
  readonly srcPort: number;
  readonly dst: Address;
  readonly dstPort: number;
  /** The protocol that gets its payload before any other. */
  bound: Slot | undefined = undefined;
  /** Its ends have closed it, so it is the first to go when memory is short. */
  isFinished = false;
  /** The table's own: the chain of a bucket, the time of the last use and the bytes held. */
  next: Flow | undefined = undefined;
  lastUsed = 0;
  weight = 0;
  private readonly table: FlowTable;
  private firstKey: object | undefined = undefined;
  private firstState: unknown = undefined;
  /** Further keys and states, in turn. */
  private others: unknown[] | undefined = undefined;

  constructor(table: FlowTable, kind: string, src: Address, srcPort: number, dst: Address, dstPort: number) {
    this.table = table;
    this.kind = kind;
    this.src = src;
    this.srcPort = srcPort;
    this.dst = dst;
    this.dstPort = dstPort;
  }

  directionOf(src: Address, srcPort: number): 0 | 1 {
    return srcPort === this.srcPort && src.equals(this.src) ? 0 : 1;
  }

  /** Counts bytes that the flow now holds, or with a negative number has let go, against the memory budget. */
  charge(bytes: number): void {
    this.weight += bytes;
    this.table.weight += bytes;
  }

  state(key: object): unknown {
    if (this.firstKey === key) return this.firstState;
    const { others } = this;
    if (others) for (let i = 0; i < others.length; i += 2) if (others[i] === key) return others[i + 1];
    return undefined;
  }

  addState(key: object, state: unknown, weight: number = STATE_WEIGHT): void {
    this.charge(weight);
    if (this.firstKey === undefined) {
      this.firstKey = key;
      this.firstState = state;
    } else {
      this.others = [...(this.others ?? []), key, state];
    }
  }
}

function hashEnd({ a, b, c, d }: Address, port: number, seed: number): number {
  let hash = Math.imul(a ^ seed, 0x9e3779b1);
  hash = Math.imul(hash ^ (hash >>> 15) ^ port, 0x85ebca6b);
  if ((b | c | d) !== 0) hash = Math.imul(Math.imul(Math.imul(hash ^ b, 0xc2b2ae35) ^ c, 0x27d4eb2f) ^ d, 0x165667b1);
  return hash ^ (hash >>> 16);
}

/** Every flow of a session, hashed on its numbers, under one memory budget. */
export class FlowTable {
  /** Estimated bytes held by all flows. */
  weight = 0;
  size = 0;
  private buckets: (Flow | undefined)[] = new Array(FIRST_BUCKETS).fill(undefined);
  private clock = 0;
  /** Random, so that a capture cannot be made to fill one bucket. No result depends on it. */
  private readonly seed: number = (Math.random() * 0x40000000) | 0;

  /** The flow between two ends, in either direction. A "port" may be any 32-bit key. */
  find(kind: string, src: Address, srcPort: number, dst: Address, dstPort: number): Flow | undefined {
    for (let flow = this.buckets[this.bucketOf(src, srcPort, dst, dstPort)]; flow; flow = flow.next) {
      if (flow.kind !== kind) continue;
      if (
        (flow.srcPort === srcPort && flow.dstPort === dstPort && flow.src.equals(src) && flow.dst.equals(dst)) ||
        (flow.srcPort === dstPort && flow.dstPort === srcPort && flow.src.equals(dst) && flow.dst.equals(src))
      ) {
        flow.lastUsed = ++this.clock;
        return flow;
      }
    }
    return undefined;
  }

  obtain(kind: string, src: Address, srcPort: number, dst: Address, dstPort: number): Flow {
    const known = this.find(kind, src, srcPort, dst, dstPort);
    if (known) return known;
    if (this.size > this.buckets.length) this.rebuild(this.all(), this.buckets.length * 4);
    const flow = new Flow(this, kind, src, srcPort, dst, dstPort);
    flow.lastUsed = ++this.clock;
    flow.charge(FLOW_WEIGHT);
    this.insert(flow);
    return flow;
  }

  remove(flow: Flow): void {
    const bucket = this.bucketOf(flow.src, flow.srcPort, flow.dst, flow.dstPort);
    let before: Flow | undefined;
    for (let each = this.buckets[bucket]; each; before = each, each = each.next) {
      if (each !== flow) continue;
      if (before) before.next = flow.next;
      else this.buckets[bucket] = flow.next;
      this.size--;
      this.weight -= flow.weight;
      return;
    }
  }

  /**
   * Drops flows until the rest are well within `budget` bytes: first those that finished a while ago, then the longest
   * idle. Returns whether any was unfinished.
   */
  shrinkTo(budget: number): boolean {
    const room = budget * KEPT_SHARE;
    const lingers = this.clock - LINGER;
    this.removeIf((flow) => flow.isFinished && flow.lastUsed <= lingers);
    const needed = this.size;
    // One flow over the whole budget goes alone; the rest need not pay for it.
    if (this.weight > room) this.removeIf((flow) => flow.weight > room);
    while (this.weight > room && this.size > 0) {
      const uses = Float64Array.from(this.all(), (flow) => flow.lastUsed).sort();
      const excess = Math.max(1 - room / this.weight, LEAST_DROPPED_SHARE);
      const newestToGo = uses[Math.min(Math.floor(uses.length * excess), uses.length - 1)];
      this.removeIf((flow) => flow.lastUsed <= newestToGo);
    }
    return this.size < needed;
  }

  /** Weighs the rest anew, since a flow that was removed can still be charged. */
  private removeIf(isGoing: (flow: Flow) => boolean): void {
    const { buckets } = this;
    this.weight = this.size = 0;
    for (let bucket = 0; bucket < buckets.length; bucket++) {
      let before: Flow | undefined;
      for (let flow = buckets[bucket]; flow !== undefined; flow = flow.next) {
        if (!isGoing(flow)) {
          before = flow;
          this.size++;
          this.weight += flow.weight;
        } else if (before) before.next = flow.next;
        else buckets[bucket] = flow.next;
      }
    }
  }

  private all(): Flow[] {
    const flows: Flow[] = [];
    for (const first of this.buckets) for (let flow = first; flow; flow = flow.next) flows.push(flow);
    return flows;
  }

  private rebuild(flows: readonly Flow[], buckets: number): void {
    this.buckets = new Array(buckets).fill(undefined);
    this.size = 0;
    for (const flow of flows) this.insert(flow);
  }

  private insert(flow: Flow): void {
    const bucket = this.bucketOf(flow.src, flow.srcPort, flow.dst, flow.dstPort);
    flow.next = this.buckets[bucket];
    this.buckets[bucket] = flow;
    this.size++;
  }

  private bucketOf(src: Address, srcPort: number, dst: Address, dstPort: number): number {
    return (hashEnd(src, srcPort, this.seed) + hashEnd(dst, dstPort, this.seed)) & (this.buckets.length - 1);
  }
}
