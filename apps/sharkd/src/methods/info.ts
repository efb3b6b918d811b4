import { TYPE_NAMES } from '@dorsal/epan';
import { COLUMN_KINDS } from '@dorsal/output';
import { COMPATIBLE_VERSION, DORSAL_VERSION } from '@dorsal/system';
import { TAP_FAMILIES } from '../taps/catalog.ts';
import { FOLLOWERS } from './follow.ts';
import { method } from './method.ts';
import { COLUMN_FORMATS, EMPTY_COLUMNS } from './rows.ts';

export const info = method({}, () => ({
  columns: COLUMN_FORMATS.map((code) => ({
    name: COLUMN_KINDS.get(code)?.description ?? EMPTY_COLUMNS[code],
    format: `%${code}`,
  })),
  ftypes: TYPE_NAMES,
  version: `v${COMPATIBLE_VERSION} (Dorsal ${DORSAL_VERSION})`,
  ...Object.fromEntries(
    Object.entries(TAP_FAMILIES).map(([family, kinds]) => [
      family,
      kinds.filter(({ hasArguments }) => !hasArguments).map(({ title, name }) => ({ name: title, tap: name })),
    ]),
  ),
  follow: Array.from(FOLLOWERS.keys(), (name) => ({ name: `Follow/${name}`, tap: `follow:${name}` })),
}));
