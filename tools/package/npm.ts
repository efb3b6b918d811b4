/** Builds dist/npm, which is what the npm package holds. */
import { join } from 'node:path';
import { root } from '../build/paths.ts';
import { compileTools, toolNames } from '../build/tools.ts';
import { koffiFor } from './fetch.ts';
import { emptyFolder, writeFiles } from './files.ts';
import { buildLibrary } from './library.ts';
import { thirdPartyNotices } from './licences.ts';
import { TARGETS } from './targets.ts';

const folder = emptyFolder(join(root, 'dist/npm'));
await compileTools(toolNames(), folder);
await buildLibrary(folder);
for (const { name, content } of TARGETS.map(koffiFor)) writeFiles(join(folder, 'assets'), { [name]: content });
writeFiles(folder, { 'THIRD-PARTY.txt': thirdPartyNotices() });
