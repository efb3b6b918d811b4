import { UserError } from '@dorsal/system';

/** The disk could not take what memory had no room for. No answer is right after that, so it ends the run. */
export class SpillError extends UserError {}

export function cannotSpill(problem: string): SpillError {
  return new SpillError(`${problem} Set TMPDIR to a folder with room, or allow more memory.`);
}
