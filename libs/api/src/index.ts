/** What the npm package exports. docs/library.md describes it. */
import { UserError } from '@dorsal/system';

export { openCapture } from './open.ts';
export type * from './open-types.ts';
export { readCapture } from './read.ts';
export type * from './types.ts';
export { createCapture } from './write.ts';

/** The class of every fault of a file, a filter or an option. Its message is meant for the user. */
export const DorsalError: new (message: string) => Error = UserError;
