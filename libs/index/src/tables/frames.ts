import { type Keeper, type PagePool, Pages } from '@dorsal/spill';
import type { CaptureRecord } from '@dorsal/wiretap';

/** Where each record is in the file, its time and its lengths, by frame number. */
export class Frames {
  count = 0;
  private readonly places: Pages;
  private readonly seconds: Pages;
  private readonly nanoseconds: Pages;
  /** Twice the time's precision, and one more if the record has no time. */
  private readonly precisions: Pages;
  private readonly lengths: Pages;
  /** The bits in which the captured length differs, which are mostly none. */
  private readonly cuts: Pages;

  constructor(pool: PagePool) {
    this.precisions = new Pages(pool);
    [this.places, this.seconds, this.nanoseconds, this.lengths, this.cuts] = [0, 1, 2, 3, 4].map(() => new Pages(pool));
  }

  add(record: CaptureRecord, place: number): void {
    const frame = ++this.count;
    this.places.setNumber(frame, place);
    this.seconds.setNumber(frame, record.seconds);
    this.nanoseconds.setNumber(frame, record.nanoseconds);
    this.precisions.setWord(frame, record.precision * 2 + (record.hasTime ? 0 : 1));
    this.lengths.setWord(frame, record.length);
    this.cuts.setWord(frame, record.length ^ record.capturedLength);
  }

  placeOf(frame: number): number {
    return this.places.number(frame);
  }

  lengthOf(frame: number): number {
    return this.lengths.word(frame);
  }

  capturedLengthOf(frame: number): number {
    return (this.lengths.word(frame) ^ this.cuts.word(frame)) >>> 0;
  }

  /** Gives a record the time of a frame. */
  readTime(frame: number, into: CaptureRecord): CaptureRecord {
    const precision = this.precisions.word(frame) | 0;
    into.hasTime = (precision & 1) === 0;
    into.precision = precision >> 1;
    into.seconds = whole(this.seconds.number(frame));
    into.nanoseconds = whole(this.nanoseconds.number(frame));
    return into;
  }

  keep(keeper: Keeper): void {
    this.count = keeper.value(this.count);
    for (const pages of [this.places, this.seconds, this.nanoseconds])
      keeper.pages(pages, { size: 8, isGradual: true });
    for (const pages of [this.lengths, this.cuts, this.precisions]) keeper.pages(pages, { size: 4 });
  }
}

/** A double would make V8 box the times of every record. */
function whole(value: number): number {
  return (value | 0) === value ? value | 0 : value;
}
