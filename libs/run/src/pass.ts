import type { Packet } from '@dorsal/epan';
import { UserError } from '@dorsal/system';
import type { CaptureRecord } from '@dorsal/wiretap';
import type { Driver, Origin } from './driver.ts';

export interface Records extends Origin {
  /** Undefined at the end. A fault of the input is a `UserError`. */
  next(): CaptureRecord | undefined;
  close(): void;
}

/** One way through a capture, from its start. */
export class Pass {
  /** What ended it early. Throw it once the packets before it have been finished with. */
  fault: UserError | undefined = undefined;
  /** How many records have been read. */
  ordinal = 0;
  protected readonly driver: Driver;
  protected readonly records: Records;
  private readonly limit: number;

  constructor(driver: Driver, records: Records, limit: number = Infinity) {
    this.driver = driver;
    this.records = records;
    this.limit = limit;
  }

  /** The current packet must be written even if it does not pass the filter: one that does was reassembled from it. */
  get isNeeded(): boolean {
    return false;
  }

  /** Undefined at the end. */
  next(): Packet | undefined {
    const record = this.read();
    return record && this.driver.dissect(record, this.records);
  }

  close(): void {
    this.records.close();
  }

  protected read(): CaptureRecord | undefined {
    if (this.ordinal === this.limit) return undefined;
    try {
      const record = this.records.next();
      if (record) this.ordinal++;
      return record;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      this.fault = error;
      return undefined;
    }
  }
}
