import { type Keeper, type PagePool, Pages } from '@dorsal/spill';

interface Issued {
  count: number;
  /** By number: the ordinal of the record that got it. */
  readonly ordinals: Pages;
}

/** Which record got each number of each counter. */
export class Counts {
  private readonly byName = new Map<string, Issued>();
  private readonly pool: PagePool;

  constructor(pool: PagePool) {
    this.pool = pool;
  }

  add(name: string, ordinal: number): void {
    const issued = this.issued(name);
    issued.ordinals.setWord(issued.count++, ordinal);
  }

  /** How many numbers the records before this one got. */
  before(name: string, ordinal: number): number {
    const issued = this.byName.get(name);
    let [low, high] = [0, issued?.count ?? 0];
    while (issued && low < high) {
      const middle = (low + high) >>> 1;
      if (issued.ordinals.word(middle) < ordinal) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  keep(keeper: Keeper): void {
    for (const name of keeper.value([...this.byName.keys()])) {
      const issued = this.issued(name);
      issued.count = keeper.value(issued.count);
      keeper.pages(issued.ordinals, { size: 4, isGradual: true });
    }
  }

  release(): void {
    for (const { ordinals } of this.byName.values()) ordinals.clear();
  }

  private issued(name: string): Issued {
    if (!this.byName.has(name)) this.byName.set(name, { count: 0, ordinals: new Pages(this.pool) });
    return this.byName.get(name) as Issued;
  }
}
