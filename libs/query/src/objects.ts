/** The files that a protocol carried. */
import { exportTypes, type ListedObject, ObjectList, type TapHost } from '@dorsal/stats';
import { UsageError } from '@dorsal/system';
import type { Explorer } from './explorer.ts';
import { runTap } from './taps.ts';
import type { Work } from './work.ts';

export interface FoundObject extends Readonly<ListedObject> {
  readonly type: string;
  /** How many objects before it have the same frame. */
  readonly rank: number;
}

/** The objects whose `frame` passes a filter. Each is whole, whether or not its other frames pass. */
export function* objectsOf(explorer: Explorer, type: string, filter?: string): Work<void, FoundObject> {
  if (!exportTypes().includes(type)) throw new UsageError(`"${type}" is not one of ${exportTypes().join(', ')}.`);
  const selection = yield* explorer.selectAll(filter);
  yield* runTap(explorer, undefined, lister(type), function* (objects) {
    let [frame, rank] = [0, 0];
    for (const object of objects.list()) {
      [frame, rank] = [object.frame, object.frame === frame ? rank + 1 : 0];
      yield selection?.has(frame) === false ? undefined : { ...object, type, rank };
    }
  });
}

function lister(type: string, wanted?: number): (host: TapHost) => ObjectList {
  return (host) => new ObjectList(host, type, wanted);
}

/** A filter for the connections that a frame belongs to; empty if there are none. */
function connectionsOf(explorer: Explorer, frame: number): string {
  const view = explorer.capture.newView();
  const streams = ['tcp.stream', 'udp.stream'].flatMap((name) => view.session.demand.field(name) ?? []);
  try {
    view.packet(frame);
    return streams.flatMap((each) => each.all().map(({ value }) => `${each.name} == ${value}`)).join(' || ');
  } finally {
    view.close();
  }
}

/** The object's index among those of the frames that pass a filter, if it is whole there. */
function indexAmong(explorer: Explorer, object: FoundObject, filter: string): Work<number | undefined> {
  return runTap(explorer, filter, lister(object.type), function* (objects) {
    let rank = 0;
    for (const { index, frame, length, fileName } of objects.list()) {
      if (frame === object.frame && rank++ === object.rank)
        return length === object.length && fileName === object.fileName ? index : undefined;
      yield;
    }
    return undefined;
  });
}

/** An object's bytes. Each part is valid until the next. */
export function* partsOf(explorer: Explorer, object: FoundObject): Work<void, Uint8Array> {
  // SMB may spread one file over several connections.
  const near = object.type === 'smb' ? '' : connectionsOf(explorer, object.frame);
  const nearIndex = near === '' ? undefined : yield* indexAmong(explorer, object, near);
  const [filter, index] = nearIndex === undefined ? ['', object.index] : [near, nearIndex];
  yield* runTap(explorer, filter, lister(object.type, index), (objects) => objects.parts(object));
}
