import {
  BlobStore,
  type Holder,
  hashKey,
  randomSeed,
  Spill,
  Unpackable,
  type Unpacker,
  unpackable,
} from '@dorsal/spill';
import type { Address } from '../address.ts';
import { Flow, type FlowObserver, type FlowOwner } from './flow.ts';
import { unpackEnds, unpackState } from './flow-codec.ts';
import { FlowShelf } from './flow-shelf.ts';
import { FORMS } from './forms.ts';
import { Losses } from './losses.ts';

/** An estimate, in bytes, of a flow without its state. */
const FLOW_WEIGHT = 400;
const FIRST_BUCKETS = 1 << 10;
/** A finished flow leaves memory as if it had been idle for this many more look-ups. */
const FINISHED_HEAD_START = 200_000;
/** A flow as heavy as this is not moved while it is among the last few used: each packet would bring it back. */
const HEAVY = 1 << 18;
const RECENT = 16;
/** Flows that have been idle for longer rank alike. */
const LONGEST_IDLE = 2 ** 26;

function hashEnd(address: Address, port: number, seed: number): number {
  const { a, b, c, d } = address;
  let hash = Math.imul(a ^ seed, 0x9e3779b1);
  hash = Math.imul(hash ^ (hash >>> 15) ^ port, 0x85ebca6b);
  if ((b | c | d) !== 0) hash = Math.imul(Math.imul(Math.imul(hash ^ b, 0xc2b2ae35) ^ c, 0x27d4eb2f) ^ d, 0x165667b1);
  else if (a === 0) hash = hashKey(address.toString(), hash);
  return hash ^ (hash >>> 16);
}

/** Sorting numbers is several times faster than sorting the flows, so each one's rank and place are made one. */
function idlestFirst(flows: readonly Flow[], now: number): Flow[] {
  const { length } = flows;
  const keys = new Float64Array(length);
  for (let place = 0; place < length; place++) {
    const { lastUsed, isFinished } = flows[place];
    keys[place] =
      Math.max(0, LONGEST_IDLE - (now - lastUsed) - (isFinished ? FINISHED_HEAD_START : 0)) * length + place;
  }
  return Array.from(keys.sort(), (key) => flows[key % length]);
}

/** Every flow of a pass, hashed on its numbers. Idle ones leave memory, and come back when they are looked up. */
export class FlowTable implements FlowOwner, Holder {
  /** The flows in memory: their estimated bytes, and their number. */
  weight = 0;
  size = 0;
  observer: FlowObserver | undefined = undefined;
  /** What kept flows from leaving memory. */
  readonly obstacles = new Set<string>();
  readonly spill: Spill;
  readonly blobs: BlobStore;
  readonly losses: Losses;
  private buckets: (Flow | undefined)[] = new Array(FIRST_BUCKETS).fill(undefined);
  private clock = 0;
  /** No flow was last used before this. */
  private oldest = 0;
  private readonly shelf: FlowShelf;
  /** No result depends on it. */
  private readonly seed: number = randomSeed();

  constructor(spill: Spill = new Spill(FORMS), losses: Losses = new Losses()) {
    this.spill = spill;
    this.blobs = new BlobStore(spill.pool);
    this.losses = losses;
    this.shelf = new FlowShelf(this);
    spill.add(this);
  }

  get droppable(): number {
    return this.shelf.size > 0 ? this.shelf.bytes + this.blobs.bytes : 0;
  }

  /** The flow between two ends, in either direction. A "port" may be any 32-bit key. */
  find(kind: string, src: Address, srcPort: number, dst: Address, dstPort: number): Flow | undefined {
    const hash = this.hashOf(src, srcPort, dst, dstPort);
    let flow = this.buckets[hash & (this.buckets.length - 1)];
    while (flow !== undefined && !flow.isBetween(kind, src, srcPort, dst, dstPort)) flow = flow.next;
    if (flow !== undefined) return this.use(flow);
    const shelved = this.shelf.size > 0 ? this.shelf.take(hash, kind, src, srcPort, dst, dstPort) : undefined;
    if (shelved) return this.admit(shelved, shelved.weight);
    this.observer?.onMiss?.(kind, src, srcPort, dst, dstPort);
    return undefined;
  }

  obtain(kind: string, src: Address, srcPort: number, dst: Address, dstPort: number): Flow {
    return (
      this.find(kind, src, srcPort, dst, dstPort) ??
      this.admit(new Flow(this, kind, src, srcPort, dst, dstPort), FLOW_WEIGHT)
    );
  }

  /** Ends a flow: the next packet between its ends starts another. */
  remove(flow: Flow): void {
    if (flow.isGone) return;
    for (const blob of flow.blobs ?? []) blob.release();
    this.unlink(flow);
    this.observer?.onRemove?.(flow);
  }

  /** Takes a flow that `packFlow` wrote, in place of any between the same ends. */
  restore(from: Unpacker): Flow {
    const flow = unpackState(from, unpackEnds(from, this));
    const former = this.find(flow.kind, flow.src, flow.srcPort, flow.dst, flow.dstPort);
    if (former) this.remove(former);
    return this.admit(flow, flow.weight);
  }

  shed(weight: number): void {
    if (this.weight <= weight) return;
    const isBusy = (flow: Flow): boolean => flow.weight > HEAVY && flow.lastUsed > this.clock - RECENT;
    const flows = idlestFirst(this.all(), this.clock);
    for (const flow of flows) {
      if (this.weight <= weight) return;
      if (!flow.isPinned && !isBusy(flow)) this.shelve(flow);
    }
    // A run without an end cannot keep for ever what it cannot move.
    if (this.spill.diskBudget === Infinity) return;
    for (const flow of flows) {
      if (this.weight <= weight || !flow.isPinned) continue;
      this.remove(flow);
      this.losses.add('Idle flows forgotten at the memory budget, as the state of a plugin cannot go to disk');
    }
  }

  /** `shed`, by its first name. Returns whether a flow is still over the budget. */
  shrinkTo(budget: number): boolean {
    this.shed(budget);
    return this.weight > budget;
  }

  dropOlder(): void {
    this.oldest = (this.oldest + this.clock) / 2;
    const count = this.shelf.dropUnusedSince(this.oldest);
    if (count > 0)
      this.losses.add('Idle flows forgotten at the limit of temporary files, which --max-disk sets', count);
  }

  /** Gives back the table's room, for good. */
  release(): void {
    this.spill.remove(this);
    this.shelf.clear();
    this.blobs.clear();
  }

  private shelve(flow: Flow): void {
    try {
      this.shelf.put(this.hashOf(flow.src, flow.srcPort, flow.dst, flow.dstPort), flow);
      this.unlink(flow);
    } catch (error) {
      if (!(error instanceof Unpackable)) throw error;
      flow.isPinned = true;
      this.obstacles.add(error.message);
    }
  }

  private use(flow: Flow): Flow {
    flow.lastUsed = ++this.clock;
    this.observer?.onUse(flow);
    return flow;
  }

  private admit(flow: Flow, weight: number): Flow {
    if (this.size > this.buckets.length) this.grow();
    flow.weight = 0;
    flow.charge(weight);
    this.link(flow);
    this.size++;
    return this.use(flow);
  }

  private link(flow: Flow): void {
    const bucket = this.bucketOf(flow);
    flow.next = this.buckets[bucket];
    this.buckets[bucket] = flow;
  }

  private unlink(flow: Flow): void {
    const bucket = this.bucketOf(flow);
    let before = this.buckets[bucket] as Flow;
    if (before === flow) {
      this.buckets[bucket] = flow.next;
    } else {
      while (before.next !== flow) before = before.next as Flow;
      before.next = flow.next;
    }
    flow.charge(-flow.weight);
    flow.next = undefined;
    flow.isGone = true;
    this.size--;
  }

  private all(): Flow[] {
    const flows: Flow[] = [];
    for (const first of this.buckets) for (let flow = first; flow; flow = flow.next) flows.push(flow);
    return flows;
  }

  private grow(): void {
    const flows = this.all();
    this.buckets = new Array(this.buckets.length * 4).fill(undefined);
    for (const flow of flows) this.link(flow);
  }

  private bucketOf({ src, srcPort, dst, dstPort }: Flow): number {
    return this.hashOf(src, srcPort, dst, dstPort) & (this.buckets.length - 1);
  }

  private hashOf(src: Address, srcPort: number, dst: Address, dstPort: number): number {
    return (hashEnd(src, srcPort, this.seed) + hashEnd(dst, dstPort, this.seed)) | 0;
  }
}

// Were a flow packed within another, two copies of it would go on.
unpackable(FlowTable.prototype, 'another flow');
