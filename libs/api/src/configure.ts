import { Configuration } from '@dorsal/config';
import { catalog } from '@dorsal/dissectors';
import { Session } from '@dorsal/epan';
import type { ReadOptions, Settings } from './types.ts';

export function processWarning(message: string): void {
  process.emitWarning(message);
}

export function configure(options: Settings & Pick<ReadOptions, 'onWarning'>): Configuration {
  const { preferences = {}, decodeAs = [], onWarning = processWarning } = options;
  const session: Session = new Session(catalog, {
    onWarning,
    onInternalError: (_, protocol) => session.warn(`Internal error in ${protocol}; its packets are marked.`),
  });
  const configuration = new Configuration(session);
  for (const [name, value] of Object.entries(preferences)) configuration.setPreference(`${name}:${value}`);
  for (const rule of decodeAs) configuration.decodeAs(rule);
  return configuration;
}
