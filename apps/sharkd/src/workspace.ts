import type { Configuration } from '@dorsal/config';
import { compileFilter } from '@dorsal/dfilter';
import { type Time, ZERO_TIME } from '@dorsal/epan';
import { OpenCapture, type Selection, type View } from '@dorsal/index';
import { UserError } from '@dorsal/system';
import { Recent } from './recent.ts';

const MOST_VIEWS = 6;
const MOST_SELECTIONS = 16;

/** The frames that pass a filter, in order. */
export type Frames = Pick<Selection, 'has'> & Iterable<number>;

/** One client's capture and settings. Until a file is loaded, it is as one without frames. */
export class Workspace {
  capture: OpenCapture | undefined = undefined;
  hasEnded = false;
  /** The settings as they are now, in a session that gets no packets. */
  configuration: Configuration;
  private latest: Time | undefined = undefined;
  private readonly preferences: string[] = [];
  private readonly views = new Recent<{ view: View; prepared: unknown }>(MOST_VIEWS, ({ view }) => view.close());
  private readonly selections = new Recent<Selection>(MOST_SELECTIONS);
  private readonly cleanups: (() => void)[] = [];
  private readonly open: (preferences: readonly string[]) => Configuration;

  /** `open` makes a session with the user's settings, and these after them. */
  constructor(open: (preferences: readonly string[]) => Configuration) {
    this.open = open;
    this.configuration = open([]);
  }

  get count(): number {
    return this.capture?.count ?? 0;
  }

  timeOf(frame: number): Time {
    return this.capture && frame >= 1 && frame <= this.count ? this.capture.timeOf(frame) : ZERO_TIME;
  }

  lengthOf(frame: number): number {
    return this.capture?.lengthOf(frame) ?? 0;
  }

  /** From the first frame to the latest, which need not be the last. */
  get duration(): Time {
    if (!this.latest) {
      this.latest = this.timeOf(1);
      for (let frame = 2; frame <= this.count; frame++) {
        const time = this.timeOf(frame);
        if (time.compare(this.latest) > 0) this.latest = time;
      }
    }
    return this.latest.minus(this.timeOf(1));
  }

  /** If the file cannot be opened, the one before stays. */
  load(path: string): OpenCapture {
    const capture = new OpenCapture(path, { configure: () => this.open(this.preferences), ownsProcess: true });
    this.close();
    this.capture = capture;
    capture.readAll();
    return capture;
  }

  /** Takes `name:value`. A setting that is refused changes nothing. */
  setPreference(setting: string): void {
    const configuration = this.open([...this.preferences, setting]);
    this.configuration.session.close();
    this.configuration = configuration;
    this.preferences.push(setting);
    this.views.clear();
    this.selections.clear();
    this.capture?.reconfigure();
    this.capture?.readAll();
  }

  /** Frames have been edited, so filters may find others. */
  forgetSelections(): void {
    this.selections.clear();
  }

  /** The frames that pass a filter; undefined, for all, if it is empty. A bad one is a `FilterError`. */
  select(filter: string = ''): Frames | undefined {
    const { capture, configuration } = this;
    if (filter.trim() === '') return undefined;
    if (capture) return this.selections.obtain(filter, () => capture.select(filter));
    compileFilter(filter, configuration.session, configuration.general);
    return new Set<number>();
  }

  *frames(selection: Frames | undefined, from: number = 1): Generator<number> {
    if (selection) yield* selection;
    else for (let frame = from; frame <= this.count; frame++) yield frame;
  }

  /** A view for a demand that recurs. `prepare` puts the demand on it, and what it returns is kept under `key`. */
  keptView<T>(key: string, prepare: (view: View) => T): T {
    return this.views.obtain(key, () => {
      const view = this.newView();
      try {
        return { view, prepared: prepare(view) };
      } catch (error) {
        view.close();
        throw error;
      }
    }).prepared as T;
  }

  /** A view that lasts until the current answer has been written. */
  passingView(): View {
    const view = this.newView();
    this.afterAnswer(() => view.close());
    return view;
  }

  /** The last to be added runs first. */
  afterAnswer(cleanup: () => void): void {
    this.cleanups.unshift(cleanup);
  }

  endCall(): void {
    for (const cleanup of this.cleanups.splice(0)) cleanup();
  }

  close(): void {
    this.views.clear();
    this.selections.clear();
    this.capture?.close();
    this.capture = this.latest = undefined;
  }

  private newView(): View {
    if (this.capture) return this.capture.newView();
    const configuration = this.open(this.preferences);
    const { session } = configuration;
    const packet = (): never => {
      throw new UserError('No file has been loaded.');
    };
    return { configuration, session, packet, *packets() {}, close: () => session.close() };
  }
}
