import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type BuildOptions, build, transform } from 'esbuild';
import { joinChunks } from './chunks.ts';
import { lazyCatalog } from './lazy-catalog.ts';
import { root } from './paths.ts';
import { standaloneYargs } from './standalone-yargs.ts';

const plainOptions: BuildOptions = {
  absWorkingDir: root,
  tsconfig: join(root, 'tsconfig.base.json'),
  bundle: true,
  platform: 'node',
  format: 'cjs',
  target: 'node20.19',
  supported: { 'dynamic-import': false },
  define: { IS_BUNDLE: 'true', 'import.meta.dirname': '__dirname' },
  minifyWhitespace: true,
  legalComments: 'none',
  logLevel: 'warning',
};

export const bundleOptions: BuildOptions = {
  ...plainOptions,
  plugins: [standaloneYargs],
};

/** One CommonJS file for a tool or the library. A module reached only by `import()` is not evaluated until then. */
export async function bundleEntry(entry: string, outfile: string): Promise<void> {
  const { outputFiles } = await build({
    ...bundleOptions,
    entryPoints: { main: entry },
    plugins: [lazyCatalog(plainOptions), ...(bundleOptions.plugins ?? [])],
    format: 'esm',
    splitting: true,
    supported: { 'import-meta': false },
    minifyWhitespace: false,
    outdir: dirname(outfile),
    write: false,
  });
  const { target, minifyWhitespace } = plainOptions;
  mkdirSync(dirname(outfile), { recursive: true });
  writeFileSync(outfile, (await transform(joinChunks(outputFiles, 'main.js'), { target, minifyWhitespace })).code);
}
