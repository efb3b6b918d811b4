/** The option `-X`. The code that runs plugins is loaded only when there is one. */
import type { OptionGroup } from '@dorsal/cli';
import { type DissectionSettings, type Extension, Folders, personalScripts, protocolModules } from '@dorsal/config';
import type { LuaScripts } from '@dorsal/lua';
import { type Output, UsageError } from '@dorsal/system';
import type { Listener } from './listener.ts';
import { parseReadFormat } from './read-format.ts';
import type { StatisticsSettings } from './statistics.ts';

export interface PluginSettings {
  readFormat?: string;
  readonly modules: string[];
  readonly scripts: string[];
  /** Each with the number of its script, from 1. */
  readonly scriptArguments: (readonly [script: number, text: string])[];
}

export function pluginDefaults(): PluginSettings {
  return { modules: [], scripts: [], scriptArguments: [] };
}

function applyExtension(settings: PluginSettings, option: string): void {
  const [, key, number, value] = /^(\D*?)(\d*):(.*)$/s.exec(option) ?? [];
  if (key === 'lua_script' && number !== '') settings.scriptArguments.push([Number(number), value]);
  else if (key === 'lua_script') settings.scripts.push(value);
  else if (key === 'plugin') settings.modules.push(value);
  else if (key === 'read_format') settings.readFormat = parseReadFormat(value);
  else
    throw new UsageError(
      `-X "${option}" is not lua_script:FILE, lua_scriptN:ARGUMENT, plugin:FILE or read_format:NAME.`,
    );
}

export const pluginOptions: OptionGroup<PluginSettings> = {
  title: 'Plugins',
  options: [
    {
      short: 'X',
      value: 'KEY:VALUE',
      help: 'Load lua_script:FILE, or plugin:FILE in TypeScript or JavaScript; lua_script1:TEXT is an argument for the first script; read_format:NAME takes only a file of that format',
      apply: applyExtension,
    },
  ],
};

export interface Plugins {
  readonly extensions: readonly Extension[];
  /** Call it once the session is configured. It takes the `-z` arguments that scripts answer out of the settings. */
  start(): Listener[];
}

type Settings = PluginSettings & DissectionSettings & StatisticsSettings;

function luaScripts({ scripts, scriptArguments, profile }: Settings): { path: string; arguments: string[] }[] {
  const stray = scriptArguments.find(([number]) => scripts[number - 1] === undefined);
  if (stray) throw new UsageError(`-X lua_script${stray[0]} is an argument for a script that was not given.`);
  const argumentsOf = (index: number): string[] =>
    scriptArguments.flatMap(([number, text]) => (number === index + 1 ? text : []));
  return [
    ...personalScripts(new Folders(profile)).map((path) => ({ path, arguments: [] })),
    ...scripts.map((path, index) => ({ path, arguments: argumentsOf(index) })),
  ];
}

export async function loadPlugins(settings: Settings, out: Output): Promise<Plugins> {
  const extensions = settings.modules.length > 0 ? [await protocolModules(settings.modules)] : [];
  const scripts = luaScripts(settings);
  if (scripts.length === 0) return { extensions, start: () => [] };
  const library = await import('@dorsal/lua');
  let lua: LuaScripts;
  extensions.push((configuration) => {
    lua = new library.LuaScripts(scripts, configuration, out, 'tshark');
  });
  return {
    extensions,
    start() {
      settings.statistics = settings.statistics.filter((argument) => !lua.runStatistic(argument));
      lua.start();
      return [lua];
    },
  };
}
