/** The option `-X`. The code that runs plugins is loaded only when there is one. */
import { type OptionGroup, UsageError } from '@dorsal/cli';
import { type Extension, protocolModules } from '@dorsal/config';

export interface PluginSettings {
  readonly modules: string[];
}

export function pluginDefaults(): PluginSettings {
  return { modules: [] };
}

function applyExtension(settings: PluginSettings, option: string): void {
  const [, key, value] = /^([^:]*):(.*)$/s.exec(option) ?? [];
  if (key === 'plugin') settings.modules.push(value);
  else if (key === 'read_format')
    throw new UsageError("-X read_format is not supported: a file's format is always told from its content.");
  else throw new UsageError(`-X "${option}" is not plugin:FILE.`);
}

export const pluginOptions: OptionGroup<PluginSettings> = {
  title: 'Plugins',
  options: [
    {
      short: 'X',
      value: 'KEY:VALUE',
      help: 'plugin:FILE loads protocols written in TypeScript or JavaScript',
      apply: applyExtension,
    },
  ],
};

export interface Plugins {
  readonly extensions: readonly Extension[];
}

export async function loadPlugins({ modules }: PluginSettings): Promise<Plugins> {
  return { extensions: modules.length > 0 ? [await protocolModules(modules)] : [] };
}
