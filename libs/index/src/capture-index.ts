import { FirstPass } from '@dorsal/epan';
import { type Keeper, PagePool } from '@dorsal/spill';
import { Findings } from './tables/findings.ts';
import { Frames } from './tables/frames.ts';
import { Links } from './tables/links.ts';
import { Paths } from './tables/paths.ts';
import { Stacks } from './tables/stacks.ts';

/** Bytes of an index that are in memory at a time. */
const PAGE_BUDGET = 48 << 20;

/** All that is known of a capture without dissecting it again. It is in pages, of a temporary file or of the cache. */
export class CaptureIndex {
  readonly pool: PagePool = Object.assign(new PagePool(), { capacity: PAGE_BUDGET });
  readonly frames = new Frames(this.pool);
  readonly links = new Links(this.pool);
  readonly stacks = new Stacks(this.pool);
  readonly paths = new Paths(this.pool);
  readonly findings = new Findings(this.pool);
  readonly firstPass: FirstPass;
  /** The preferences that its scan asked for. */
  consulted: ReadonlySet<string> = new Set();
  /** It was made by another process. */
  isLoaded = false;

  /** `firstPass` is that of an earlier index, whose outcomes stay. */
  constructor(firstPass?: FirstPass) {
    this.firstPass = firstPass ?? new FirstPass(this.pool);
  }

  keep(keeper: Keeper): void {
    this.consulted = keeper.value(this.consulted);
    for (const part of [this.frames, this.links, this.stacks, this.paths, this.findings, this.firstPass])
      part.keep(keeper);
  }

  close(): void {
    this.pool.close();
  }
}
