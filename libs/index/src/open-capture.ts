import type { Configuration } from '@dorsal/config';
import { Time } from '@dorsal/epan';
import { nameLearner } from '@dorsal/run';
import type { UserError } from '@dorsal/system';
import { type BlockOption, CaptureRecord, type SeekableReader } from '@dorsal/wiretap';
import { Build } from './build.ts';
import { type CacheOptions, IndexCache } from './cache/cache.ts';
import { isFile } from './cache/identity.ts';
import { type Indexed, StoredIndex } from './cache/stored-index.ts';
import { IndexedView } from './indexed-view.ts';
import { OrderedView } from './ordered-view.ts';
import { Selection } from './selection.ts';
import { hasPlugins, isPrivate, Settings } from './settings.ts';
import { type Spacing, USUAL_SPACING } from './trail.ts';
import type { View } from './view.ts';

/** Between two looks at the clock. */
const FRAMES_AT_ONCE = 128;
const MOST_SELECTIONS = 8;
const SAVING_SLICE_MS = 8;

export interface OpenCaptureOptions {
  /** Makes a new session with the user's settings. Each view has its own. */
  configure(): Configuration;
  /** Where indexes are kept; false for nowhere. */
  readonly cache?: CacheOptions | false;
  /** The file may grow, so the scan's state is kept for `refresh`. */
  readonly follows?: boolean;
  /** The process is the caller's own, so the runtime's collector may be tuned. */
  readonly ownsProcess?: boolean;
  readonly spacing?: Spacing;
}

/** A capture file that answers any number of questions, from an index that is loaded or built. */
export class OpenCapture {
  readonly path: string;
  private current!: Indexed;
  private settings!: Settings;
  private isOrdered = false;
  private stored: StoredIndex | undefined = undefined;
  private saving: Generator<void> | undefined = undefined;
  private nextSlice: NodeJS.Immediate | undefined = undefined;
  private readonly selections = new Map<string, Selection>();
  private readonly edits = new Map<number, readonly BlockOption[]>();
  private readonly scratch = new CaptureRecord();
  private readonly options: OpenCaptureOptions;

  /** It reads no packet yet, unless the cache has the index. A file that cannot be opened is a `UserError`. */
  constructor(path: string, options: OpenCaptureOptions) {
    this.path = path;
    this.options = options;
    this.open(options.configure());
  }

  /** The file's format, size, interfaces and so on. */
  get file(): SeekableReader {
    return this.current.file;
  }

  /** What ended the reading early, if anything. The frames before it are there. */
  get fault(): UserError | undefined {
    return this.current.fault;
  }

  /** The frames indexed so far. */
  get count(): number {
    return this.current.index.frames.count;
  }

  /** Until then, packets lack what only later ones tell, such as the frame of a response. */
  get isComplete(): boolean {
    return !(this.current instanceof Build) || this.current.isComplete;
  }

  get isFromCache(): boolean {
    return this.current.index.isLoaded;
  }

  /** From 0 to 1. */
  get progress(): number {
    return this.isComplete ? 1 : this.file.bytesRead / Math.max(this.file.size, 1);
  }

  /** Indexes for about this long. Returns whether there is more to do. */
  readFor(milliseconds: number): boolean {
    const build = this.current;
    if (!(build instanceof Build) || build.isComplete) return false;
    const end = performance.now() + milliseconds;
    do build.read(FRAMES_AT_ONCE);
    while (!build.isComplete && performance.now() < end);
    this.forgetSelections();
    if (build.isComplete) this.finish(build);
    return !build.isComplete;
  }

  readAll(): void {
    this.readFor(Infinity);
  }

  /** Whether the file has grown. If so, there is more to read, and without `follows` all views are void. */
  refresh(): boolean {
    const { current } = this;
    if (!this.isComplete) return true;
    const canResume = current instanceof Build && current.canResume;
    if (!(canResume ? current.resume() : current.file.resume())) return false;
    this.saving?.return(undefined);
    if (!canResume) this.reopen(this.options.configure());
    return true;
  }

  /**
   * `configure` now gives other settings. Views and selections made before are void. Returns whether the index had to
   * be given up, in which case there may be more to read.
   */
  reconfigure(): boolean {
    const configuration = this.options.configure();
    this.forgetSelections();
    // A scan that is to go on may yet ask for any.
    const isOver = this.isComplete && !this.options.follows;
    const isConsulted = (name: string): boolean => !isOver || this.current.index.consulted.has(name);
    if (new Settings(configuration).agreesWith(this.settings, isConsulted)) return false;
    this.reopen(configuration);
    return true;
  }

  timeOf(frame: number): Time {
    const { seconds, nanoseconds } = this.current.index.frames.readTime(frame, this.scratch);
    return new Time(seconds, nanoseconds);
  }

  lengthOf(frame: number): number {
    return this.current.index.frames.lengthOf(frame);
  }

  /** From now on the frame has these options, such as comments, in place of the file's. The file is not changed. */
  setOptions(frame: number, options: readonly BlockOption[]): void {
    this.edits.set(frame, options);
    this.forgetSelections();
  }

  /** Indexes the rest of the file first. A bad filter is a `FilterError`. The latest few selections are remembered. */
  select(text: string): Selection {
    const { selections } = this;
    this.readAll();
    const selection = selections.get(text) ?? new Selection(text, this.newView(), this.current.index);
    selections.delete(text);
    selections.set(text, selection);
    for (const oldest of selections.keys()) if (selections.size > MOST_SELECTIONS) selections.delete(oldest);
    return selection;
  }

  newView(): View {
    const { index, file, names } = this.current;
    const { edits } = this;
    const configuration = this.options.configure();
    if (this.isOrdered) {
      const source = {
        path: this.path,
        optionsOf: (frame: number) => edits.get(frame),
        get count() {
          return index.frames.count;
        },
      };
      return new OrderedView(source, configuration);
    }
    const learn = nameLearner(configuration.names);
    for (const name of names) learn(...name);
    const fetch = file.newFetcher();
    const recordOf = (frame: number): CaptureRecord => {
      const record = fetch(index.frames.placeOf(frame));
      if (edits.size > 0) record.options = edits.get(frame) ?? record.options;
      return record;
    };
    return new IndexedView(
      index,
      { secrets: file.secrets, recordOf, isEdited: (frame) => edits.size > 0 && edits.has(frame) },
      configuration,
    );
  }

  /** The index is saved while the process is idle. This saves what is left of it now. */
  save(): void {
    clearImmediate(this.nextSlice);
    for (const _ of this.saving ?? []);
  }

  close(): void {
    this.save();
    this.forgetSelections();
    this.current.close();
  }

  private open(configuration: Configuration): void {
    const { cache = {}, follows } = this.options;
    const settings = new Settings(configuration);
    const isOrdered = hasPlugins(configuration);
    const folder = cache && !isOrdered && !isPrivate(configuration) ? new IndexCache(cache) : undefined;
    // The file's identity is taken before it is opened, so one that is replaced in between is not stored as the other.
    const stored = folder?.bytes && isFile(this.path) ? new StoredIndex(folder, this.path, `${settings}`) : undefined;
    this.current = (follows ? undefined : stored?.load(() => this.rebuild())) ?? this.build(configuration);
    this.settings = settings;
    this.isOrdered = isOrdered;
    this.stored = stored;
  }

  private reopen(configuration: Configuration): void {
    const former = this.current;
    this.save();
    this.forgetSelections();
    this.open(configuration);
    former.close();
  }

  private build(configuration: Configuration): Build {
    return new Build(this.path, configuration, { spacing: USUAL_SPACING, ...this.options });
  }

  private rebuild(): Build {
    const build = this.build(this.options.configure());
    while (!build.isComplete) build.read(FRAMES_AT_ONCE);
    build.endScan();
    return build;
  }

  private finish(build: Build): void {
    if (!this.options.follows) build.endScan();
    // An index of a file with keys in it holds what they decrypt.
    this.saving = build.file.secrets.length === 0 ? this.stored?.save(build) : undefined;
    this.saveWhenIdle();
  }

  private saveWhenIdle(): void {
    clearImmediate(this.nextSlice);
    this.nextSlice = setImmediate(() => {
      const end = performance.now() + SAVING_SLICE_MS;
      while (this.saving?.next().done === false) if (performance.now() > end) return void this.saveWhenIdle();
    });
  }

  private forgetSelections(): void {
    this.selections.clear();
  }
}
