/** Builds the one instrumented copy: the libraries with their tests, each test file evaluated on demand. */
import { globSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { root } from '../build/paths.ts';
import { instrument, type Mutant } from './instrument.ts';

/** The tests that can notice a mutant of the engine without starting a process. */
const TESTS = 'libs/{spill,epan,run,dissectors,dfilter,output,stats}/**/*.test.ts';

export interface Copy {
  readonly code: string;
  readonly mutants: readonly Mutant[];
}

/** The product's modules at or under the paths. */
function modulesUnder(paths: readonly string[]): string[] {
  const patterns = paths.map((path) => (path.endsWith('.ts') ? path : join(path, '**/*.ts')));
  return globSync(patterns, { cwd: root })
    .filter((file) => !/\.test\.ts$|\/testing\//.test(file))
    .sort();
}

export async function buildCopy(paths: readonly string[], tests: string = TESTS): Promise<Copy> {
  const mutants: Mutant[] = [];
  const read = (file: string): string => readFileSync(join(root, file), 'utf8');
  const instrumented = new Map(modulesUnder(paths).map((file) => [file, instrument(file, read(file), mutants)]));
  const loaders = globSync(tests, { cwd: root })
    .sort()
    .map((file) => `${JSON.stringify(file)}: () => require(${JSON.stringify(`./${file}`)})`);
  const contents = `
    export { default as fc } from 'fast-check';
    export { setUp } from './test/support/each-file.ts';
    export const loaders = { ${loaders.join(', ')} };`;
  const load = (path: string): string =>
    (instrumented.get(relative(root, path)) ?? readFileSync(path, 'utf8'))
      .replaceAll('import.meta.dirname', JSON.stringify(dirname(path)))
      .replaceAll('import.meta.url', JSON.stringify(pathToFileURL(path).href));
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: root },
    tsconfig: join(root, 'tsconfig.base.json'),
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'cjs',
    write: false,
    logLevel: 'error',
    plugins: [
      {
        name: 'instrument',
        setup: ({ onLoad }) => onLoad({ filter: /\.ts$/ }, ({ path }) => ({ contents: load(path), loader: 'ts' })),
      },
    ],
  });
  return { code: outputFiles[0].text, mutants };
}
