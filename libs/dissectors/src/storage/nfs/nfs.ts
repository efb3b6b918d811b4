import { rpcProgram } from '../rpc/program.ts';
import { ProgramNumber } from '../rpc/programs.ts';
import { accessFields } from './access.ts';
import { commonFields } from './common.ts';
import { handleFields, handlePrefs } from './handle.ts';
import { VERSION_2, v2 } from './version2.ts';
import { VERSION_3 } from './version3.ts';
import { pathLimits, sizes, usage, v3 } from './version3-fields.ts';
import { VERSION_4, VERSION_4_FIELDS } from './version4/compound.ts';

/** The Network File System. */
export const nfs = rpcProgram({
  name: 'nfs',
  title: 'Network File System',
  number: ProgramNumber.nfs,
  fields: [...commonFields, handleFields, accessFields, v2, v3, usage, sizes, pathLimits, ...VERSION_4_FIELDS],
  preferences: handlePrefs,
  versions: { 2: VERSION_2, 3: VERSION_3, 4: VERSION_4 },
  introduce: ({ p }, title, version) => version < 4 && p.root?.append(`, ${title}`),
});
