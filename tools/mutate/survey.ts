/** Runs every test without a mutant, to learn its cost and which mutants it could notice. */
import type { Suite } from './suite.ts';
import type { Switches } from './switches.ts';

export interface Test {
  readonly path: string;
  readonly index: number;
  /** Milliseconds of processor time. */
  readonly cost: number;
}

export interface Survey {
  readonly tests: Test[];
  /** By mutant: the tests in which it would change a value. */
  readonly witnesses: number[][];
  /** By mutant: whether it would change a value while modules are evaluated. */
  readonly atLoad: Uint8Array;
  /** Tests that fail as they are, or cannot be run twice. They judge no mutant. */
  readonly unusable: string[];
}

export function cpuTime(): number {
  const { user, system } = process.threadCpuUsage();
  return (user + system) / 1000;
}

export async function survey(newSuite: () => Suite, switches: Switches, count: number): Promise<Survey> {
  const atLoad = new Uint8Array(count);
  const result: Survey = { tests: [], witnesses: Array.from(atLoad, () => []), atLoad, unusable: [] };
  switches.felt = atLoad;
  const suite = newSuite();
  for (const path of suite.paths) {
    switches.felt = atLoad;
    for (const [index, { name }] of suite.collect(path).tests.entries()) {
      const felt = new Uint8Array(count);
      try {
        switches.felt = felt;
        await suite.run(path, index);
        switches.felt = undefined;
        if (!felt.includes(1)) continue;
        const start = cpuTime();
        await suite.run(path, index);
        const test = result.tests.push({ path, index, cost: cpuTime() - start }) - 1;
        for (let id = felt.indexOf(1); id >= 0; id = felt.indexOf(1, id + 1)) result.witnesses[id].push(test);
      } catch (error) {
        result.unusable.push(`${path}: ${name}: ${`${error}`.split('\n')[0]}`);
      }
    }
  }
  switches.felt = undefined;
  await suite.close();
  return result;
}
