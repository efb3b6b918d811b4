/** A long job. Each `yield` gives one of its items or, without a value, only a place to pause. */
export type Work<Result = void, Item = never> = Generator<Item | undefined, Result, void>;

/** How long the event loop is held at a time. */
export const SLICE_MS = 10;

/** Does work in slices. `check` comes before each step, and stops the work by throwing. */
export async function* inSlices<Result, Item>(
  work: Work<Result, Item>,
  check: () => void,
): AsyncGenerator<Item, Result, undefined> {
  try {
    for (let end = performance.now() + SLICE_MS; ; ) {
      check();
      const step = work.next();
      if (step.done) return step.value;
      if (step.value !== undefined) yield step.value;
      if (performance.now() < end) continue;
      await new Promise(setImmediate);
      end = performance.now() + SLICE_MS;
    }
  } finally {
    work.return(undefined as Result);
  }
}

const ITEMS_IN_STEP = 256;

/** A loop that pauses now and then. */
export function* forEach<T>(items: Iterable<T>, visit: (item: T) => void): Work {
  let done = 0;
  for (const item of items) {
    visit(item);
    if (++done % ITEMS_IN_STEP === 0) yield;
  }
}
