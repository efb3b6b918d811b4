import { Rows, type Sequence } from '@dorsal/spill';
import { mapped } from './collections.ts';
import type { Room } from './room.ts';
import type { Tally } from './topic.ts';

/** Roughly the bytes of a result, beside its name. */
const RESULT_WEIGHT = 120;
/** A topic's row in `families`: the positions at which its children start and end. */
const FAMILY_END = 8;
const FAMILY_SIZE = 16;

/** A tally once the counting is over. */
export interface Result extends Omit<Tally, 'burst'> {
  readonly burstCount: number;
  readonly burstStart: number;
}

export interface Listed {
  readonly result: Result;
  readonly depth: number;
  readonly parent: Listed | undefined;
}

function resultOf({ id, parentId, name, keepsPlace, count, measures, total, least, greatest, burst }: Tally): Result {
  const [burstCount, burstStart] = [burst.most, burst.start];
  return { id, parentId, name, keepsPlace, count, measures, total, least, greatest, burstCount, burstStart };
}

function byFamily(one: Result, other: Result): number {
  if (one.parentId !== other.parentId) return one.parentId - other.parentId;
  return one.keepsPlace ? one.id - other.id : other.count - one.count || (one.name < other.name ? 1 : -1);
}

/** A tree's topics as they are printed: each one before its children. Only the way down to one is in memory. */
export class Outline implements Iterable<Listed> {
  /** Siblings lie together, in their order. */
  private readonly results: Sequence<Result>;
  private readonly families: Rows;

  constructor(room: Room, tallies: Iterable<Tally>) {
    const results = room.sequence<Result>();
    const families = room.keep(new Rows(room.spill.pool, FAMILY_SIZE));
    let parentId = -1;
    for (const result of room.sorted(mapped(tallies, resultOf), byFamily, ({ name }) => RESULT_WEIGHT + name.length)) {
      const position = results.push(result);
      const view = families.open(result.parentId, true);
      if (result.parentId !== parentId) view.setFloat64(families.at, position);
      view.setFloat64(families.at + FAMILY_END, results.end);
      parentId = result.parentId;
    }
    this.results = results;
    this.families = families;
  }

  *[Symbol.iterator](): Iterator<Listed> {
    const way: { parent?: Listed; children: Iterator<Result> }[] = [{ children: this.childrenOf(0) }];
    while (way.length > 0) {
      const { parent, children } = way[way.length - 1];
      const { done, value: result } = children.next();
      if (done) {
        way.pop();
      } else {
        const listed = { result, depth: way.length - 1, parent };
        yield listed;
        way.push({ parent: listed, children: this.childrenOf(result.id) });
      }
    }
  }

  private childrenOf(id: number): Iterator<Result> {
    const { families } = this;
    const view = families.open(id, false);
    return this.results.between(view.getFloat64(families.at), view.getFloat64(families.at + FAMILY_END));
  }
}
