import type { Log } from '@dorsal/cli';
import { type Catalog, Session, type SessionOptions } from '@dorsal/epan';
import { Configuration, type Extension } from './configure.ts';
import type { DissectionSettings } from './options.ts';

function reporting(log: Log): SessionOptions {
  const blamed = new Set<string>();
  return {
    onWarning: (message) => log.write('warning', message),
    onInternalError(error, protocol, frame) {
      if (blamed.has(protocol)) return;
      blamed.add(protocol);
      const detail = process.env.DORSAL_DEBUG && error instanceof Error ? error.stack : error;
      log.write('warning', `internal error in ${protocol} at packet ${frame}, which is marked: ${detail}`);
    },
  };
}

/** A session for a tool, set up by the user's files and then by the flags. */
export function openConfiguration(
  catalog: Catalog,
  settings: DissectionSettings & { readonly log: Log },
  extensions: readonly Extension[] = [],
): Configuration {
  const configuration = new Configuration(new Session(catalog, reporting(settings.log)), settings.profile, extensions);
  for (const adjust of settings.adjustments) adjust(configuration);
  return configuration;
}
