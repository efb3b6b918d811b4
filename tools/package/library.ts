/** The library that the npm package exports, for `import` and `require`, with its type declarations. */
import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { bundleEntry } from '../build/bundle.ts';
import { joinChunks } from '../build/chunks.ts';
import { root } from '../build/paths.ts';
import { type Files, writeFiles } from './files.ts';

const SOURCES = 'libs/api/src';

/** Only the modules that the entry's declarations reach; they must name nothing outside their folder. */
function declarations(scratch: string): Files {
  const compilerOptions = {
    noEmit: false,
    noCheck: true,
    declaration: true,
    emitDeclarationOnly: true,
    rootDir: root,
    outDir: '.',
  };
  const config = {
    extends: join(root, 'tsconfig.base.json'),
    files: [join(root, SOURCES, 'index.ts')],
    compilerOptions,
  };
  writeFiles(scratch, { 'tsconfig.json': JSON.stringify(config) });
  execFileSync(process.execPath, [join(root, 'node_modules/typescript/bin/tsc'), '-p', scratch], { stdio: 'inherit' });
  const files: Files = {};
  const modules = new Set(['index']);
  for (const name of modules) {
    const text = readFileSync(join(scratch, SOURCES, `${name}.d.ts`), 'utf8');
    if (text.includes('@dorsal/'))
      throw new Error(`The declarations of ${SOURCES}/${name}.ts name a workspace library.`);
    files[`${name}.d.ts`] = text.replace(/'\.\/(.+)\.ts'/g, (_, imported: string) => {
      modules.add(imported);
      return `'./${imported}.js'`;
    });
  }
  rmSync(scratch, { recursive: true });
  return files;
}

export async function buildLibrary(folder: string): Promise<void> {
  const bundle = join(folder, 'library.cjs');
  writeFiles(folder, { 'library.cjs': joinChunks(await bundleEntry(`${SOURCES}/index.ts`), () => true).script });
  const names = Object.keys(createRequire(import.meta.url)(bundle));
  writeFiles(folder, {
    'index.js': `import library from './library.cjs';\n\nexport const { ${names.join(', ')} } = library;\n`,
    ...declarations(join(folder, 'declarations')),
  });
}
