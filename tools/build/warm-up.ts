/**
 * `node warm-up.ts BASE CACHE [COMMAND_LINE...]` runs a bundle, then saves V8's code cache, which by then holds the
 * functions that a usual run needs. It lists the spare chunks that were loaded in `loaded.json`.
 */
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { runInThisContext, Script } from 'node:vm';

const [base, cache, ...commandLines] = process.argv.slice(2);
const filename = `${base}.bundle.js`;
const script = new Script(readFileSync(filename, 'latin1'), { filename });
const spare = readFileSync(`${base}.spare.js`, 'latin1');
const loaded = new Set<string>();

function compileSpare(start: number, length: number, name: string): unknown {
  loaded.add(name);
  return runInThisContext(spare.slice(start, start + length));
}

for (const commandLine of commandLines) {
  const exitCode = await new Promise((exit) => {
    Object.assign(process, { exit, argv: [process.execPath, filename, ...commandLine.split(' ')] });
    script.runInThisContext()(createRequire(import.meta.url), {}, filename, dirname(filename), compileSpare);
  });
  if (exitCode !== 0) console.error(`The warm-up run "${commandLine}" ended with ${exitCode}.`);
}
writeFileSync(cache, script.createCachedData());
writeFileSync('loaded.json', JSON.stringify([...loaded]));
