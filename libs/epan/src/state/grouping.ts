import { type PagePool, Pages } from '@dorsal/spill';
import type { Flow } from './flow.ts';

/**
 * Finds the groups of a capture: records that use one flow are in one group, and so on from flow to flow. Records go
 * by their ordinal, and a group by that of its first record.
 */
export class Grouping {
  /** The record being dissected. */
  ordinal = 0;
  /** Some state belongs to no flow, so all records are one group. */
  isWhole = false;
  /** By ordinal: an earlier record of the same group, or 0. */
  private readonly earlier: Pages;

  constructor(pool: PagePool) {
    this.earlier = new Pages(pool);
  }

  /** The current record uses this flow. */
  join(flow: Flow): void {
    const own = this.firstOf(this.ordinal);
    const other = flow.member === 0 ? own : this.firstOf(flow.member);
    flow.member = Math.min(own, other);
    if (own !== other) this.earlier.setWord(Math.max(own, other), flow.member);
  }

  /** It is final once the pass has ended. */
  groupOf(ordinal: number): number {
    return this.isWhole ? 1 : this.firstOf(ordinal);
  }

  release(): void {
    this.earlier.clear();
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
