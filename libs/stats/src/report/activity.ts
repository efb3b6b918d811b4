import type { Packet, Time } from '@dorsal/epan';
import { milliseconds, sinceStart } from '../shared/text.ts';

const MOST_BARS = 200;

export interface Bar {
  frames: number;
  bytes: number;
}

/** Totals, and traffic over time in a fixed number of bars, which widen as the capture goes on. */
export class Activity {
  frames = 0;
  bytes = 0;
  first: Time | undefined = undefined;
  last: Time | undefined = undefined;
  /** In milliseconds: 1, 5, 10, 50 and so on. */
  barWidth = 1;
  bars: Bar[] = [];

  packet(p: Packet): void {
    const { length, hasTime } = p.record;
    this.frames++;
    this.bytes += length;
    if (!hasTime) return;
    if (!this.first || p.time.compare(this.first) < 0) this.first = p.time;
    if (!this.last || p.time.compare(this.last) > 0) this.last = p.time;
    const elapsed = Math.max(0, milliseconds(sinceStart(p)));
    while (elapsed >= this.barWidth * MOST_BARS) this.widen();
    this.add(Math.floor(elapsed / this.barWidth), 1, length);
  }

  private add(index: number, frames: number, bytes: number): void {
    while (this.bars.length <= index) this.bars.push({ frames: 0, bytes: 0 });
    this.bars[index].frames += frames;
    this.bars[index].bytes += bytes;
  }

  private widen(): void {
    const factor = `${this.barWidth}`.startsWith('1') ? 5 : 2;
    const narrow = this.bars;
    this.bars = [];
    this.barWidth *= factor;
    for (const [index, { frames, bytes }] of narrow.entries()) this.add(Math.floor(index / factor), frames, bytes);
  }
}
