/** Decides whether the tests kill a mutant, trying the likeliest and cheapest first. */
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createContext, Script } from 'node:vm';
import { root } from '../build/paths.ts';
import type { Mutant } from './instrument.ts';
import type { Suite } from './suite.ts';
import { cpuTime, type Survey, type Test } from './survey.ts';
import { NO_MUTANT, type Switches } from './switches.ts';

/** `unfinished`: it passed the tests that there was time for, and counts as a survivor. */
export type Verdict = 'killed' | 'endless' | 'survived' | 'unfinished' | 'unreached';

const LOAD_LIMIT_MS = 5000;
/** However slow they are: a limit is often reached by one large test alone. */
const ALWAYS_TRIED = 4;
const context = createContext({});
const call = new Script('work()');

/** Ends work that has used `limit` milliseconds of the processor. A busy machine alone ends none. */
async function attempt(work: () => unknown, limit: number): Promise<'passed' | 'killed' | 'endless'> {
  for (let timeout = Math.ceil(limit * 1.5); ; timeout *= 2) {
    const start = cpuTime();
    try {
      context.work = work;
      await call.runInContext(context, { timeout });
      return 'passed';
    } catch (error) {
      if ((error as NodeJS.ErrnoException)?.code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') return 'killed';
      if (cpuTime() - start > limit) return 'endless';
    }
  }
}

export interface Bench {
  readonly mutants: readonly Mutant[];
  readonly survey: Survey;
  /** Milliseconds of tests after which a mutant is left alive. */
  readonly patience: number;
  readonly switches: Switches;
  newSuite(): Suite;
}

export class Judge {
  private suite: Suite;
  /** By test: how recently it killed, which says much about the next mutant of the same code. */
  private readonly merit = new Map<Test, number>();
  private readonly bench: Bench;

  constructor(bench: Bench) {
    this.bench = bench;
    this.suite = bench.newSuite();
  }

  async judge(id: number): Promise<Verdict> {
    const { survey, switches, newSuite } = this.bench;
    const verdict = await this.tryTests(id, this.ranked(id, survey.witnesses[id]), this.suite);
    if (verdict === 'killed' || verdict === 'endless' || !survey.atLoad[id]) return verdict;
    switches.active = id;
    let fresh: Suite | undefined;
    const loaded = await attempt(() => (fresh = newSuite()), LOAD_LIMIT_MS);
    switches.active = NO_MUTANT;
    if (!fresh) return loaded as Verdict;
    const second = await this.tryTests(id, this.usersOfConstant(id), fresh);
    await fresh.close();
    return second;
  }

  close(): Promise<void> {
    return this.suite.close();
  }

  /** The test file of the mutant's own module, which is tried in full. */
  private ownTests(id: number): string {
    return this.bench.mutants[id].file.replace(/ts$/, 'test.ts');
  }

  private ranked(id: number, numbers: Iterable<number>): Test[] {
    const [folder, own] = [dirname(this.bench.mutants[id].file), this.ownTests(id)];
    const nearness = ({ path }: Test): number => (path === own ? 64 : path.startsWith(folder) ? 16 : 1);
    const rank = (test: Test): number => (test.cost + 1) / nearness(test) / (1 + (this.merit.get(test) ?? 0));
    return Array.from(numbers, (number) => this.bench.survey.tests[number]).sort((a, b) => rank(a) - rank(b));
  }

  /** First the few tests that stand at an edge where the constant is used, then all that use its module. */
  private usersOfConstant(id: number): Test[] {
    const { mutants, survey } = this.bench;
    const { file, defines } = mutants[id];
    const lines = readFileSync(join(root, file), 'utf8').split('\n');
    const lists = (wanted: (mutant: Mutant) => boolean): number[][] =>
      survey.witnesses.filter((_, other) => mutants[other].file === file && wanted(mutants[other]));
    const atEdge = lists(({ line }) => defines !== undefined && lines[line - 1].includes(defines))
      .filter((list) => list.length <= ALWAYS_TRIED)
      .flat();
    const inModule = new Set(lists(() => true).flat());
    const rest = inModule.size > 0 ? inModule : survey.tests.keys();
    return [...new Set([...this.ranked(id, atEdge), ...this.ranked(id, rest)])];
  }

  private async tryTests(id: number, tests: readonly Test[], suite: Suite): Promise<Verdict> {
    const { switches, patience } = this.bench;
    const isShared = suite === this.suite;
    let spent = 0;
    let verdict: Verdict = tests.length > 0 ? 'survived' : 'unreached';
    for (const [index, test] of tests.entries()) {
      if (index >= ALWAYS_TRIED && test.path !== this.ownTests(id) && spent + test.cost > patience) {
        verdict = 'unfinished';
        continue;
      }
      const start = cpuTime();
      switches.active = isShared ? NO_MUTANT : id;
      let outcome = suite.has(test.path) ? 'passed' : await attempt(() => suite.collect(test.path), LOAD_LIMIT_MS);
      switches.active = id;
      if (outcome === 'passed') outcome = await this.run(test, suite);
      switches.active = NO_MUTANT;
      spent += cpuTime() - start;
      if (outcome === 'passed') continue;
      // A mutant may have spoilt something that outlasts a test, and an earlier one must not decide this verdict.
      if (isShared && (await this.run(test, suite)) !== 'passed') return this.retryAfresh(id, test, tests);
      for (const [each, merit] of this.merit) this.merit.set(each, merit * 0.8);
      this.merit.set(test, 100);
      return outcome;
    }
    return verdict;
  }

  private run({ path, index, cost }: Test, suite: Suite): ReturnType<typeof attempt> {
    return attempt(() => suite.run(path, index), 250 + 10 * cost);
  }

  private async retryAfresh(id: number, test: Test, tests: readonly Test[]): Promise<Verdict> {
    const { switches } = this.bench;
    const renew = async (): Promise<void> => {
      await this.suite.close();
      this.suite = this.bench.newSuite();
      this.suite.collect(test.path);
    };
    await renew();
    switches.active = id;
    const outcome = await this.run(test, this.suite);
    switches.active = NO_MUTANT;
    await renew();
    if (outcome !== 'passed' && (await this.run(test, this.suite)) === 'passed') return outcome;
    return this.tryTests(id, tests.slice(tests.indexOf(test) + 1), this.suite);
  }
}
