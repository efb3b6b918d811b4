/** Statistics and followed streams, of the frames that pass a filter. */
import { compileFilter } from '@dorsal/dfilter';
import type { View } from '@dorsal/index';
import { timeColumn } from '@dorsal/output';
import { FOLLOWED, type Followed, Follower, Room, type Tap, type TapHost } from '@dorsal/stats';
import { UsageError } from '@dorsal/system';
import type { Explorer } from './explorer.ts';
import { forEach, type Work } from './work.ts';

function hostOf({ session, configuration }: View, source: string): TapHost {
  return {
    session,
    source,
    room: new Room(session.spill),
    timeFormat: 'r',
    timeText: timeColumn({ format: 'r' }),
    compileFilter: (text) => compileFilter(text, session, configuration.general),
  };
}

/** Starts a tap, gives it the packets that pass both `filter` and its own, and reads its result. */
export function* runTap<Started extends Tap, Result, Item>(
  explorer: Explorer,
  filter: string | undefined,
  start: (host: TapHost) => Started,
  read: (tap: Started) => Work<Result, Item>,
): Work<Result, Item> {
  const selection = yield* explorer.selectAll(filter);
  return yield* explorer.withView(function* (view) {
    const host = hostOf(view, explorer.capture.path);
    try {
      const tap = start(host);
      const condition = selection && tap.filter?.trim() ? host.compileFilter(tap.filter) : undefined;
      const frames = selection ?? (yield* explorer.selectAll(tap.filter));
      // Only a packet that is dissected teaches its names.
      const withRecords = view.session.names.learnsFromPackets;
      yield* forEach(view.packets(frames, { withRecords }), (p) => {
        if (condition === undefined || condition.matches()) tap.packet(p);
        view.session.markDisplayed();
      });
      tap.finish?.();
      return yield* read(tap);
    } finally {
      host.room.release();
    }
  });
}

/** A packet can carry several streams of its connection, so passing the filter does not yet say which is meant. */
export function substreamIn(filter: string, field: string | undefined): number | undefined {
  const tests = [...filter.matchAll(/([\w.]+)(?:\s*==\s*|\s+eq\s+)(\d+)/g)].filter(([, name]) => name === field);
  return tests.length === 1 ? Number(tests[0][2]) : undefined;
}

/** Follows the stream that a filter selects, and reads the result. */
export function* followStream<Item>(
  explorer: Explorer,
  protocol: string,
  { filter = '', substream }: { readonly filter?: string; readonly substream?: number },
  read: (follower: Follower) => Work<void, Item>,
): Work<void, Item> {
  if (!Object.hasOwn(FOLLOWED, protocol))
    throw new UsageError(`"${protocol}" is not one of ${Object.keys(FOLLOWED).join(', ')}.`);
  const field = FOLLOWED[protocol as Followed].substream;
  if (substream !== undefined && !field) throw new UsageError(`A stream of ${protocol} has no substreams.`);
  const request = { mode: 'raw', target: undefined, first: 1, last: Infinity } as const;
  const start = (host: TapHost): Follower =>
    new Follower(host, protocol as Followed, { ...request, substream: substream ?? substreamIn(filter, field) });
  yield* runTap(explorer, filter, start, (follower) => {
    if (follower.hasLeftOut) throw new UsageError(`The filter "${filter}" selects more than one connection.`);
    return read(follower);
  });
}
