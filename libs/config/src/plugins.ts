/** Finds the user's Lua scripts, and loads protocols written in TypeScript or JavaScript. */
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Extension } from './configure.ts';
import type { Folders } from './folders.ts';

function scriptsIn(folder: string): string[] {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return [];
  return readdirSync(folder)
    .sort()
    .map((name) => join(folder, name))
    .flatMap((path) => (/\.lua$/i.test(path) ? path : scriptsIn(path)));
}

/** The scripts that every run loads: `init.lua`, then those of the plugin folders and their subfolders. */
export function personalScripts({ personal, plugins }: Folders): string[] {
  const init = join(personal, 'init.lua');
  const folders = new Set([plugins, join(personal, 'plugins')]);
  return [...(existsSync(init) ? [init] : []), ...[...folders].flatMap(scriptsIn)];
}

/** Adds every protocol that these modules export. */
export async function protocolModules(paths: readonly string[]): Promise<Extension> {
  const { addProtocolsOf } = await import('./protocol-modules.ts');
  return (configuration) => addProtocolsOf(paths, configuration);
}
