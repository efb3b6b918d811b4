import { Address, type Names, type Packet, type Session } from '@dorsal/epan';
import { keepHeapTight, stopHeapGrowth } from '@dorsal/system';
import type { CaptureRecord, Secrets } from '@dorsal/wiretap';

/** Bytes of idle state that a run keeps on disk, by default, if its input may never end. */
export const ENDLESS_DISK_BUDGET: number = 4 * 2 ** 30;

/** As state takes more bytes, the runtime gets less room for garbage. */
const HEAP_STEPS: readonly { readonly weight: number; take(): void }[] = [
  { weight: 4 << 20, take: stopHeapGrowth },
  // The limit that V8 set at its last collection, up to four times what was live, holds until the next. So start early.
  { weight: 16 << 20, take: keepHeapTight },
  { weight: Infinity, take() {} },
];

/** Where records come from, as far as dissection cares. */
export interface Origin {
  /** The keys that it has given so far. */
  readonly secrets: readonly Secrets[];
}

export interface DriverOptions {
  /** All state is forgotten after each run of this many packets. */
  readonly resetAfter?: number;
  /** The process is the run's own, so the runtime's collector may be tuned to keep to the budget. */
  readonly ownsProcess?: boolean;
}

/** Records in, packets out. Every tool and the library dissect through it, by a `Pass` or a record at a time. */
export class Driver {
  readonly session: Session;
  private sinceReset = 0;
  private heapStep: number;
  private readonly resetAfter: number | undefined;

  constructor(session: Session, { resetAfter, ownsProcess }: DriverOptions = {}) {
    this.session = session;
    this.resetAfter = resetAfter;
    this.heapStep = ownsProcess ? 0 : HEAP_STEPS.length - 1;
  }

  /** The input may never end, so the disk must not fill either. A budget that was set stays. */
  expectNoEnd(): void {
    const { spill } = this.session;
    if (spill.diskBudget === Infinity) spill.diskBudget = ENDLESS_DISK_BUDGET;
  }

  /** The packet is valid until the next call. */
  dissect(record: CaptureRecord, { secrets }: Origin, number?: number): Packet {
    const { session } = this;
    while (session.secrets.length < secrets.length)
      session.addSecrets(secrets[session.secrets.length].type, secrets[session.secrets.length].data);
    if (this.sinceReset++ === this.resetAfter) this.reset();
    if (session.spill.weight > HEAP_STEPS[this.heapStep].weight) HEAP_STEPS[this.heapStep++].take();
    return session.dissect(record, number);
  }

  /** Tells the user of what was lost, and gives back the temporary file. */
  close(): void {
    this.session.reportLosses();
    this.session.close();
  }

  private reset(): void {
    const { session } = this;
    const { firstTime } = session;
    session.reset();
    session.firstTime = firstTime;
    this.sinceReset = 1;
  }
}

/** For a reader's `onName`. */
export function nameLearner(names: Names): (bytes: Uint8Array, name: string) => void {
  return (bytes, name) => names.learn(bytes.length === 4 ? Address.ipv4At(bytes) : Address.ipv6At(bytes), name);
}
