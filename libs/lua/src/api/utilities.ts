/** `Dir`, and the functions for logging, formatting and paths. */
import { mkdirSync, readdirSync, rmdirSync, rmSync, statSync } from 'node:fs';
import { join, sep } from 'node:path';
import { dateText, durationText, fraction } from '@dorsal/epan';
import { COMPATIBLE_VERSION, describeError } from '@dorsal/system';
import type { Host } from '../host.ts';
import type { Args, HostFunction } from '../vm/args.ts';
import { fail, fromLua, toLua } from '../vm/values.ts';
import { timeOfSeconds } from './nstime.ts';

/** The names that are left of a folder's listing. */
class Dir {
  readonly names: string[];

  constructor(names: string[]) {
    this.names = names;
  }
}

/** True for a folder, false for any other file, undefined for none. */
function isFolder(path: string): boolean | undefined {
  return statSync(path, { throwIfNoEntry: false })?.isDirectory();
}

/** Nil if `change` fails, and false if it had nothing to do. */
function changingFolder(mustExist: boolean, change: (path: string) => unknown): HostFunction {
  return (a) => {
    const path = a.text(1);
    try {
      if ((isFolder(path) ?? false) !== mustExist) return false;
      change(path);
      return true;
    } catch {
      return undefined;
    }
  };
}

function openFolder(a: Args): Dir {
  const [path, ending] = [a.text(1), a.text(2, '')];
  try {
    return new Dir(readdirSync(path).filter((name) => name.endsWith(ending)));
  } catch (error) {
    return fail(toLua(`Dir_open: could not open ${path}: ${describeError(error)}`));
  }
}

function formatTime(a: Args): string {
  const { seconds, nanoseconds } = timeOfSeconds(a.number(1));
  if (nanoseconds === 0) return durationText(seconds);
  const rest = seconds % 60;
  const last = `${a.number(1) < 0 ? '-' : ''}${Math.abs(rest)}${fraction(Math.abs(nanoseconds))} seconds`;
  return seconds === rest ? last : `${durationText(seconds - rest)}, ${last}`;
}

export function defineUtilities(host: Host): void {
  const { lua } = host;
  const { personal, plugins, program } = host.configuration.folders;
  const within =
    (folder: string): HostFunction =>
    (a) =>
      toLua(a.at(1) === undefined ? folder + sep : join(folder, a.text(1)));
  const logging =
    (level: string): HostFunction =>
    (a) =>
      host.report(`${level}${a.values.map((value) => fromLua(lua.stringOf(value))).join('\t')}`);
  const quiet: HostFunction = () => [];
  lua.objects.define(Dir, {
    name: 'Dir',
    lifetime: 'value',
    statics: {
      open: openFolder,
      exists: (a) => isFolder(a.text(1)),
      make: changingFolder(false, (path) => mkdirSync(path)),
      remove: changingFolder(true, (path) => rmdirSync(path)),
      remove_all: changingFolder(true, (path) => rmSync(path, { recursive: true })),
      personal_config_path: within(personal),
      global_config_path: within(program),
      personal_plugins_path: () => toLua(plugins),
      global_plugins_path: () => toLua(join(program, 'plugins')),
    },
    methods: { close: ({ names }) => void names.splice(0) },
    meta: { __call: ({ names }) => names.splice(0, 1).map(toLua) },
  });
  lua.setGlobals({
    USER_DIR: toLua(personal + sep),
    DATA_DIR: toLua(program + sep),
    GUI_ENABLED: false,
    persconffile_path: within(personal),
    datafile_path: within(program),
    get_version: () => COMPATIBLE_VERSION,
    gui_enabled: () => false,
    running_superuser: process.geteuid?.() === 0,
    format_date: (a: Args) => dateText(timeOfSeconds(a.number(1))),
    format_time: formatTime,
    report_failure: logging(''),
    critical: logging('Lua: critical: '),
    warn: logging('Lua: warning: '),
    message: logging('Lua: '),
    // These two are for a dialog, and there is none.
    set_plugin_info: quiet,
    register_menu: quiet,
  });
}
