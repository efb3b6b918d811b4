import type { Configuration } from '@dorsal/config';
import type { Session } from '@dorsal/epan';
import { Driver, Pass } from '@dorsal/run';
import type { UserError } from '@dorsal/system';
import type { SeekableReader } from '@dorsal/wiretap';
import type { CaptureIndex } from './capture-index.ts';
import { shareNames } from './learned-names.ts';
import { PathFinder } from './path-finder.ts';
import { type Stack, UNKNOWN_STACK } from './tables/stacks.ts';
import { type Spacing, Trail } from './trail.ts';

/** Bytes that a scan's flows keep in memory, at most. */
const FLOW_BUDGET = 64 << 20;

export interface IndexerOptions {
  readonly spacing: Spacing;
  readonly ownsProcess?: boolean;
  /** The outcomes are known, from a first pass that lacked some keys. */
  readonly isSecondPass?: boolean;
}

/** The scan that makes an index: every protocol runs and keeps all its state, but few fields are wanted. */
export class Indexer {
  /** Keys turned up after the first packet, so a second pass would not go as this one did. */
  hasLateKeys = false;
  readonly session: Session;
  private readonly index: CaptureIndex;
  private readonly file: SeekableReader;
  private readonly driver: Driver;
  private readonly trail: Trail;
  private readonly paths: PathFinder;
  private pass: Pass;
  private stack: Stack;

  constructor(index: CaptureIndex, file: SeekableReader, configuration: Configuration, options: IndexerOptions) {
    const { session } = configuration;
    const { demand, packet } = session;
    this.index = index;
    this.file = file;
    this.session = session;
    this.driver = new Driver(session, options);
    this.pass = new Pass(this.driver, file);
    this.paths = new PathFinder(demand);
    this.stack = index.stacks.empty;
    index.consulted = session.consulted;
    demand.allState();
    demand.field('_ws.expert');
    packet.tree.onFinding = (field, message) => index.findings.raise(field, message, packet.tree.layer);
    packet.dispatcher.onRun = (slot, isOpening) => {
      this.stack = index.stacks.after(this.stack, slot, isOpening);
    };
    session.memoryBudget = Math.min(session.memoryBudget, FLOW_BUDGET);
    session.startFirstPass(index.firstPass);
    if (options.isSecondPass) session.startSecondPass();
    this.trail = new Trail(index, session, options.spacing);
    session.record(this.trail);
    shareNames(configuration);
  }

  get fault(): UserError | undefined {
    return this.pass.fault;
  }

  /** Indexes up to `count` more frames. Returns false at the end of the file. */
  read(count: number): boolean {
    const { index, session, file, pass } = this;
    for (let left = count; left > 0; left--) {
      const keys = session.secrets.length;
      this.stack = index.stacks.empty;
      const p = pass.next();
      if (!p) {
        this.hasLateKeys ||= file.secrets.length > keys && session.ordinal > 0;
        return false;
      }
      const frame = p.number;
      this.hasLateKeys ||= session.secrets.length > keys && frame > 1;
      this.trail.endFrame();
      index.stacks.set(frame, p.looksAhead ? UNKNOWN_STACK : this.stack.id);
      index.paths.set(frame, this.paths.find());
      index.findings.set(frame);
      index.frames.add(p.record, file.place);
    }
    return true;
  }

  /** The file has grown. */
  resume(): void {
    this.pass = new Pass(this.driver, this.file);
  }

  close(): void {
    this.driver.close();
  }
}
