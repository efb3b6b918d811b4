/** `--export-objects PROTOCOL,FOLDER`. */
import { UsageError } from '@dorsal/cli';
import { watchEvent } from '../shared/watch.ts';
import type { Host, Tap } from '../statistic.ts';
import { ExportFolder } from './folder.ts';

/** The value of a protocol's `object` event. */
export interface ExportedObject {
  /** As the packet gave it; empty if it gave none. */
  readonly fileName: string;
  readonly contentType?: string;
  readonly body: Uint8Array;
}

/** By the name that the option takes. */
const OBJECT_EVENTS: ReadonlyMap<string, string> = new Map([['http', 'http.object']]);

export function exportTypes(): string[] {
  return [...OBJECT_EVENTS.keys()].sort();
}

export function exportObjects(host: Host, argument: string): Tap {
  const [, type, path] = /^([^,]*),(.+)$/s.exec(argument) ?? [];
  const event = OBJECT_EVENTS.get(type);
  if (!event)
    throw new UsageError(`--export-objects takes PROTOCOL,FOLDER, where PROTOCOL is ${exportTypes().join(', ')}.`);
  const objects = watchEvent<ExportedObject>(host, event);
  const folder = new ExportFolder(path);
  return {
    packet: ({ number }) =>
      objects(({ fileName, contentType, body }) =>
        folder.save(fileName || `object${number}${contentType ? `.${contentType}` : ''}`, body),
      ),
  };
}
