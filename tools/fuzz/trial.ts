import { catalog } from '@dorsal/dissectors';
import { type Packet, Session } from '@dorsal/epan';
import { ekPrinter, jsonPrinter, PLAIN_PAGE, type Printer, pdmlPrinter, textPrinter } from '@dorsal/output';
import { Output, UserError } from '@dorsal/system';
import type { CaptureRecord } from '@dorsal/wiretap';
import { flawsIn } from './items.ts';
import { Random } from './random.ts';

/** Of processor time, so that a busy machine finds nothing that an idle one would not. */
const MOST_SECONDS = 1;

export type Target = (trial: Trial) => void;

/** Where a trial's results go. */
export interface Observer {
  /** `inputs` lead to the problem: the packets since the session's start, or a file, a filter or a text. */
  problem(error: unknown, inputs: Inputs): void;
  tried(): void;
  reached(protocol: string): void;
}

export type Inputs = Uint8Array | readonly CaptureRecord[];

export function processorSeconds(): number {
  const { user, system } = process.threadCpuUsage();
  return (user + system) / 1e6;
}

/** One case: the means to try inputs on the product, which notice whatever must not happen. */
export class Trial {
  readonly number: number;
  /** About how many inputs to try. */
  readonly rounds: number;
  readonly random: Random;
  /** What is being tried, should it never end. */
  inputs: Inputs = [];
  private records: CaptureRecord[] = [];
  private readonly observer: Observer;
  private readonly out = new Output(() => {});

  constructor(number: number, rounds: number, observer: Observer) {
    this.number = number;
    this.rounds = rounds;
    this.random = new Random(number);
    this.observer = observer;
  }

  /** Runs what may refuse its input with a message, and may neither fail in another way nor be slow. */
  attempt(inputs: Inputs, action: () => void): void {
    const start = processorSeconds();
    this.inputs = inputs;
    this.observer.tried();
    try {
      action();
    } catch (error) {
      if (!(error instanceof UserError)) this.observer.problem(error, inputs);
    }
    if (processorSeconds() - start > MOST_SECONDS)
      this.observer.problem(`case ${this.number} took over ${MOST_SECONDS} s`, inputs);
  }

  newSession(): Session {
    this.records = [];
    return new Session(catalog, { onInternalError: (error) => this.observer.problem(error, this.inputs) });
  }

  restart(session: Session): void {
    this.records = [];
    session.reset();
  }

  /** Labels and values are worked out only when they are printed, so printing is part of the trial. */
  printer(session: Session): Printer {
    const { out } = this;
    const text = (): Printer =>
      textPrinter(session, out, { page: PLAIN_PAGE, columnSeparator: ' ', details: true, separator: '' });
    session.demand.columns();
    return this.random.pick([
      text,
      () => this.inspector(session),
      () => this.inspector(session),
      // With no tree, dissectors take their shorter paths.
      () => ({ print() {} }),
      () => pdmlPrinter(session, out, { fileName: '', extractions: [] }),
      () => jsonPrinter(session, out, { extractions: [], withValues: true, withBytes: true, mergesKeys: false }),
      () => ekPrinter(session, out, { extractions: [], details: true, withBytes: false }),
    ])();
  }

  private inspector(session: Session): Printer {
    session.demand.tree();
    return {
      print: (p) => {
        for (const flaw of flawsIn(p)) this.observer.problem(flaw, this.inputs);
      },
    };
  }

  dissect(session: Session, record: CaptureRecord, use?: (p: Packet) => void): void {
    this.records.push(record);
    this.attempt(this.records, () => {
      const p = session.dissect(record);
      for (const { name } of p.layers) this.observer.reached(name);
      use?.(p);
    });
  }
}
