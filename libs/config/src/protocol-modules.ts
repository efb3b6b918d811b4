/** Loads a user's modules so that their `@dorsal/epan` is the running engine, bundled though that is. */
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import * as epan from '@dorsal/epan';
import { describeError, UserError } from '@dorsal/system';
import type { Configuration } from './configure.ts';

const ENGINE = '@dorsal/epan';
const ENGINE_URL = 'dorsal:epan';
const HAND_OVER = 'dorsal.epan';

const modules = process.getBuiltinModule('node:module');

/** A module's source is text, so it can reach the engine only through a global. */
function offerEngine(): void {
  if (Symbol.for(HAND_OVER) in globalThis) return;
  Object.assign(globalThis, { [Symbol.for(HAND_OVER)]: epan });
  const source = `export const { ${Object.keys(epan).join(', ')} } = globalThis[Symbol.for('${HAND_OVER}')];`;
  modules.registerHooks({
    resolve: (specifier, context, next) =>
      specifier === ENGINE ? { url: ENGINE_URL, shortCircuit: true } : next(specifier, context),
    load: (url, context, next) =>
      url === ENGINE_URL ? { format: 'module', source, shortCircuit: true } : next(url, context),
  });
}

/** The message, after the file and line if the stack has one of the user's. */
function describeFailure(error: unknown): string {
  const stack = error instanceof Error ? (error.stack ?? '') : '';
  const places = [...stack.matchAll(/(?:file:\/\/)?((?:[A-Z]:)?[\\/][^\n():]+\.[cm]?[jt]s):(\d+)/g)];
  const place = places.find(([, file]) => !/\.bundle\.js$/.test(file));
  const [message] = describeError(error).split('\n');
  return place ? `${decodeURI(place[1])}:${place[2]}: ${message}` : message;
}

function isProtocol(value: unknown): value is epan.Protocol<never> {
  return (value as Partial<epan.Protocol> | undefined)?.field instanceof epan.Field;
}

function protocolsOf(path: string): epan.Protocol<never>[] {
  if (!existsSync(path)) throw new UserError(`The plugin "${path}" doesn't exist.`);
  let exported: object;
  try {
    exported = modules.createRequire(resolve(path))(resolve(path));
  } catch (error) {
    throw new UserError(`The plugin "${path}" could not be loaded: ${describeFailure(error)}`);
  }
  const protocols = [...new Set([exported, ...Object.values(exported ?? {})].flat().filter(isProtocol))];
  if (protocols.length === 0) throw new UserError(`The plugin "${path}" exports no protocol.`);
  return protocols;
}

export function addProtocolsOf(paths: readonly string[], { session, plugins }: Configuration): void {
  if (!modules.registerHooks) throw new UserError('-X plugin needs Node 22.18 or later, or the standalone executable.');
  offerEngine();
  for (const path of paths) {
    for (const protocol of protocolsOf(path)) {
      if (session.registry.slots.has(protocol.name))
        throw new UserError(`The plugin "${path}" defines ${protocol.name}, but there is such a protocol already.`);
      session.addProtocol(protocol);
    }
    plugins.push(path);
  }
}
