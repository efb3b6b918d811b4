import type { Filter } from '@dorsal/dfilter';
import type { Packet, Session } from '@dorsal/epan';
import type { Printer } from '@dorsal/output';
import { keepHeapTight, type Output, stopHeapGrowth } from '@dorsal/system';
import type { CaptureRecord, FileDescription } from '@dorsal/wiretap';
import type { Settings } from './settings.ts';
import type { PacketSink } from './writing.ts';

/** As flows take more bytes, the runtime gets less room for garbage. */
const HEAP_STEPS: readonly { readonly weight: number; take(): void }[] = [
  { weight: 4 << 20, take: stopHeapGrowth },
  { weight: 48 << 20, take: keepHeapTight },
  { weight: Infinity, take() {} },
];

/** Sees every packet, whatever the display filter says, as statistics do. */
export interface Listener {
  packet(p: Packet): void;
  /** After the last packet, and after the printer has ended. */
  finish(out: Output): void;
}

export interface Stages {
  readonly filter?: Filter;
  readonly printer?: Printer;
  readonly listeners: readonly Listener[];
}

/** What happens to each record, wherever it comes from. */
export class Pipeline {
  readonly session: Session;
  readonly stages: Stages;
  sink: PacketSink | undefined = undefined;
  /** How many packets have passed the display filter. */
  passed = 0;
  private sinceReset = 0;
  private heapStep = 0;
  private readonly settings: Settings;
  private readonly out: Output;

  constructor(session: Session, stages: Stages, settings: Settings, out: Output) {
    this.session = session;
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

  /** Dissects a record, with whatever keys its file has given so far. */
  dissect(record: CaptureRecord, { secrets }: FileDescription, number?: number): Packet {
    const { session } = this;
    while (session.secrets.length < secrets.length)
      session.addSecrets(secrets[session.secrets.length].type, secrets[session.secrets.length].data);
    if (this.sinceReset++ === this.settings.resetAfter) {
      const { firstTime } = session;
      session.reset();
      session.firstTime = firstTime;
      this.sinceReset = 1;
    }
    if (session.flows.weight > HEAP_STEPS[this.heapStep].weight) HEAP_STEPS[this.heapStep++].take();
    return session.dissect(record, number);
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
    this.session.markDisplayed();
    if (this.settings.flushesEachPacket) this.flush();
  }

  flush(): void {
    this.out.flush();
    this.sink?.flush();
  }

  end(): void {
    this.sink?.close();
    this.stages.printer?.end?.();
    for (const listener of this.stages.listeners) listener.finish(this.out);
  }
}
