import type { Filter } from '@dorsal/dfilter';
import type { Packet } from '@dorsal/epan';
import type { Printer } from '@dorsal/output';
import type { Driver } from '@dorsal/run';
import type { Output } from '@dorsal/system';
import type { Listener } from './listener.ts';
import type { Settings } from './settings.ts';
import type { PacketSink } from './writing.ts';

export interface Stages {
  readonly filter?: Filter;
  readonly printer?: Printer;
  readonly listeners: readonly Listener[];
}

/** What happens to each packet, wherever it comes from. */
export class Pipeline {
  readonly driver: Driver;
  readonly stages: Stages;
  sink: PacketSink | undefined = undefined;
  /** How many packets have passed the display filter. */
  passed = 0;
  private readonly settings: Settings;
  private readonly out: Output;

  constructor(driver: Driver, stages: Stages, settings: Settings, out: Output) {
    this.driver = driver;
    this.stages = stages;
    this.settings = settings;
    this.out = out;
  }

  /** Whether a condition of `-a` has been met. */
  get isDone(): boolean {
    return this.passed === this.settings.capture.stopPackets || this.sink?.isDone === true;
  }

  begin(): void {
    this.stages.printer?.begin?.();
  }

  /** `isNeeded`: the packet is written even if it does not pass, since one that does was reassembled from it. */
  deliver(p: Packet, isNeeded: boolean = false): void {
    const { filter, printer, listeners } = this.stages;
    for (let index = 0; index < listeners.length; index++) listeners[index].packet(p);
    const passes = filter === undefined || filter.matches();
    if (passes || isNeeded) this.sink?.write(p);
    if (!passes) return;
    this.passed++;
    printer?.print(p);
    this.driver.session.markDisplayed();
    if (this.settings.flushesEachPacket) this.flush();
  }

  flush(): void {
    this.out.flush();
    this.sink?.flush();
  }

  /** Leaves whole what has been written and printed so far. */
  endPackets(): void {
    this.sink?.close();
    this.stages.printer?.end?.();
  }

  end(): void {
    this.endPackets();
    for (const listener of this.stages.listeners) listener.finish(this.out);
    this.driver.close();
  }
}
