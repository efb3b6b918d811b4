import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { Script } from 'node:vm';
import { setup as writeAssets } from './assets.ts';
import { bundleTool } from './bundle.ts';
import { binFolder, libFolder, root } from './paths.ts';

export function toolNames(): string[] {
  return readdirSync(join(root, 'apps')).filter((tool) => existsSync(join(root, 'apps', tool, 'src/main.ts')));
}

/** `exec` leaves no shell between the caller and the tool. */
function launcher(tool: string): string {
  return `#!/bin/sh
self=$0
[ -L "$self" ] && self=$(readlink -f "$self")
case $self in */*) ;; *) self=./$self ;; esac
lib=\${self%/*}/../lib
exec "$lib/node" --disable-sigusr1 "$lib/${tool}.cjs" "$@"
`;
}

/** Runs the bundle from V8's code cache, so that start-up does not pay for parsing it. */
function loader(tool: string): string {
  return `const { readFileSync } = require('node:fs');
const filename = __dirname + '/${tool}.bundle.js';
const cachedData = readFileSync(__dirname + '/${tool}.cache');
const script = new (require('node:vm').Script)(readFileSync(filename, 'latin1'), { filename, cachedData });
script.runInThisContext()(require, module, __filename, __dirname);
`;
}

async function buildTool(tool: string): Promise<void> {
  const bundle = join(libFolder, `${tool}.bundle.js`);
  await bundleTool(tool, bundle);
  // esbuild leaves non-ASCII characters in regular expressions; the loader reads one byte a character.
  const code = readFileSync(bundle, 'utf8').replace(
    /[\u0080-\uffff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  const source = `(function(require,module,__filename,__dirname){${code}\n})`;
  writeFileSync(bundle, source);
  writeFileSync(join(libFolder, `${tool}.cache`), new Script(source, { filename: bundle }).createCachedData());
  writeFileSync(join(libFolder, `${tool}.cjs`), loader(tool));
  writeFileSync(join(binFolder, tool), launcher(tool), { mode: 0o755 });
}

export async function buildTools(tools: readonly string[]): Promise<void> {
  mkdirSync(binFolder, { recursive: true });
  mkdirSync(libFolder, { recursive: true });
  const runtime = join(libFolder, 'node');
  rmSync(runtime, { force: true });
  symlinkSync(relative(libFolder, join(root, 'node_modules/node/bin/node')), runtime);
  writeAssets();
  await Promise.all(tools.map(buildTool));
}
