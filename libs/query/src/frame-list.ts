import type { OpenCapture, Selection } from '@dorsal/index';
import type { Origins } from '@dorsal/output';
import { PagePool, Pages } from '@dorsal/spill';
import { SLICE_MS, type Work } from './work.ts';

const PAGE_BUDGET = 4 << 20;
const FRAMES_IN_STEP = 1024;

/** A list of whole numbers that takes little memory at any length. */
export class Numbers {
  length = 0;
  private readonly pool: PagePool = Object.assign(new PagePool(), { capacity: PAGE_BUDGET });
  private readonly words = new Pages(this.pool);

  push(number: number): void {
    this.words.setWord(this.length++, number);
  }

  at(place: number): number {
    return this.words.word(place);
  }

  close(): void {
    this.pool.close();
  }
}

/** The frames that are displayed, in their order: those of a selection, or else all that have been indexed. */
export class FrameList {
  readonly capture: OpenCapture;
  private readonly selection: Selection | undefined;
  private readonly found = new Numbers();
  /** The bytes of the frames before each thousand or so, as far as anyone has asked. */
  private readonly totals: number[] = [0];

  constructor(capture: OpenCapture, selection: Selection | undefined) {
    this.capture = capture;
    this.selection = selection;
  }

  /** So far. */
  get length(): number {
    return this.selection ? this.found.length : this.capture.count;
  }

  /** Judges frames until it has at least this many, or all. */
  *reach(length: number): Work {
    const { selection, found } = this;
    if (!selection) return;
    while (selection.found < length && selection.advance(SLICE_MS)) yield;
    while (found.length < selection.found) {
      found.push(selection.after(this.at(found.length - 1)));
      if (found.length % FRAMES_IN_STEP === 0) yield;
    }
  }

  /** 0 before the first. */
  at(place: number): number {
    return this.selection && place >= 0 ? this.found.at(place) : place + 1;
  }

  *between(start: number, end: number): Generator<number> {
    for (let place = start; place < end; place++) yield this.at(place);
  }

  /** What the times and the total of the frame at a place are counted from, as in a pass through the list. */
  originsAt(place: number): Origins {
    const { capture } = this;
    return {
      reference: capture.timeOf(1),
      isReference: false,
      displayed: place === 0 ? undefined : capture.timeOf(this.at(place - 1)),
      cumulativeBytes: () => this.bytesBefore(place + 1),
    };
  }

  close(): void {
    this.found.close();
  }

  private bytesBefore(place: number): number {
    const { totals } = this;
    const countOn = (step: number, end: number): number => {
      let total = totals[step];
      for (const frame of this.between(step * FRAMES_IN_STEP, end)) total += this.capture.lengthOf(frame);
      return total;
    };
    const step = Math.floor(place / FRAMES_IN_STEP);
    while (totals.length <= step) totals.push(countOn(totals.length - 1, totals.length * FRAMES_IN_STEP));
    return countOn(step, place);
  }
}
