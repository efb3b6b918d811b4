/** Swaps the catalog for stored facts and imports, so that a protocol is evaluated only when it is used. */
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { BuildOptions, Plugin } from 'esbuild';
import { LOAD_NOW } from './chunks.ts';
import { evaluate } from './evaluate.ts';
import { root } from './paths.ts';

const folder = join(root, 'libs/dissectors/src');

/** The module of each export, by following `export ... from` lines. */
function exportedModules(file: string): [name: string, module: string][] {
  return [...readFileSync(file, 'utf8').matchAll(/^export (?:\*|\{([^}]*)\}) from '(.+)';/gm)].flatMap(
    ([, names, path]): [string, string][] => {
      const module = join(dirname(file), path);
      return names === undefined ? exportedModules(module) : (names.match(/\w+/g) ?? []).map((name) => [name, module]);
    },
  );
}

/** Each protocol's export name and facts, in the catalog's order. */
async function describeProtocols(options: BuildOptions): Promise<[string, unknown][]> {
  const contents = `import * as all from './all.ts';
    import { catalog } from './catalog.ts';
    export const list = catalog.map((entry) => [Object.keys(all).find((key) => all[key] === entry.load()), entry.facts]);`;
  return (await evaluate<{ list: [string, unknown][] }>({ ...options, stdin: { contents, resolveDir: folder } })).list;
}

async function lazySource(options: BuildOptions): Promise<string> {
  const modules = new Map(exportedModules(join(folder, 'all.ts')));
  const entries = (await describeProtocols(options)).map(
    ([name, facts]) =>
      `{ facts: ${JSON.stringify(facts)}, load: () => ${LOAD_NOW}(import(${JSON.stringify(modules.get(name))})).${name} }`,
  );
  return `export const catalog = [${entries.join(',\n')}];`;
}

export function lazyCatalog(options: BuildOptions): Plugin {
  let source: Promise<string> | undefined;
  return {
    name: 'lazy-catalog',
    setup(bundler) {
      bundler.onLoad({ filter: /dissectors[\\/]src[\\/]catalog\.ts$/ }, async () => {
        source ??= lazySource(options);
        return { contents: await source, resolveDir: folder };
      });
    },
  };
}
