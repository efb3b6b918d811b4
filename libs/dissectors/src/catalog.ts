import { type Catalog, entryOf } from '@dorsal/epan';
import * as all from './all.ts';

/** The built-in protocols. The build swaps this module for one that loads each on first use. */
export const catalog: Catalog = Object.values(all)
  .map(entryOf)
  .sort((one, other) => (one.facts.name < other.facts.name ? -1 : 1));
