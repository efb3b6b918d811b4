import { type Keeper, type PagePool, Vocabulary } from '@dorsal/spill';
import { Hindsight } from '../state/hindsight.ts';
import { History } from './history.ts';
import { Outcomes } from './outcomes.ts';

/** What a first pass leaves for those that follow, in its own session or in others with the same settings. */
export class FirstPass {
  readonly vocabulary = new Vocabulary();
  readonly outcomes: Outcomes;
  readonly hindsight = new Hindsight();
  /** A scan notes it, so that a replay can leave out records. */
  history: History | undefined;
  announcedPorts: Uint8Array | undefined = undefined;
  private readonly pool: PagePool;

  constructor(pool: PagePool) {
    this.pool = pool;
    this.outcomes = new Outcomes(pool);
  }

  startHistory(): History {
    this.history?.release();
    this.history = new History(this.pool);
    return this.history;
  }

  keep(keeper: Keeper): void {
    this.announcedPorts = keeper.value(this.announcedPorts);
    this.vocabulary.keep(keeper);
    this.outcomes.keep(keeper);
    (this.history ?? this.startHistory()).keep(keeper);
  }

  release(): void {
    this.outcomes.release();
    this.history?.release();
  }
}
