import type { Configuration } from '@dorsal/config';
import { compileFilter } from '@dorsal/dfilter';
import { type Packet, type Session, Time } from '@dorsal/epan';
import { Driver, nameLearner, type Records, readTwice } from '@dorsal/run';
import type { UserError } from '@dorsal/system';
import { type BlockOption, type CaptureReader, openCapture } from '@dorsal/wiretap';

export interface OpenCaptureOptions {
  /** Makes a new session with the user's settings. Each view has its own. */
  configure(): Configuration;
}

/** The frames that pass a filter, in order. They are found only as they are asked for, and then remembered. */
export interface Selection extends Iterable<number> {
  has(frame: number): boolean;
}

/** One way of looking at a capture: a session to put demands on, before its first packet. */
export interface View {
  readonly configuration: Configuration;
  readonly session: Session;
  /**
   * The packets of these frames, which must ascend; by default, of all. Each is as in the second of two passes, and is
   * valid until the next. Call `session.markDisplayed` after each that counts as displayed.
   */
  packets(frames?: Iterable<number>): Generator<Packet>;
  packet(frame: number): Packet;
  close(): void;
}

/** A capture file that answers any number of questions. */
export class OpenCapture {
  /** The file's format, size, interfaces and so on. */
  readonly file: CaptureReader;
  /** What ended the reading early, if anything. The frames before it are there. */
  fault: UserError | undefined = undefined;
  private readonly times: Time[] = [];
  private readonly lengths: number[] = [];
  private readonly edits = new Map<number, readonly BlockOption[]>();
  private readonly options: OpenCaptureOptions;

  constructor(path: string, options: OpenCaptureOptions) {
    this.options = options;
    this.file = openCapture(path);
  }

  /** The frames indexed so far. */
  get count(): number {
    return this.times.length;
  }

  /** Indexes the rest of the file. */
  readAll(): void {
    try {
      for (let record = this.file.next(); record; record = this.file.next()) {
        this.times.push(new Time(record.seconds, record.nanoseconds));
        this.lengths.push(record.length);
      }
    } catch (error) {
      this.fault = error as UserError;
    }
  }

  timeOf(frame: number): Time {
    return this.times[frame - 1];
  }

  lengthOf(frame: number): number {
    return this.lengths[frame - 1];
  }

  /** From now on the frame has these options, such as comments, in place of the file's. The file is not changed. */
  setOptions(frame: number, options: readonly BlockOption[]): void {
    this.edits.set(frame, options);
  }

  /** `configure` now gives other settings. Views and selections made before are void. */
  reconfigure(): void {}

  /** A bad filter is a `FilterError`. */
  select(text: string): Selection {
    const view = this.newView();
    const filter = compileFilter(text, view.session, view.configuration.general);
    const frames = new Set<number>();
    for (const p of view.packets()) if (filter.matches()) frames.add(p.number);
    view.close();
    return frames;
  }

  newView(): View {
    const configuration = this.options.configure();
    const { session } = configuration;
    const { count: limit } = this;
    const open = (): Records => this.records(configuration);
    function* packets(frames?: Iterable<number>): Generator<Packet> {
      const wanted = frames && new Set(frames);
      const pass = readTwice(new Driver(session), open(), open, { limit });
      try {
        for (let p = pass.next(); p; p = pass.next()) if (wanted?.has(p.number) ?? true) yield p;
      } finally {
        pass.close();
      }
    }
    const packet = (frame: number): Packet => {
      const [p] = packets([frame]);
      return p;
    };
    return { configuration, session, packets, packet, close: () => session.close() };
  }

  close(): void {
    this.file.close();
  }

  private records({ names }: Configuration): Records {
    const reader = openCapture(this.file.path, { onName: nameLearner(names) });
    let frame = 0;
    return {
      secrets: reader.secrets,
      close: () => reader.close(),
      next: () => {
        const record = reader.next();
        if (record) record.options = this.edits.get(++frame) ?? record.options;
        return record;
      },
    };
  }
}
