import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import manifest from '../../package.json' with { type: 'json' };
import { root } from '../build/paths.ts';

/** Every other dependency is taken to be part of the product. */
const FOR_DEVELOPMENT =
  /^(@types\/|@duckdb\/|@biomejs\/|@yao-pkg\/|(esbuild|fast-check|node|nx|postject|typescript|vitest)$)/;

interface Manifest {
  version: string;
  license?: string;
  dependencies?: Record<string, string>;
}

/** The notices of all that is bundled, and of all that it depends on. */
export function thirdPartyNotices(): string {
  const names = new Set(Object.keys(manifest.devDependencies).filter((name) => !FOR_DEVELOPMENT.test(name)));
  const notices: string[] = [];
  for (const name of names) {
    const folder = join(root, 'node_modules', name);
    const {
      version,
      license,
      dependencies = {},
    }: Manifest = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    for (const dependency of Object.keys(dependencies)) if (!FOR_DEVELOPMENT.test(dependency)) names.add(dependency);
    const texts = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file));
    notices.push(
      [`==== ${name} ${version} (${license}) ====`, ...texts.map((file) => readFileSync(join(folder, file)))].join(
        '\n\n',
      ),
    );
  }
  return `${notices.sort().join('\n\n')}\n`;
}
