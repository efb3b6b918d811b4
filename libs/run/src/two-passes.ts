import type { Packet } from '@dorsal/epan';
import { Bits } from '@dorsal/spill';
import type { Driver } from './driver.ts';
import { Pass, type Records } from './pass.ts';

export interface Condition {
  /** Tests the session's current packet. */
  matches(): boolean;
}

export interface TwoPassOptions {
  readonly limit?: number;
  /** Only the packets that match are kept, and they are numbered anew. */
  readonly readFilter?: Condition;
  /** What its packets were reassembled from is `isNeeded`. */
  readonly filter?: Condition;
}

/** A pass in which a read filter leaves out some packets. Those are dissected all the same, so that state agrees. */
abstract class FilteredPass extends Pass {
  protected number = 0;

  override next(): Packet | undefined {
    const { driver } = this;
    for (let record = this.read(); record; record = this.read()) {
      const p = driver.dissect(record, this.records, this.number + 1);
      if (this.isKept()) {
        this.number++;
        return p;
      }
      driver.session.forgetPacket();
    }
    return undefined;
  }

  protected abstract isKept(): boolean;
}

class FirstPass extends FilteredPass {
  /** By ordinal, and by number. */
  readonly dropped = new Bits(this.driver.session.spill.pool);
  readonly needed = new Bits(this.driver.session.spill.pool);
  private readonly options: TwoPassOptions;

  constructor(driver: Driver, records: Records, options: TwoPassOptions) {
    super(driver, records, options.limit);
    this.options = options;
  }

  run(): void {
    const { session } = this.driver;
    const { filter } = this.options;
    const { tree } = session.packet;
    session.startFirstPass();
    for (tree.dependencies = filter && []; this.next(); tree.dependencies = filter && []) {
      if (tree.dependencies?.length && filter?.matches()) for (const frame of tree.dependencies) this.needed.add(frame);
    }
    tree.dependencies = undefined;
  }

  protected isKept(): boolean {
    if (this.options.readFilter?.matches() ?? true) return true;
    this.dropped.add(this.ordinal);
    this.driver.session.packet.tree.dependencies?.splice(0);
    return false;
  }
}

class SecondPass extends FilteredPass {
  private readonly first: FirstPass;

  constructor(driver: Driver, records: Records, first: FirstPass) {
    super(driver, records, first.ordinal);
    this.first = first;
    this.fault = first.fault;
  }

  override get isNeeded(): boolean {
    return this.first.needed.has(this.number);
  }

  protected isKept(): boolean {
    return !this.first.dropped.has(this.ordinal);
  }
}

/**
 * Reads `records` to their end for the outcomes that they hold, and returns a second pass over `reopen()`. That starts
 * from fresh state, so a dissector need know nothing else about passes.
 */
export function readTwice(driver: Driver, records: Records, reopen: () => Records, options: TwoPassOptions = {}): Pass {
  const first = new FirstPass(driver, records, options);
  first.run();
  first.close();
  driver.session.startSecondPass();
  return new SecondPass(driver, reopen(), first);
}
