/** Dissecting one group of a capture without the others. */
import type { Packet } from '@dorsal/epan';
import type { Driver } from './driver.ts';
import { Grouping } from './grouping.ts';
import { Pass, type Records } from './pass.ts';

class GroupPass extends Pass {
  private readonly isMember: (ordinal: number) => boolean;

  constructor(driver: Driver, records: Records, count: number, isMember: (ordinal: number) => boolean) {
    super(driver, records, count);
    this.isMember = isMember;
    driver.session.startReplay();
  }

  override next(): Packet | undefined {
    const { session } = this.driver;
    for (let record = this.read(); record; record = this.read()) {
      if (this.isMember(this.ordinal)) return this.driver.dissect(record, this.records);
      session.skip(record);
    }
    return undefined;
  }
}

/** A first pass that finds the groups, and notes what crosses them. It holds for the demand that it ran under. */
export class Scan extends Pass {
  private readonly grouping = new Grouping(this.driver.session);

  constructor(driver: Driver, records: Records, limit?: number) {
    super(driver, records, limit);
    driver.session.startFirstPass();
    driver.session.record(this.grouping);
  }

  /** Reads what is left. */
  finish(): this {
    while (this.next());
    return this;
  }

  /** The number of the first frame of a frame's group. */
  groupOf(frame: number): number {
    return this.grouping.groupOf(frame);
  }

  /** The packets of a frame's group, from the same records again. Each is as it is in the second of two passes. */
  replay(frame: number, records: Records): Pass {
    const group = this.groupOf(frame);
    return new GroupPass(this.driver, records, this.ordinal, (ordinal) => this.groupOf(ordinal) === group);
  }
}
