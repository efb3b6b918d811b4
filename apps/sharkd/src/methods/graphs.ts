/** `intervals` and `iograph`: traffic over time. */
import type { View } from '@dorsal/index';
import { decimals, type JsonValue } from '@dorsal/output';
import { Graph } from '@dorsal/stats';
import { Code, withCode } from '../rpc/errors.ts';
import { count, list, numbered, text } from '../rpc/parameters.ts';
import type { Frames, Workspace } from '../workspace.ts';
import { method } from './method.ts';

const MOST_GRAPHS = 10;
const SECOND = 1000;

export const intervals = method({ interval: count, filter: text }, (workspace, { interval = SECOND, filter }) => {
  const selection = withCode(Code.intervalsFilter, () => workspace.select(filter));
  const start = workspace.timeOf(1);
  const total = { last: 0, frames: 0, bytes: 0 };
  /** An interval comes again if time steps back into it. */
  function* runs(): Generator<JsonValue> {
    let [index, frames, bytes] = [0, 0, 0];
    for (const frame of workspace.frames(selection)) {
      const { seconds, nanoseconds } = workspace.timeOf(frame);
      const elapsed = (seconds - start.seconds) * SECOND + Math.trunc((nanoseconds - start.nanoseconds) / 1e6);
      const next = Math.trunc(elapsed / interval);
      if (next !== index) {
        if (frames > 0) yield [index, frames, bytes];
        [index, frames, bytes] = [next, 0, 0];
        total.last = Math.max(total.last, index);
      }
      const length = workspace.lengthOf(frame);
      frames++;
      bytes += length;
      total.frames++;
      total.bytes += length;
    }
    if (frames > 0) yield [index, frames, bytes];
  }
  const counted =
    (name: keyof typeof total): JsonValue =>
    (out) =>
      out.integer(total[name]);
  return { intervals: runs(), last: counted('last'), frames: counted('frames'), bytes: counted('bytes') };
});

/** Values in turn. Where intervals are left out, the number of the next one comes first, as a string in hex. */
function* itemsOf(graph: Graph): Generator<JsonValue> {
  let next = 0;
  for (const [interval, value] of graph.points()) {
    if (interval !== next) yield interval.toString(16);
    yield decimals(value, 6);
    next = interval + 1;
  }
}

/** Each graph has its own frames and its own demand, so that the index can serve it. */
function startGraph(workspace: Workspace, definition: string, interval: number, selection?: Frames): () => Graph {
  let view: View | undefined;
  const graph = new Graph(definition, interval, () => {
    view = workspace.passingView();
    return view.session;
  });
  return () => {
    const start = workspace.timeOf(1);
    if (view) for (const p of view.packets(selection)) graph.add(p.time.minus(start), p.record.length);
    else
      for (const frame of workspace.frames(selection))
        graph.add(workspace.timeOf(frame).minus(start), workspace.lengthOf(frame));
    return graph;
  };
}

/** `filter` is for all graphs, and `filter0` and so on for one each. */
const filters = {
  owns: (member: string, name: string): boolean => member === name || numbered(text, MOST_GRAPHS).owns(member, name),
  read(members: Readonly<Record<string, unknown>>, name: string): string[] {
    const common = text.read(members, name)?.trim();
    return numbered(text, MOST_GRAPHS)
      .read(members, name)
      .map((own) => (common && own?.trim() ? `(${common}) && (${own})` : common || own || ''));
  },
};

export const iograph = method(
  { interval: count, graph: list(text, MOST_GRAPHS, { isRequired: true }), filter: filters },
  (workspace, { interval = SECOND, graph, filter }) => {
    const started = withCode(Code.graph, () =>
      graph.map((definition, index) => startGraph(workspace, definition, interval, workspace.select(filter[index]))),
    );
    return { iograph: started.map((count) => ({ items: itemsOf(count()) })) };
  },
);
