import type { Configuration } from '@dorsal/config';
import type { Packet, Session } from '@dorsal/epan';
import { Driver, nameLearner, Pass, type Records } from '@dorsal/run';
import { type BlockOption, changed, openCapture } from '@dorsal/wiretap';
import { checkFrame, type View } from './view.ts';

export interface OrderedSource {
  readonly path: string;
  readonly count: number;
  optionsOf(frame: number): readonly BlockOption[] | undefined;
}

/** For a session with plugins, whose state may be anywhere: it reads the file from the start for each question. */
export class OrderedView implements View {
  readonly configuration: Configuration;
  readonly session: Session;
  private readonly driver: Driver;
  private readonly source: OrderedSource;
  /** How many frames the first pass has had. */
  private known = -1;

  constructor(source: OrderedSource, configuration: Configuration) {
    this.source = source;
    this.configuration = configuration;
    this.session = configuration.session;
    this.driver = new Driver(this.session);
  }

  *packets(frames?: Iterable<number>): Generator<Packet> {
    const { count, path } = this.source;
    if (this.known !== count) this.readFirst(count);
    this.session.startSecondPass();
    const pass = new Pass(this.driver, this.open(), count);
    try {
      if (frames === undefined) for (let p = pass.next(); p; p = pass.next()) yield p;
      for (const frame of frames ?? []) {
        checkFrame(frame, pass.ordinal, count);
        while (pass.ordinal < frame && pass.next());
        if (pass.ordinal < frame) throw pass.fault ?? changed(path);
        yield this.session.packet;
      }
      if (frames === undefined && pass.ordinal < count) throw pass.fault ?? changed(path);
    } finally {
      pass.close();
    }
  }

  packet(frame: number): Packet {
    const [p] = this.packets([frame]);
    return p;
  }

  close(): void {
    this.driver.close();
  }

  private readFirst(count: number): void {
    const pass = new Pass(this.driver, this.open(), count);
    this.session.startFirstPass();
    try {
      while (pass.next());
    } finally {
      pass.close();
    }
    this.known = count;
  }

  private open(): Records {
    const reader = openCapture(this.source.path, { onName: nameLearner(this.configuration.names) });
    let frame = 0;
    return {
      secrets: reader.secrets,
      close: () => reader.close(),
      next: () => {
        const record = reader.next();
        if (record) record.options = this.source.optionsOf(++frame) ?? record.options;
        return record;
      },
    };
  }
}
