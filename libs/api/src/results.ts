/** Statistics, followed streams and objects as the caller's own data. */
import { Time } from '@dorsal/epan';
import { epochNanoseconds } from '@dorsal/output';
import { type Explorer, objectsOf, partsOf, runTap, type Work } from '@dorsal/query';
import { type Cell, type Follower, startStatistic, type Tap, type TapHost } from '@dorsal/stats';
import { UsageError } from '@dorsal/system';
import type { CarriedObject, StatisticRow, StreamChunk } from './open-types.ts';

function* mapWork<From, To>(work: Work<void, From>, change: (item: From) => To): Work<void, To> {
  for (const item of work) yield item === undefined ? undefined : change(item);
}

function cellValue(cell: Cell, column: string): StatisticRow[string] {
  if (cell instanceof Time) return column.endsWith('_epoch') ? epochNanoseconds(cell) : cell.toSeconds();
  return typeof cell === 'object' ? [...cell.parts()].join('') : cell;
}

export function statisticRows(explorer: Explorer, name: string, filter?: string): Work<void, StatisticRow> {
  const start = (host: TapHost): Tap => startStatistic(host, name);
  return runTap(explorer, filter, start, function* (tap) {
    if (!tap.table) throw new UsageError(`The statistic "${name}" has no rows.`);
    const { columns, rows } = tap.table();
    for (const row of rows) yield Object.fromEntries(columns.map((key, index) => [key, cellValue(row[index], key)]));
  });
}

export function* chunksOf({ chunks, ends }: Follower): Work<void, StreamChunk> {
  for (const { heading, parts } of chunks) {
    const { frame, time, peer, sender = ends[peer], missing = 0 } = heading;
    const chunk = { frame, time: epochNanoseconds(time), peer, address: `${sender.address}`, port: sender.port };
    if (missing > 0) yield { ...chunk, bytes: Buffer.alloc(0), missing };
    else for (const part of parts()) yield { ...chunk, bytes: Buffer.from(part), missing };
  }
}

export function carriedObjects(explorer: Explorer, protocol: string, filter?: string): Work<void, CarriedObject> {
  return mapWork(objectsOf(explorer, protocol, filter), (object): CarriedObject => {
    const { frame, host, contentType, fileName, length } = object;
    const { era } = explorer;
    function* parts(): Work<void, Uint8Array> {
      era.throwIfAborted();
      yield* mapWork(partsOf(explorer, object), (part) => Buffer.from(part));
    }
    return { frame, host, contentType, fileName, length, read: ({ signal } = {}) => explorer.stream(parts(), signal) };
  });
}
