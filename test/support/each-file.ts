import fc from 'fast-check';
import { holdToExpected } from '../../libs/dissectors/src/testing/expected.ts';

/** What comes before each test file, under vitest and in a mutation run. */
export function setUp(testPath: string): void {
  fc.configureGlobal({ seed: Number(process.env.DORSAL_SEED ?? 1), numRuns: 100 });
  holdToExpected(testPath);
}
