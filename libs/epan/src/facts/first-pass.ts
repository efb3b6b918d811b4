import type { Spill } from '@dorsal/spill';
import { Grouping } from '../state/grouping.ts';
import { Hindsight } from '../state/hindsight.ts';
import { History } from './history.ts';
import { Outcomes } from './outcomes.ts';

/** What a first pass leaves for those that follow. */
export class FirstPass {
  readonly outcomes: Outcomes;
  readonly hindsight = new Hindsight();
  /** A scan notes these too, with which any group can be dissected alone. */
  readonly history: History | undefined;
  readonly grouping: Grouping | undefined;

  constructor(spill: Spill, isScan: boolean) {
    this.outcomes = new Outcomes(spill);
    this.history = isScan ? new History(spill) : undefined;
    this.grouping = isScan ? new Grouping(spill.pool) : undefined;
  }

  release(): void {
    this.outcomes.release();
    this.history?.release();
    this.grouping?.release();
  }
}
