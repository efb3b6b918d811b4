/**
 * `node warm-up.ts BUNDLE CACHE [COMMAND_LINE...]` runs a bundle, then saves V8's code cache, which by then holds
 * the functions that a usual run needs.
 */
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { Script } from 'node:vm';

const [filename, cache, ...commandLines] = process.argv.slice(2);
const script = new Script(readFileSync(filename, 'latin1'), { filename });
for (const commandLine of commandLines) {
  const exitCode = await new Promise((exit) => {
    Object.assign(process, { exit, argv: [process.execPath, filename, ...commandLine.split(' ')] });
    script.runInThisContext()(createRequire(import.meta.url), {}, filename, dirname(filename));
  });
  if (exitCode !== 0) console.error(`The warm-up run "${commandLine}" ended with ${exitCode}.`);
}
writeFileSync(cache, script.createCachedData());
