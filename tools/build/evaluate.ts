import { createRequire } from 'node:module';
import { type BuildOptions, build } from 'esbuild';

/** Bundles an entry in memory, runs it, and returns its exports. */
export async function evaluate<Exports>(options: BuildOptions): Promise<Exports> {
  const { outputFiles } = await build({ ...options, write: false });
  const module = { exports: {} as Exports };
  new Function('module', 'require', outputFiles[0].text)(module, createRequire(import.meta.url));
  return module.exports;
}
