/** Serves one client, on the standard streams. */
import type { Log } from '@dorsal/cli';
import {
  type Configuration,
  type DissectionSettings,
  Folders,
  openConfiguration,
  personalScripts,
} from '@dorsal/config';
import { catalog } from '@dorsal/dissectors';
import type { LuaScripts } from '@dorsal/lua';
import { Output, printError, readSome, STDERR, STDIN, STDOUT, writeAll } from '@dorsal/system';
import { serviceOf } from './methods/index.ts';
import { serve } from './rpc/serve.ts';
import { Workspace } from './workspace.ts';

export type ClientSettings = DissectionSettings & { readonly log: Log };

/** Clients wait for these very words before they ask. */
const GREETING = 'Hello in child.';

/** Returns how to make a session with the user's files, Lua plugins and flags, and further preferences after them. */
async function configurer(settings: ClientSettings): Promise<(preferences: readonly string[]) => Configuration> {
  const scripts = personalScripts(new Folders(settings.profile)).map((path) => ({ path, arguments: [] }));
  const lua = scripts.length > 0 ? await import('@dorsal/lua') : undefined;
  // The standard output is the client's.
  const printed = new Output((bytes) => writeAll(STDERR, bytes));
  return (preferences) => {
    let loaded: LuaScripts | undefined;
    const configuration = openConfiguration(catalog, settings, [
      (each) => {
        loaded = lua && new lua.LuaScripts(scripts, each, printed, 'sharkd');
      },
    ]);
    for (const setting of preferences) configuration.setPreference(setting);
    loaded?.start();
    printed.flush();
    return configuration;
  };
}

export async function serveClient(settings: ClientSettings): Promise<void> {
  const workspace = new Workspace(await configurer(settings));
  printError(GREETING);
  try {
    const read = (into: Buffer): number => readSome(STDIN, into, 0, into.length);
    serve(serviceOf(workspace), read, (bytes) => writeAll(STDOUT, bytes), settings.log);
  } finally {
    workspace.close();
  }
}
