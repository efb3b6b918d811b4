import { join } from 'node:path';
import { type BuildOptions, build } from 'esbuild';
import { builtData } from './built-data.ts';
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
  // A bundle that is run from a code cache has no module loader, so `import()` becomes `require()`.
  supported: { 'dynamic-import': false },
  define: { IS_BUNDLE: 'true', 'import.meta.dirname': '__dirname' },
  minifyWhitespace: true,
  legalComments: 'none',
  logLevel: 'warning',
};

export const bundleOptions: BuildOptions = {
  ...plainOptions,
  plugins: [lazyCatalog(plainOptions), builtData(plainOptions), standaloneYargs],
};

/** One CommonJS file for a tool. A module reached only by `import()` is not evaluated until then. */
export async function bundleTool(tool: string, outfile: string): Promise<void> {
  await build({ ...bundleOptions, entryPoints: [`apps/${tool}/src/main.ts`], outfile });
}
