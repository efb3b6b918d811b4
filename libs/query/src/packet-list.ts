/** The list of packets: its frames, and the columns of any range of its rows, in any order. */
import type { Packet } from '@dorsal/epan';
import type { View } from '@dorsal/index';
import { makeColumns, rowText, timeFields } from '@dorsal/output';
import { UsageError } from '@dorsal/system';
import type { Explorer } from './explorer.ts';
import { FrameList, Numbers } from './frame-list.ts';
import { compareKeys, indexedKey, type Key, packetKey } from './sort-keys.ts';
import { Sorter } from './sorter.ts';
import { forEach, type Work } from './work.ts';

export interface Sorting {
  /** The format of a column, as `%L` or `%Cus:ip.ttl`. */
  readonly format: string;
  readonly isDescending: boolean;
}

export interface RowsQuery {
  readonly filter?: string;
  readonly formats: readonly string[];
  /** Rows that are equal keep the order of their frames, whichever the direction. */
  readonly sorting?: Sorting;
  readonly skip: number;
  readonly limit: number;
}

export interface Row {
  readonly number: number;
  readonly cells: readonly string[];
}

function* range(start: number, end: number): Generator<number> {
  for (let number = start; number < end; number++) yield number;
}

/** Waits for the whole index only if there is a filter; else for this many frames. */
function* listOf(explorer: Explorer, filter: string, length: number): Work<FrameList> {
  if (filter.trim() === '') yield* explorer.index(length);
  const selection = filter.trim() === '' ? undefined : yield* explorer.select(filter);
  return explorer.keep(`list ${filter}`, () => new FrameList(explorer.capture, selection));
}

/** Visits each stretch of a list as it is found. */
function* stretchesOf<Item>(
  list: FrameList,
  visit: (start: number, end: number) => Work<void, Item>,
): Work<void, Item> {
  for (let start = 0; ; ) {
    yield* list.reach(start + 1);
    const end = list.length;
    if (end === start) return;
    yield* visit(start, end);
    start = end;
  }
}

/** The numbers of the frames that pass a filter, as they are found. */
export function* framesOf(explorer: Explorer, filter: string = ''): Work<void, number> {
  const list = yield* listOf(explorer, filter, Infinity);
  yield* stretchesOf(list, (start, end) => list.between(start, end));
}

/** Reads the packets that pass a filter, as they are found. `prepare` puts its demand on the view. */
export function* packetsOf<Item>(
  explorer: Explorer,
  filter: string,
  prepare: (view: View) => (p: Packet) => Item | undefined,
): Work<void, Item> {
  const list = yield* listOf(explorer, filter, Infinity);
  yield* explorer.withView((view) => {
    const read = prepare(view);
    const setTimes = timeFields(view.session);
    return stretchesOf(list, function* (start, end) {
      let place = start;
      for (const p of view.packets(list.between(start, end), { withRecords: true })) {
        setTimes(p, list.originsAt(place++));
        yield read(p);
      }
    });
  });
}

/** Reads one packet, as soon as it is indexed. The view that `prepare` has put its demand on is kept under `key`. */
export function* packetAt<Result>(
  explorer: Explorer,
  frame: number,
  key: string,
  prepare: (view: View) => (p: Packet) => Result,
): Work<Result> {
  const { capture } = explorer;
  const list = yield* listOf(explorer, '', frame);
  if (frame > list.length) throw new UsageError(`There is no packet ${frame}: the capture has ${list.length}.`);
  // An early view lacks the names and keys that come later in the file.
  const { view, read, setTimes } = explorer.keep(`view ${capture.isComplete} ${key}`, () => {
    const view = capture.newView();
    return { view, read: prepare(view), setTimes: timeFields(view.session), close: () => view.close() };
  });
  const p = view.packet(frame);
  setTimes(p, list.originsAt(frame - 1));
  view.session.reportLosses();
  return read(p);
}

function* addKeys(explorer: Explorer, list: FrameList, format: string, add: (key: Key) => void): Work {
  const { length } = list;
  const keyAt = indexedKey(format, list);
  if (keyAt) return yield* forEach(range(0, length), (place) => add(keyAt(place)));
  yield* explorer.withView((view) => {
    const keyOf = packetKey(format, view.session);
    const isAll = length === explorer.capture.count;
    return forEach(view.packets(isAll ? undefined : list.between(0, length)), (p) => {
      add(keyOf(p));
      view.session.markDisplayed();
    });
  });
}

/** The places of a list, in order. */
function* sortedPlaces(explorer: Explorer, list: FrameList, { format, isDescending }: Sorting): Work<Numbers> {
  yield* list.reach(Infinity);
  const sign = isDescending ? -1 : 1;
  const sorter = new Sorter<[Key, number]>((one, other) => sign * compareKeys(one[0], other[0]) || one[1] - other[1]);
  const places = new Numbers();
  try {
    let place = 0;
    yield* addKeys(explorer, list, format, (key) => sorter.add([key, place++]));
    yield* sorter.drain(([, each]) => places.push(each));
    return places;
  } finally {
    sorter.close();
  }
}

function* placesOf(explorer: Explorer, list: FrameList, query: RowsQuery): Work<number[]> {
  const { filter = '', sorting, skip, limit } = query;
  if (!sorting) {
    yield* list.reach(skip + limit);
    return [...range(skip, Math.min(skip + limit, list.length))];
  }
  const key = `order ${JSON.stringify([filter, sorting.format, sorting.isDescending])}`;
  const order = explorer.keep(key, (): { places?: Numbers; close(): void } => ({ close: () => order.places?.close() }));
  order.places ??= yield* sortedPlaces(explorer, list, sorting);
  const { places } = order;
  return Array.from(range(skip, Math.min(skip + limit, places.length)), (row) => places.at(row));
}

/** With no filter and no sorting, it waits only until its own frames are indexed. The latest orders are remembered. */
export function* rowsOf(explorer: Explorer, query: RowsQuery): Work<Row[]> {
  const { filter = '', formats, sorting, skip, limit } = query;
  const list = yield* listOf(explorer, filter, sorting ? Infinity : skip + limit);
  return yield* explorer.withView(function* (view) {
    const specs = formats.map((format) => ({ title: '', format }));
    const texts = makeColumns(specs, view.session, { format: 'r' }).map(rowText);
    const setTimes = timeFields(view.session);
    const places = yield* placesOf(explorer, list, query);
    const ascending = places.toSorted((one, other) => one - other);
    const frames = ascending.map((place) => list.at(place));
    const rows = new Map<number, Row>();
    yield* forEach(view.packets(frames, { withRecords: true }), (p) => {
      const place = ascending[rows.size];
      const origins = list.originsAt(place);
      setTimes(p, origins);
      rows.set(place, { number: p.number, cells: texts.map((text) => text(p, origins)) });
    });
    return places.map((place) => rows.get(place) as Row);
  });
}
