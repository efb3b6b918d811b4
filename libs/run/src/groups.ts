/** Dissecting one group of a capture without the others. */
import type { Packet } from '@dorsal/epan';
import type { Driver } from './driver.ts';
import { Pass, type Records } from './pass.ts';

class GroupPass extends Pass {
  private readonly group: number;

  constructor(driver: Driver, records: Records, count: number, group: number) {
    super(driver, records, count);
    this.group = group;
    driver.session.startReplay();
  }

  override next(): Packet | undefined {
    const { session } = this.driver;
    for (let record = this.read(); record; record = this.read()) {
      if (session.groupOf(this.ordinal) === this.group) return this.driver.dissect(record, this.records);
      session.skip(record);
    }
    return undefined;
  }
}

/** A first pass that finds the groups, and notes what crosses them. It holds for the demand that it ran under. */
export class Scan extends Pass {
  constructor(driver: Driver, records: Records, limit?: number) {
    super(driver, records, limit);
    driver.session.startFirstPass({ isScan: true });
  }

  /** Reads what is left. */
  finish(): this {
    while (this.next());
    return this;
  }

  /** The number of the first frame of a frame's group. */
  groupOf(frame: number): number {
    return this.driver.session.groupOf(frame);
  }

  /** The packets of a frame's group, from the same records again. Each is as it is in the second of two passes. */
  replay(frame: number, records: Records): Pass {
    return new GroupPass(this.driver, records, this.ordinal, this.groupOf(frame));
  }
}
