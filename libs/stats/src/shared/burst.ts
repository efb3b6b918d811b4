export const BURST_WINDOW_MS = 100;
const BUCKET_MS = 5;
const WINDOW_BUCKETS = BURST_WINDOW_MS / BUCKET_MS;

interface Bucket {
  readonly index: number;
  start: number;
  count: number;
}

/** Finds the window of time that held the most events. Times are milliseconds since the first packet. */
export class Burst {
  most = 0;
  start = 0;
  private inWindow = 0;
  /** In order of time. The capture's own start counts as the start of a first, empty one. */
  private readonly buckets: Bucket[] = [{ index: 0, start: 0, count: 0 }];

  add(now: number): void {
    const { buckets } = this;
    const index = Math.floor(now / BUCKET_MS);
    const newest = buckets[buckets.length - 1].index;
    if (index + WINDOW_BUCKETS <= newest) return;
    let at = buckets.length - 1;
    while (at >= 0 && buckets[at].index > index) at--;
    if (at >= 0 && buckets[at].index === index) {
      buckets[at].count++;
      buckets[at].start = Math.min(buckets[at].start, now);
    } else {
      buckets.splice(at + 1, 0, { index, start: now, count: 1 });
    }
    this.inWindow++;
    while (buckets[0].index + WINDOW_BUCKETS <= index) this.inWindow -= buckets.shift()?.count ?? 0;
    if (this.inWindow > this.most) {
      this.most = this.inWindow;
      this.start = buckets[0].start;
    }
  }
}
