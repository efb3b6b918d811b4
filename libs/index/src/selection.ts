import { compileClause, type Filter } from '@dorsal/dfilter';
import type { CaptureIndex } from './capture-index.ts';
import { IndexedView } from './indexed-view.ts';
import { Judge, Verdict } from './judge.ts';
import { Marks } from './marks.ts';
import type { View } from './view.ts';

/** Frames are judged in windows that grow, so that the first results come soon and a search can be left at any time. */
const FIRST_WINDOW = 1 << 11;
const LARGEST_WINDOW = 1 << 17;
const PACKETS_IN_STEP = 64;
/** Its value depends on which frames have passed before. */
const DISPLAYED = 'frame.time_delta_displayed';

/** The frames that pass a filter, in order. They are found only as they are asked for, and then remembered. */
export class Selection implements Iterable<number> {
  /** The frames up to this one have been judged, and so many of them pass. */
  judged = 0;
  found = 0;
  private readonly passed = new Marks();
  private readonly count: number;
  private readonly view: View;
  private readonly filter: Filter;
  private readonly judge: Judge | undefined;
  /** Without a judge, every frame is dissected, in one series. */
  private series: Iterator<unknown> | undefined = undefined;
  /** The work on a window that has been begun. `passed` and `marked` have its frames so far. */
  private steps: Generator<void> | undefined = undefined;
  private marked = 0;
  private window = FIRST_WINDOW;
  private isClosed = false;

  /** It takes the view over. A bad filter is a `FilterError`. */
  constructor(text: string, view: View, index: CaptureIndex) {
    const { session, configuration } = view;
    const clause = compileClause(text, session, configuration.general);
    this.count = index.frames.count;
    this.view = view;
    this.filter = clause;
    if (view instanceof IndexedView && !session.demand.watched.has(DISPLAYED))
      this.judge = new Judge(clause, index, view.recall, session.registry);
  }

  get isComplete(): boolean {
    return this.judged === this.count;
  }

  has(frame: number): boolean {
    while (this.judged < frame && this.advance());
    return this.passed.has(frame);
  }

  /** The first frame beyond this one that passes; 0 if there is none. */
  after(frame: number): number {
    for (let from = frame; ; this.advance()) {
      const next = this.passed.after(from);
      if (next !== 0 && next <= this.judged) return next;
      if (this.isComplete) return 0;
      from = Math.max(frame, this.judged);
    }
  }

  /** Judges one more window of frames, or works on it for about this long. Returns whether any are left. */
  advance(milliseconds: number = Infinity): boolean {
    if (this.isComplete) return false;
    if (this.isClosed) throw new TypeError('the selection is closed');
    const end = performance.now() + milliseconds;
    this.steps ??= this.judgeWindow();
    try {
      while (!this.steps.next().done) if (performance.now() >= end) return true;
    } catch (error) {
      this.startOver();
      throw error;
    }
    this.steps = undefined;
    if (this.isComplete) this.close();
    return !this.isComplete;
  }

  *[Symbol.iterator](): Generator<number> {
    for (let frame = this.after(0); frame !== 0; frame = this.after(frame)) yield frame;
  }

  /** What has been found stays. */
  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.steps?.return(undefined);
    this.series?.return?.();
    this.view.close();
  }

  private *judgeWindow(): Generator<void> {
    const end = Math.min(this.count, this.judged + this.window);
    yield* this.judge ? this.judgeUpTo(this.judge, end) : this.dissectUpTo(end);
    this.judged = end;
    this.found = this.marked;
    this.window = Math.min(this.window * 2, LARGEST_WINDOW);
  }

  private *judgeUpTo(judge: Judge, end: number): Generator<void> {
    (this.view as IndexedView).start();
    let done = 0;
    for (const p of this.view.packets(this.candidatesUpTo(judge, end), { withRecords: true })) {
      if (this.filter.matches()) this.add(p.number);
      if (++done % PACKETS_IN_STEP === 0) yield;
    }
    this.view.session.forgetFlows();
  }

  /** Adds the frames that the index is sure of, and returns those that it cannot judge. */
  private candidatesUpTo(judge: Judge, end: number): number[] {
    const candidates: number[] = [];
    for (let frame = this.judged + 1; frame <= end; frame++) {
      const verdict = judge.verdictOn(frame);
      if (verdict === Verdict.yes) this.add(frame);
      else if (verdict === Verdict.maybe) candidates.push(frame);
    }
    return candidates;
  }

  private *dissectUpTo(end: number): Generator<void> {
    this.series ??= this.view.packets(undefined, { withRecords: true });
    for (let frame = this.judged + 1; frame <= end && !this.series.next().done; frame++) {
      if (this.filter.matches()) {
        this.add(frame);
        this.view.session.markDisplayed();
      }
      if (frame % PACKETS_IN_STEP === 0) yield;
    }
  }

  private add(frame: number): void {
    this.passed.add(frame);
    this.marked++;
  }

  /** A series that has thrown gives no more packets, which must not be taken for its end. */
  private startOver(): void {
    this.series?.return?.();
    this.steps = this.series = undefined;
    this.passed.clear();
    this.judged = this.found = this.marked = 0;
  }
}
