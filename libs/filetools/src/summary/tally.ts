import type { CaptureRecord } from '@dorsal/wiretap';
import type { CaptureSummary, Moment } from './summary.ts';

function isBefore(a: Moment, b: Moment): boolean {
  return a.seconds < b.seconds || (a.seconds === b.seconds && a.nanoseconds < b.nanoseconds);
}

function copy(from: Moment, to: Moment): void {
  to.seconds = from.seconds;
  to.nanoseconds = from.nanoseconds;
  to.precision = from.precision;
}

function difference(start: Moment, end: Moment): Moment {
  const borrow = end.nanoseconds < start.nanoseconds ? 1 : 0;
  return {
    seconds: end.seconds - start.seconds - borrow,
    nanoseconds: end.nanoseconds - start.nanoseconds + borrow * 1e9,
    precision: Math.max(start.precision, end.precision),
  };
}

function epoch(): Moment {
  return { seconds: 0, nanoseconds: 0, precision: 0 };
}

function increment(counts: number[], index: number): void {
  counts[index] = (counts[index] ?? 0) + 1;
}

type Totals = Pick<CaptureSummary, 'packets' | 'dataSize' | 'inferredSnapLength' | 'timesKnown' | 'span' | 'inOrder'>;

/** Running totals, kept without allocating. */
export class Tally {
  packets = 0;
  readonly byEncap: number[] = [];
  /** By the interface's number in its section, as the reference counts. */
  readonly byInterface: number[] = [];
  private dataSize = 0;
  private leastCut = Number.POSITIVE_INFINITY;
  private mostCut = 0;
  private timesKnown = true;
  private outOfOrder = false;
  private readonly start = epoch();
  private readonly end = epoch();

  add(record: CaptureRecord): void {
    if (record.hasTime) this.addTime(record);
    else this.timesKnown = false;
    if (record.kind !== 'packet') return;
    const { length, capturedLength } = record;
    this.packets++;
    this.dataSize += length;
    if (capturedLength < length) {
      this.leastCut = Math.min(this.leastCut, capturedLength);
      this.mostCut = Math.max(this.mostCut, capturedLength);
    }
    increment(this.byEncap, record.encap);
    increment(this.byInterface, Math.max(record.interfaceId, 0));
  }

  private addTime(time: Moment): void {
    const first = this.packets === 0;
    if (first || isBefore(time, this.start)) copy(time, this.start);
    if (first || isBefore(this.end, time)) copy(time, this.end);
    else if (isBefore(time, this.end)) this.outOfOrder = true;
  }

  totals(): Totals {
    const { packets, dataSize, timesKnown, start, end, leastCut: min, mostCut: max } = this;
    return {
      packets,
      dataSize,
      inferredSnapLength: min > 0 && min <= max ? { min, max } : undefined,
      timesKnown,
      span: timesKnown && packets > 0 ? { start, end, duration: difference(start, end) } : undefined,
      inOrder: this.outOfOrder ? false : timesKnown || undefined,
    };
  }
}
