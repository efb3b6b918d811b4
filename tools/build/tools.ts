import {
  existsSync,
  globSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join, relative } from 'node:path';
import { HOST, writeAssets } from './assets.ts';
import { bundleEntry } from './bundle.ts';
import { writeCodeCache } from './code-cache.ts';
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

/** A code cache suits one runtime. Another makes its own on first use, if it may write beside the bundle. */
function loader(tool: string): string {
  return `#!/usr/bin/env node
const fs = require('node:fs');
const filename = __dirname + '/${tool}.bundle.js';
const cache = __dirname + '/${tool}.' + process.version + '-' + process.platform + '-' + process.arch + '.cache';
const cachedData = fs.existsSync(cache) ? fs.readFileSync(cache) : undefined;
const script = new (require('node:vm').Script)(fs.readFileSync(filename, 'latin1'), { filename, cachedData });
if (!cachedData) process.on('exit', () => {
  try {
    fs.accessSync(__dirname, fs.constants.W_OK);
    fs.writeFileSync(cache + process.pid, script.createCachedData());
    fs.renameSync(cache + process.pid, cache);
  } catch {}
});
script.runInThisContext()(require, module, __filename, __dirname);
`;
}

export function cacheName(tool: string): string {
  return `${tool}.${process.version}-${HOST}.cache`;
}

async function compileTool(tool: string, folder: string): Promise<void> {
  const bundle = join(folder, `${tool}.bundle.js`);
  await bundleEntry(`apps/${tool}/src/main.ts`, bundle);
  // esbuild leaves non-ASCII characters in regular expressions; the loader reads one byte a character.
  const code = readFileSync(bundle, 'utf8').replace(
    /[\u0080-\uffff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  const source = `(function(require,module,__filename,__dirname){${code}\n})`;
  writeFileSync(bundle, source);
  // V8 knows a cache's source only by its length.
  for (const stale of globSync(`${tool}.*.cache`, { cwd: folder })) rmSync(join(folder, stale));
  await writeCodeCache(tool, bundle, source, join(folder, cacheName(tool)));
  writeFileSync(join(folder, `${tool}.cjs`), loader(tool), { mode: 0o755 });
}

/** Fills a folder with the assets, and for each tool its bundle, its code cache and the script that starts it. */
export async function compileTools(tools: readonly string[], folder: string): Promise<void> {
  writeAssets(folder);
  await Promise.all(tools.map((tool) => compileTool(tool, folder)));
}

export async function buildTools(tools: readonly string[]): Promise<void> {
  mkdirSync(binFolder, { recursive: true });
  mkdirSync(libFolder, { recursive: true });
  const runtime = join(libFolder, 'node');
  rmSync(runtime, { force: true });
  symlinkSync(relative(libFolder, join(root, 'node_modules/node/bin/node')), runtime);
  await compileTools(tools, libFolder);
  for (const tool of tools) writeFileSync(join(binFolder, tool), launcher(tool), { mode: 0o755 });
}
