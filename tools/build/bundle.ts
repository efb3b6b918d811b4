import { join } from 'node:path';
import { type BuildOptions, build } from 'esbuild';
import { root } from './paths.ts';

export const bundleOptions: BuildOptions = {
  absWorkingDir: root,
  tsconfig: join(root, 'tsconfig.base.json'),
  bundle: true,
  platform: 'node',
  format: 'cjs',
  target: 'node20.19',
  minifyWhitespace: true,
  legalComments: 'none',
  logLevel: 'warning',
};

/** One CommonJS file for a tool. A module reached only by `import()` is not evaluated until then. */
export async function bundleTool(tool: string, outfile: string): Promise<void> {
  await build({ ...bundleOptions, entryPoints: [`apps/${tool}/src/main.ts`], outfile });
}
