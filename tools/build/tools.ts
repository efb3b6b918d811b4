import { existsSync, globSync, mkdirSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { HOST, writeAssets } from './assets.ts';
import { bundleEntry } from './bundle.ts';
import { type Chunks, joinChunks } from './chunks.ts';
import { warmUp, writeCodeCache } from './code-cache.ts';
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
script.runInThisContext()(require, module, __filename, __dirname, (start, length, name) => {
  const code = Buffer.allocUnsafe(length);
  const fd = fs.openSync(__dirname + '/${tool}.spare.js');
  fs.readSync(fd, code, 0, length, start);
  fs.closeSync(fd);
  return require('node:vm').runInThisContext(code.latin1Slice(), name);
});
`;
}

export function cacheName(tool: string): string {
  return `${tool}.${process.version}-${HOST}.cache`;
}

function writeBundle(base: string, chunks: Chunks, isInline: (name: string) => boolean): void {
  const { script, spare } = joinChunks(chunks, isInline);
  writeFileSync(`${base}.bundle.js`, `(function(require,module,__filename,__dirname,compileSpare){${script}\n})`);
  writeFileSync(`${base}.spare.js`, spare);
}

async function compileTool(tool: string, folder: string): Promise<void> {
  const base = join(folder, tool);
  const cache = join(folder, cacheName(tool));
  const chunks = await bundleEntry(`apps/${tool}/src/main.ts`);
  // V8 knows a cache's source only by its length.
  for (const stale of globSync(`${tool}.*.cache`, { cwd: folder })) rmSync(join(folder, stale));
  // A first warm-up, with every chunk spare, shows which ones a usual run loads.
  writeBundle(base, chunks, () => false);
  const usual = await warmUp(tool, base);
  writeBundle(base, chunks, (name) => usual?.includes(name) ?? true);
  await writeCodeCache(tool, base, cache);
  writeFileSync(`${base}.cjs`, loader(tool), { mode: 0o755 });
}

/** Fills a folder with the assets, and for each tool its bundle, its code cache and the script that starts it. */
export async function compileTools(tools: readonly string[], folder: string): Promise<void> {
  mkdirSync(folder, { recursive: true });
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
