import { type Time, ZERO_TIME } from '@dorsal/epan';

/** How long the requests of one kind took. */
export class Timing {
  count = 0;
  total: Time = ZERO_TIME;
  least: Time = ZERO_TIME;
  greatest: Time = ZERO_TIME;
  /** Of the responses that were quickest and slowest. */
  leastFrame = 0;
  greatestFrame = 0;

  add(elapsed: Time, frame: number): void {
    if (this.count === 0 || elapsed.compare(this.least) < 0) [this.least, this.leastFrame] = [elapsed, frame];
    if (this.count === 0 || elapsed.compare(this.greatest) > 0) [this.greatest, this.greatestFrame] = [elapsed, frame];
    this.total = this.total.plus(elapsed);
    this.count++;
  }

  /** In seconds. */
  get mean(): number {
    return this.count === 0 ? 0 : this.total.toSeconds() / this.count;
  }
}
