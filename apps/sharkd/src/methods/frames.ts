/** `frames`: a page of the packet list. */
import { type JsonValue, timeFields } from '@dorsal/output';
import { COMMENT } from '@dorsal/wiretap';
import { Code, RpcError, withCode } from '../rpc/errors.ts';
import { count, list, scalar, text } from '../rpc/parameters.ts';
import type { Frames, Workspace } from '../workspace.ts';
import { method } from './method.ts';
import { colorsOf, columnFormat, columnTexts, originFinder, ruleFinder } from './rows.ts';

const MOST_COLUMNS = 128;

/** The frames of a page, and the one that is displayed before them; 0 if there is none. */
function pageOf(
  workspace: Workspace,
  selection: Frames | undefined,
  skip: number,
  limit: number,
): { before: number; frames: Iterable<number> } {
  const rest = workspace.frames(selection, skip + 1);
  let before = selection ? 0 : skip;
  for (let skipped = 0; selection && skipped < skip; skipped++) {
    const next = rest.next();
    if (next.done) break;
    before = next.value;
  }
  function* frames(): Generator<number> {
    let left = limit;
    for (const frame of rest) {
      yield frame;
      if (--left === 0) return;
    }
  }
  return { before, frames: frames() };
}

/** The newest first. */
function parseReferences(refs: string): number[] {
  if (!/^(\d+(,\d+)*)?$/.test(refs))
    throw new RpcError(Code.request, '"refs" must be frame numbers, with commas between.');
  return refs
    .split(',')
    .map(Number)
    .sort((one, other) => other - one);
}

export const frames = method(
  { filter: text, column: list(scalar, MOST_COLUMNS), skip: count, limit: count, refs: text },
  (workspace, { filter, column, skip = 0, limit = Infinity, refs = '' }) => {
    const formats = column.map((choice) => columnFormat(`${choice}`));
    const references = parseReferences(refs);
    const selection = withCode(Code.framesFilter, () => workspace.select(filter));
    const { view, texts, findRule, setTimes } = workspace.keptView(`frames ${JSON.stringify(formats)}`, (view) => ({
      view,
      texts: columnTexts(view.configuration, formats),
      findRule: ruleFinder(view.configuration),
      setTimes: timeFields(view.session),
    }));
    const page = pageOf(workspace, selection, skip, limit);
    const originsOf = originFinder(workspace);
    function* rows(): Generator<JsonValue> {
      let displayed = page.before;
      for (const p of view.packets(page.frames)) {
        const { number, record } = p;
        const origins = originsOf(number, references.find((frame) => frame <= number) ?? 0, displayed);
        setTimes(p, origins);
        yield {
          c: texts.map((columnText) => columnText(p, origins)),
          num: number,
          ct: record.options.some(({ code }) => code === COMMENT) || undefined,
          ...colorsOf(findRule()),
        };
        displayed = number;
      }
    }
    return rows();
  },
);
