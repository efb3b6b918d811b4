import { compileFilter } from '@dorsal/dfilter';
import { OpenCapture, type OpenCaptureOptions, type Selection, type View } from '@dorsal/index';
import { UserError } from '@dorsal/system';
import { inSlices, SLICE_MS, type Work } from './work.ts';

const MOST_KEPT = 12;

export interface ExplorerOptions extends OpenCaptureOptions {
  /** After each slice of indexing, the last one too. */
  onProgress?(): void;
}

/**
 * An open capture on the event loop. It is indexed whenever the process is idle, and its questions take turns. Only a
 * question keeps the process alive.
 */
export class Explorer {
  readonly capture: OpenCapture;
  /** What is remembered of answers, by any key. It is emptied whenever they may no longer hold. */
  private readonly kept = new Map<string, { close(): void }>();
  private ending = new AbortController();
  /** A scan that has thrown cannot go on. */
  private failure: unknown = undefined;
  private timer: NodeJS.Timeout | undefined = undefined;
  private readonly options: ExplorerOptions;

  constructor(path: string, options: ExplorerOptions) {
    this.options = options;
    this.capture = new OpenCapture(path, options);
    this.indexLater();
  }

  /** Aborted once the views and the answers of the present are void. */
  get era(): AbortSignal {
    return this.ending.signal;
  }

  /** From 0 to 1, which it is only at the end, though the file is read ahead. */
  get progress(): number {
    return this.capture.isComplete ? 1 : Math.min(this.capture.progress, 0.999);
  }

  /** The items of some work, as they are asked for. */
  async *stream<Result, Item>(work: Work<Result, Item>, signal?: AbortSignal): AsyncGenerator<Item, Result, undefined> {
    const { era } = this;
    return yield* inSlices(work, () => {
      signal?.throwIfAborted();
      era.throwIfAborted();
    });
  }

  async answer<Result>(work: Work<Result>, signal?: AbortSignal): Promise<Result> {
    return (await this.stream(work, signal).next()).value;
  }

  /** Indexes until there are this many frames; by default, to the end. */
  *index(frames: number = Infinity): Work {
    while (!this.capture.isComplete && this.capture.count < frames) {
      if (this.failure === undefined) this.readSlice();
      if (this.failure !== undefined) throw this.failure;
      yield;
    }
  }

  /** Waits for the index. Undefined, for all frames, if the filter is empty. A bad one is a `FilterError` at once. */
  *select(filter: string = ''): Work<Selection | undefined> {
    if (!this.capture.isComplete) {
      const { session, general } = this.options.configure();
      compileFilter(filter, session, general);
    }
    yield* this.index();
    return filter.trim() === '' ? undefined : this.capture.select(filter);
  }

  /** As `select`, with every frame judged. */
  *selectAll(filter?: string): Work<Selection | undefined> {
    const selection = yield* this.select(filter);
    while (selection?.advance(SLICE_MS)) yield;
    return selection;
  }

  /** Gives work a view of its own, for as long as it runs. */
  *withView<Result, Item>(work: (view: View) => Work<Result, Item>): Work<Result, Item> {
    const view = this.capture.newView();
    try {
      return yield* work(view);
    } finally {
      view.close();
    }
  }

  /** The latest few things are kept. One that is dropped may still be in use, so it is left to the collector. */
  keep<Kept extends { close(): void }>(key: string, create: () => Kept): Kept {
    const { kept } = this;
    const value = (kept.get(key) as Kept | undefined) ?? create();
    kept.delete(key);
    kept.set(key, value);
    if (kept.size > MOST_KEPT) kept.delete(kept.keys().next().value as string);
    return value;
  }

  /** Whether the file has grown. If so, there is more to index. */
  *refresh(): Work<boolean> {
    const { capture } = this;
    yield* this.index();
    const { file } = capture;
    if (!capture.refresh()) return false;
    if (capture.file === file) this.kept.clear();
    else this.startEra('has grown, and is being read again');
    this.indexLater();
    return true;
  }

  /** `configure` now gives other settings. Running questions fail. */
  reconfigure(): void {
    this.era.throwIfAborted();
    this.startEra('has been given other settings');
    if (this.capture.reconfigure()) this.failure = undefined;
    this.indexLater();
  }

  close(): void {
    if (this.era.aborted) return;
    clearTimeout(this.timer);
    this.endEra('has been closed');
    this.capture.close();
  }

  private readSlice(): void {
    try {
      this.capture.readFor(SLICE_MS);
    } catch (error) {
      this.failure = error;
      return;
    }
    this.options.onProgress?.();
  }

  /** A timer, as an immediate that is not referenced would wait for some other event. */
  private indexLater(): void {
    clearTimeout(this.timer);
    if (this.capture.isComplete || this.failure !== undefined) return;
    this.timer = setTimeout(() => {
      if (this.capture.isComplete || this.failure !== undefined) return;
      this.timer?.refresh();
      this.readSlice();
    }).unref();
  }

  private startEra(reason: string): void {
    this.endEra(reason);
    this.ending = new AbortController();
  }

  private endEra(reason: string): void {
    this.ending.abort(new UserError(`The capture "${this.capture.path}" ${reason}.`));
    for (const each of this.kept.values()) each.close();
    this.kept.clear();
  }
}
