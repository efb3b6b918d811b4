import type { Flow, FlowObserver, Session } from '@dorsal/epan';
import { Pages } from '@dorsal/spill';

/**
 * Finds the groups of a capture: records that use one flow are in one group, and so on from flow to flow. Records go
 * by their ordinal, and a group by that of its first record.
 */
export class Grouping implements FlowObserver {
  /** Some state belongs to no flow, so all records are one group. */
  private isWhole = false;
  /** By ordinal: an earlier record of the same group, or 0. */
  private readonly earlier: Pages;
  private readonly session: Session;

  constructor(session: Session) {
    this.session = session;
    this.earlier = new Pages(session.spill.pool);
  }

  onUndeclared(): void {
    this.isWhole = true;
  }

  onUse(flow: Flow): void {
    const own = this.firstOf(this.session.ordinal);
    const other = flow.member === 0 ? own : this.firstOf(flow.member);
    flow.member = Math.min(own, other);
    if (own !== other) this.earlier.setWord(Math.max(own, other), flow.member);
  }

  /** It is final once the pass has ended. */
  groupOf(ordinal: number): number {
    return this.isWhole ? 1 : this.firstOf(ordinal);
  }

  private firstOf(ordinal: number): number {
    const { earlier } = this;
    let first = ordinal;
    for (let next = earlier.word(first); next !== 0; next = earlier.word(first)) {
      // Halving each path keeps them all short.
      const beyond = earlier.word(next);
      if (beyond !== 0) earlier.setWord(first, beyond);
      first = next;
    }
    return first;
  }
}
