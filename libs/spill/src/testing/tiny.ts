import { onTestFinished } from 'vitest';
import { type Form, Spill } from '../index.ts';

/** A spill that keeps next to nothing in memory, for the length of a test. */
export function tiny(forms: readonly Form[] = []): Spill {
  const spill = new Spill(forms);
  spill.budget = 0;
  onTestFinished(() => spill.close());
  return spill;
}
