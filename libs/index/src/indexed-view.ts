import type { Configuration } from '@dorsal/config';
import { type Packet, type Session, Time } from '@dorsal/epan';
import { CaptureRecord, type Secrets } from '@dorsal/wiretap';
import type { CaptureIndex } from './capture-index.ts';
import { shareNames } from './learned-names.ts';
import { Marks } from './marks.ts';
import { Recall } from './recall.ts';
import { Replay } from './replay.ts';
import { checkFrame, type View } from './view.ts';

/** Frames are taken in batches, each twice the last, so that the first come soon and little is done twice. */
const FIRST_BATCH = 256;
/** Events that carry whole messages. The index's checkpoints were made without keeping overlong ones. */
const WHOLE_MESSAGES = /^event http\.(object|stream_data)$/;

export interface Source {
  readonly secrets: readonly Secrets[];
  isEdited(frame: number): boolean;
  /** Valid until the next call. */
  recordOf(frame: number): CaptureRecord;
}

function* upTo(count: number): Generator<number> {
  for (let frame = 1; frame <= count; frame++) yield frame;
}

export class IndexedView implements View {
  readonly configuration: Configuration;
  readonly session: Session;
  private readonly index: CaptureIndex;
  private readonly source: Source;
  private readonly wanted = new Marks();
  private readonly previous = new CaptureRecord();
  private prepared: { readonly recall: Recall; readonly replay: Replay } | undefined = undefined;

  constructor(index: CaptureIndex, source: Source, configuration: Configuration) {
    this.index = index;
    this.source = source;
    this.configuration = configuration;
    this.session = configuration.session;
    shareNames(configuration);
  }

  /** It fixes the demand. */
  get recall(): Recall {
    return this.prepare().recall;
  }

  *packets(frames?: Iterable<number>, { withRecords = false } = {}): Generator<Packet> {
    const { recall, replay } = this.prepare();
    const { wanted, session, source } = this;
    const { count } = this.index.frames;
    const recalls = recall.isEnough && !withRecords;
    this.start();
    if (frames === undefined && !recalls) {
      for (let frame = 1; frame <= count; frame++) yield session.dissect(source.recordOf(frame), frame);
      return;
    }
    const coming = (frames ?? upTo(count))[Symbol.iterator]();
    for (let size = FIRST_BATCH, last = 0; ; size *= 2) {
      wanted.clear();
      replay.clear();
      for (let left = size; left > 0; left--) {
        const { done, value: frame } = coming.next();
        if (done) break;
        checkFrame(frame, last, count);
        last = frame;
        wanted.add(frame);
        if (!recalls || !recall.knows(frame)) replay.need(frame);
      }
      let [next, needed] = [wanted.after(0), replay.needed.after(0)];
      if (next === 0) return;
      for (; next !== 0; next = wanted.after(next)) {
        for (; needed !== 0 && needed < next; needed = replay.needed.after(needed)) this.dissect(replay, needed);
        if (needed !== next) {
          yield recall.packet(next);
          continue;
        }
        yield this.dissect(replay, next);
        needed = replay.needed.after(next);
      }
    }
  }

  packet(frame: number): Packet {
    return this.packets([frame], { withRecords: true }).next().value as Packet;
  }

  /** Starts a series of packets. */
  start(): void {
    const { session, index } = this;
    const { secrets } = this.source;
    for (const { type, data } of secrets.slice(session.secrets.length)) session.addSecrets(type, data);
    session.startReplay(index.firstPass);
    if (index.frames.count === 0) return;
    const { seconds, nanoseconds } = index.frames.readTime(1, this.previous);
    session.firstTime = new Time(seconds, nanoseconds);
  }

  close(): void {
    this.session.reportLosses();
    this.session.close();
  }

  private dissect(replay: Replay, frame: number): Packet {
    this.session.seek(frame, frame > 1 ? this.index.frames.readTime(frame - 1, this.previous) : undefined);
    return replay.dissect(frame, this.source.recordOf(frame));
  }

  private prepare(): { recall: Recall; replay: Replay } {
    const { index, session } = this;
    if (this.prepared && !session.demand.stale) return this.prepared;
    const usesCheckpoints = ![...session.demand.watched.keys()].some((key) => WHOLE_MESSAGES.test(key));
    session.plan();
    this.prepared = {
      recall: new Recall(index, session, this.source.isEdited),
      replay: new Replay(index, session, usesCheckpoints),
    };
    return this.prepared;
  }
}
