import { portable } from '@dorsal/spill';
import type { Packet } from '../engine/packet.ts';
import type { SubjectKey } from '../facts/outcomes.ts';
import type { Flow } from '../state/flow.ts';
import type { Reader } from '../tree/reader.ts';
import type { StreamRequest } from '../tree/stream-request.ts';
import type { Assembly } from './assembly.ts';
import { type Joined, MessageLoop } from './message-loop.ts';
import { Unfinished } from './unfinished.ts';

/** A transport's part in `MessageStream.feed`. */
export interface StreamReceiver {
  /** As in `Reassembled TLS`. */
  readonly carrier: string;
  /** The name of the data source of joined bytes, if it is not that. */
  readonly source?: string;
  /** A held message takes all of the piece that completes it. What they make is shown as joined, and then is a piece. */
  readonly takesWholePieces?: boolean;
  deliver(r: Reader): void;
  /** `last` is the message's final bytes. Unless it takes whole pieces, `deliver` has had the message by now. */
  onJoined(joined: Joined, last: Reader): void;
  /**
   * These bytes wait for more. `completedIn` is the frame that will complete them, in a second pass, or 0. `isAlone`
   * says that nothing before them in their piece was delivered.
   */
  onHeld(r: Reader, completedIn: number, isAlone: boolean): void;
}

/** What lasts from one piece to the next. */
interface Progress {
  readonly key: SubjectKey;
  position: number;
  held: Unfinished | undefined;
}

class Feeding extends MessageLoop<Unfinished> {
  private readonly progress: Progress;
  private readonly receiver: StreamReceiver;
  private readonly isLast: boolean;

  constructor(r: Reader, p: Packet, flow: Flow, progress: Progress, receiver: StreamReceiver, isLast: boolean) {
    super(r, p, flow);
    this.progress = progress;
    this.receiver = receiver;
    this.isLast = isLast;
  }

  run(): void {
    const { r, progress } = this;
    const { held } = progress;
    if (held?.assembly && this.receiver.takesWholePieces) held.length = Math.max(held.length, held.reach + r.remaining);
    if (held && (r.remaining > 0 || this.isLast)) this.extend(held, held.reach);
    if (held && progress.held === held && !held.assembly && held.reach >= held.length) progress.held = undefined;
    if (r.remaining > 0) this.begin();
    progress.position += r.length;
  }

  protected get carrier(): string {
    return this.receiver.carrier;
  }

  protected override get source(): string {
    return this.receiver.source ?? super.source;
  }

  protected override get hasEnded(): boolean {
    return this.isLast && this.r.remaining === 0;
  }

  protected deliver(data: Reader, request: StreamRequest, message: Unfinished | undefined): void {
    const cannotWait = message ? this.hasEnded || data.source.overflow : this.isLast;
    data.stream = cannotWait ? undefined : request;
    this.receiver.deliver(data);
    data.stream = undefined;
  }

  protected override offerJoined(message: Unfinished, assembly: Assembly, start: number, offset: number): void {
    const { r, p, progress, receiver } = this;
    if (!receiver.takesWholePieces) {
      super.offerJoined(message, assembly, start, offset);
      return;
    }
    const whole = this.join(assembly);
    this.showJoined({ whole, pieces: assembly.pieces, before: p.tree.top.lastChild }, start, r.pos - start);
    this.finish(message, whole.length);
    progress.held = undefined;
    new Feeding(whole, p, this.flow, progress, receiver, this.isLast).run();
  }

  protected keep(start: number): Unfinished {
    const { p, progress } = this;
    progress.held = new Unfinished(p.subject(`${progress.key} ${progress.position + start}`));
    return progress.held;
  }

  protected showHeld(message: Unfinished, start: number, length: number): void {
    this.receiver.onHeld(this.r.windowAt(start, length), this.completionOf(message), start === 0);
  }

  protected showJoined(joined: Joined, start: number, length: number): void {
    this.receiver.onJoined(joined, this.r.windowAt(start, length));
  }
}

/** Gives a protocol whole messages from a stream that comes in order, in pieces of any size. Keep it as group state. */
export class MessageStream {
  private readonly flow: Flow;
  private readonly progress: Progress;

  /** `key` tells it from the other streams that one packet may feed. */
  constructor(flow: Flow, key: SubjectKey) {
    this.flow = flow;
    this.progress = { key, position: 0, held: undefined };
  }

  /** Whether the next piece goes on with a message. */
  get isHolding(): boolean {
    return this.progress.held !== undefined;
  }

  /** Gives up the message that it holds. */
  release(): void {
    this.progress.held?.release();
    this.progress.held = undefined;
  }

  /** Takes the rest of `r`. `isLast` says that the stream ends with it. */
  feed(r: Reader, p: Packet, receiver: StreamReceiver, isLast: boolean = false): void {
    new Feeding(r.windowAt(r.pos), p, this.flow, this.progress, receiver, isLast).run();
  }
}

portable('epan', { MessageStream });
