/** A `*.built.ts` module exports functions without arguments; in a bundle, each returns what it did at build time. */
import type { BuildOptions, Plugin } from 'esbuild';
import { evaluate } from './evaluate.ts';

export function builtData(options: BuildOptions): Plugin {
  const sources = new Map<string, Promise<string>>();
  const generate = async (path: string): Promise<string> => {
    const exported = await evaluate<Record<string, () => unknown>>({ ...options, entryPoints: [path] });
    return Object.entries(exported)
      .map(([name, compute]) => `export function ${name}() { return ${JSON.stringify(compute())}; }`)
      .join('\n');
  };
  return {
    name: 'built-data',
    setup(bundler) {
      bundler.onLoad({ filter: /\.built\.ts$/ }, async ({ path }) => {
        if (!sources.has(path)) sources.set(path, generate(path));
        return { contents: await sources.get(path) };
      });
    },
  };
}
