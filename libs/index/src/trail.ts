import { type Address, type Flow, type FlowObserver, FlowTable, type Session } from '@dorsal/epan';
import type { CaptureIndex } from './capture-index.ts';
import { Checkpoints } from './checkpoints.ts';
import { LinkList, type Links } from './tables/links.ts';

/** When a flow is copied: once it would take so many packets to make it again, and one more for so many of its bytes. */
export interface Spacing {
  readonly packets: number;
  readonly bytes: number;
}

export const USUAL_SPACING: Spacing = { packets: 16, bytes: 96 };

const MOST_DEBT = 1 << 29;

/** Follows a scan from flow to flow, and notes what each frame depends on. */
export class Trail implements FlowObserver {
  private readonly list = new LinkList();
  /** The flows that the current frame has used, and at most how many packets it takes to dissect it alone. */
  private readonly used: Flow[] = [];
  private usedCount = 0;
  private debt = 1;
  private reads = 0;
  /** Flows that were removed: a frame that misses one depends on the frame that removed it. */
  private removed: FlowTable | undefined = undefined;
  private readonly links: Links;
  private readonly checkpoints: Checkpoints;
  private readonly session: Session;
  private readonly spacing: Spacing;

  constructor(index: CaptureIndex, session: Session, spacing: Spacing) {
    this.links = index.links;
    this.checkpoints = new Checkpoints(index, session);
    this.session = session;
    this.spacing = spacing;
  }

  onUse(flow: Flow): void {
    if (flow.member === this.session.ordinal) return;
    if (flow.member !== 0) this.link(flow, false);
    this.claim(flow);
  }

  onMiss(kind: string, src: Address, srcPort: number, dst: Address, dstPort: number): void {
    const trace = this.removed?.find(kind, src, srcPort, dst, dstPort);
    if (!trace || trace.member === this.session.ordinal) return;
    this.link(trace, true);
    this.claim(trace);
  }

  onRemove({ kind, src, srcPort, dst, dstPort }: Flow): void {
    this.removed ??= new FlowTable(this.session.spill);
    this.claim(this.removed.obtain(kind, src, srcPort, dst, dstPort));
  }

  endFrame(): void {
    const { list, used, session } = this;
    const { reads } = session.flows.blobs;
    list.isDeep = reads !== this.reads;
    this.links.set(session.ordinal, list);
    // What follows a long message must not have to go through it.
    for (let i = 0; i < this.usedCount; i++) used[i].debt = list.isDeep ? MOST_DEBT : this.debt;
    list.clear();
    this.reads = reads;
    this.usedCount = 0;
    this.debt = 1;
  }

  private claim(flow: Flow): void {
    flow.member = this.session.ordinal;
    this.used[this.usedCount++] = flow;
  }

  private link(flow: Flow, isRemoval: boolean): void {
    const { list, spacing } = this;
    const { member, debt } = flow;
    if (debt >= spacing.packets && debt * spacing.bytes >= flow.weight) {
      // A flow that cannot be copied is tried again when it has run up as much.
      list.add(member, this.checkpoints.save(flow, isRemoval));
      return;
    }
    for (let i = 0; i < list.count; i++) if (list.frames[i] === member && list.checkpoints[i] === 0) return;
    list.add(member, 0);
    this.debt = Math.min(this.debt + debt, MOST_DEBT);
  }
}
