import { createContext, Script } from 'node:vm';
import { errorCode } from '@dorsal/system';
import type { Seeds } from './seeds.ts';
import { files } from './targets/files.ts';
import { filters } from './targets/filters.ts';
import { cuts, packets, protocols } from './targets/packets.ts';
import { text } from './targets/text.ts';
import { type Inputs, type Target, Trial } from './trial.ts';

const TARGETS = { packets, protocols, files, filters, text, cuts };
export type TargetName = keyof typeof TARGETS;
export const TARGET_NAMES = Object.keys(TARGETS) as TargetName[];

const STACK_LINES = 6;

export interface Effort {
  /** About how many inputs a case tries. */
  readonly rounds?: number;
  /** Milliseconds after which a case is stopped. */
  readonly patience?: number;
}

export interface Finding {
  readonly target: string;
  /** With the same seeds, this case finds it again. */
  readonly number: number;
  readonly description: string;
  readonly inputs: Inputs;
}

/** Runs cases, and keeps the first finding of each kind. */
export class Campaign {
  readonly findings = new Map<string, Finding>();
  readonly reached = new Set<string>();
  /** By target: the packets, files, filters or texts tried. */
  readonly tried = new Map<string, number>();
  onFinding?: (finding: Finding) => void;
  private readonly targets: Map<string, Target>;
  private readonly rounds: number;
  private readonly patience: number;
  /** Only a script can be stopped in the middle of a loop, so each case is called from one. */
  private readonly script = new Script('run()');
  private readonly context = createContext();

  constructor(targets: Map<string, Target>, { rounds = 24, patience = 120_000 }: Effort = {}) {
    this.targets = targets;
    this.rounds = rounds;
    this.patience = patience;
  }

  run(target: string, number: number): void {
    const problem = (error: unknown, inputs: Inputs): void => this.note(error, { target, number, inputs });
    const trial = new Trial(number, this.rounds, {
      problem,
      tried: () => this.tried.set(target, (this.tried.get(target) ?? 0) + 1),
      reached: (protocol) => this.reached.add(protocol),
    });
    this.context.run = () => this.targets.get(target)?.(trial);
    try {
      this.script.runInContext(this.context, { timeout: this.patience, displayErrors: false });
    } catch (error) {
      problem(errorCode(error) === 'ERR_SCRIPT_EXECUTION_TIMEOUT' ? `case ${number} did not end` : error, trial.inputs);
    }
  }

  /** Errors are of one kind if they come from the same place. */
  private note(error: unknown, where: Omit<Finding, 'description'>): void {
    const lines = error instanceof Error ? `${error.stack}`.split('\n', STACK_LINES) : [`${error}`];
    const kind = lines.slice(1, 4).join() || lines[0];
    if (this.findings.has(kind)) return;
    const finding = { ...where, inputs: where.inputs.slice(), description: lines.join('\n') };
    this.findings.set(kind, finding);
    this.onFinding?.(finding);
  }
}

export function targetsFor(seeds: Seeds): Map<string, Target> {
  return new Map(TARGET_NAMES.map((name) => [name, TARGETS[name](seeds)]));
}
