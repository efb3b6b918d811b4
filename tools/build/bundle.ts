import { createHash } from 'node:crypto';
import { globSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type BuildOptions, build, transform } from 'esbuild';
import { asFunction, type Chunks } from './chunks.ts';
import { lazyCatalog } from './lazy-catalog.ts';
import { lazyRe2 } from './lazy-re2.ts';
import { root } from './paths.ts';
import { standaloneYargs } from './standalone-yargs.ts';

function sourceDigest(): string {
  const hash = createHash('sha256');
  for (const file of globSync('libs/*/src/**/*.ts', { cwd: root }).sort())
    if (!file.endsWith('.test.ts')) hash.update(readFileSync(join(root, file)));
  return hash.digest('hex').slice(0, 16);
}

const plainOptions: BuildOptions = {
  absWorkingDir: root,
  tsconfig: join(root, 'tsconfig.base.json'),
  bundle: true,
  platform: 'node',
  format: 'cjs',
  target: 'node20.19',
  supported: { 'dynamic-import': false },
  define: { IS_BUNDLE: 'true', SOURCE_DIGEST: `"${sourceDigest()}"`, 'import.meta.dirname': '__dirname' },
  minifyWhitespace: true,
  legalComments: 'none',
  logLevel: 'warning',
};

export const bundleOptions: BuildOptions = {
  ...plainOptions,
  plugins: [standaloneYargs],
};

/** esbuild leaves non-ASCII characters in regular expressions; the loaders read one byte a character. */
function asAscii(code: string): string {
  return code.replace(/[\u0080-\uffff]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** The code of a tool or the library. A module reached only by `import()` is not evaluated until then. */
export async function bundleEntry(entry: string): Promise<Chunks> {
  const { outputFiles } = await build({
    ...bundleOptions,
    entryPoints: { main: entry },
    plugins: [lazyCatalog(plainOptions), lazyRe2, ...(bundleOptions.plugins ?? [])],
    format: 'esm',
    splitting: true,
    supported: { 'import-meta': false },
    minifyWhitespace: false,
    outdir: root,
    write: false,
  });
  const { target, minifyWhitespace } = plainOptions;
  const minify = async ([name, code]: [string, string]): Promise<[string, string]> => [
    name,
    asAscii((await transform(code, { target, minifyWhitespace })).code),
  ];
  return new Map(await Promise.all(outputFiles.map(asFunction).map(minify)));
}
