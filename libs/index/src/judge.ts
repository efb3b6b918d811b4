import type { Clause, Leaf } from '@dorsal/dfilter';
import type { Occurrences, Registry } from '@dorsal/epan';
import type { CaptureIndex } from './capture-index.ts';
import { type Recall, tableOf } from './recall.ts';
import { IRREGULAR } from './tables/paths.ts';
import { OPENED, UNKNOWN_STACK } from './tables/stacks.ts';

export const Verdict = { no: 0, yes: 1, maybe: 2 } as const;
/** What a stack says of a test, beside a verdict: that the fields in the index decide it. */
const RECALL = 3;

type Decide = () => number;

/**
 * Tries a filter on what an index knows of a frame. A test is decided if each of its fields is in the index, or cannot
 * be there as none of the protocols that add it ran; and a protocol is there if it opened its subtree.
 */
export class Judge {
  private readonly decide: Decide;
  private readonly index: CaptureIndex;
  private readonly recall: Recall;
  private readonly registry: Registry;
  private frame = 0;
  /** Twice the frame's stack, and one more if its path is irregular. */
  private situation = 0;
  private isRecalled = false;

  constructor(clause: Clause, index: CaptureIndex, recall: Recall, registry: Registry) {
    this.index = index;
    this.recall = recall;
    this.registry = registry;
    this.decide = this.compile(clause);
  }

  verdictOn(frame: number): number {
    const { paths } = this.index;
    this.frame = frame;
    this.situation = this.recall.stackOf(frame) * 2 + (paths.idOf(frame) === IRREGULAR ? 1 : 0);
    this.isRecalled = false;
    return this.decide();
  }

  private compile(clause: Clause): Decide {
    if (clause.kind === 'leaf') return this.leaf(clause);
    const parts = clause.parts.map((part) => this.compile(part));
    const decisive = { '&&': Verdict.no, '||': Verdict.yes, '^^': -1, '!': -1 }[clause.kind];
    const start = clause.kind === '&&' || clause.kind === '!' ? Verdict.yes : Verdict.no;
    return () => {
      let result: number = start;
      for (let i = 0; i < parts.length; i++) {
        const verdict = parts[i]();
        if (verdict === decisive) return verdict;
        if (verdict === Verdict.maybe) result = verdict;
        else if (decisive < 0 && result !== Verdict.maybe) result ^= verdict;
      }
      return result;
    };
  }

  private leaf(leaf: Leaf): Decide {
    const known: (number | undefined)[] = [];
    const owners = leaf.fields.map(({ name }) => this.registry.ownersOf(name).map(({ facts }) => facts.name));
    const isConstant = !leaf.fields.some(tableOf);
    return () => {
      const { situation } = this;
      while (known.length <= situation) known.push(undefined);
      known[situation] ??= this.byStack(leaf, owners);
      if (known[situation] !== RECALL) return known[situation];
      if (!this.isRecalled) this.recall.packet(this.frame);
      this.isRecalled = true;
      const verdict = leaf.matches() ? Verdict.yes : Verdict.no;
      if (isConstant) known[situation] = verdict;
      return verdict;
    };
  }

  private byStack({ fields, isPresence, readsBytes }: Leaf, owners: readonly (readonly string[])[]): number {
    const stack = this.situation >>> 1;
    const steps = this.index.stacks.stepsOf(stack);
    const isSure = stack !== UNKNOWN_STACK;
    const isAbsent = (names: readonly string[]): boolean =>
      isSure && names.length > 0 && !names.some((name) => steps.has(name));
    const isIndexed = (field: Occurrences): boolean => {
      const table = readsBytes ? undefined : tableOf(field);
      return table === 'frames' || (table === 'paths' && this.situation % 2 === 0) || (table === 'findings' && isSure);
    };
    if (isPresence && steps.has(OPENED + fields[0].name)) return Verdict.yes;
    return fields.every((field, index) => isIndexed(field) || isAbsent(owners[index])) ? RECALL : Verdict.maybe;
  }
}
