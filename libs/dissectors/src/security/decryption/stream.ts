/** Gives a protocol whole messages from a decrypted stream, which comes in order but in arbitrary pieces. */
import {
  Assembly,
  type Flow,
  ONE_MORE_SEGMENT,
  type Packet,
  type Reader,
  StreamRequest,
  UNTIL_CLOSE,
} from '@dorsal/epan';

export interface StreamReceiver {
  /** The name of the data source of a reassembled message. */
  readonly source: string;
  deliver(r: Reader): void;
  /** `whole` was joined from pieces, the last of which is `last`. It is called once `deliver` has used it. */
  onJoined(whole: Reader, assembly: Assembly, last: Reader): void;
  /** These bytes wait for more. `isAlone` says that nothing before them in their piece was delivered. */
  onHeld(r: Reader, assembly: Assembly, isAlone: boolean): void;
}

export class MessageStream {
  private readonly flow: Flow;
  private held: Assembly | undefined = undefined;
  /** How long the held message must be before it is offered again. */
  private needed = 0;

  constructor(flow: Flow) {
    this.flow = flow;
  }

  /** `isLast` says that the stream ends with this piece. */
  feed(r: Reader, p: Packet, receiver: StreamReceiver, isLast: boolean = false): void {
    while (this.held && (r.remaining > 0 || isLast)) if (!this.extend(this.held, r, p, receiver, isLast)) return;
    if (r.remaining === 0) return;
    const rest = r.windowAt(r.pos);
    const request = offer(rest, receiver, !isLast);
    if (request.start < 0) return;
    const used = request.start - rest.base;
    this.hold(rest.windowAt(used), p, request.needed, receiver, r.pos + used === 0);
  }

  private hold(r: Reader, p: Packet, needed: number, receiver: StreamReceiver, isAlone: boolean): void {
    this.held = new Assembly(this.flow);
    this.held.add(p.number, 0, r.bytesAt(0, r.length));
    this.expect(r.length, needed);
    receiver.onHeld(r, this.held, isAlone);
  }

  private expect(held: number, needed: number): void {
    if (needed === UNTIL_CLOSE) this.needed = Infinity;
    else this.needed = needed === ONE_MORE_SEGMENT ? ONE_MORE_SEGMENT : held + Math.max(needed, 1);
  }

  /** Adds to the held message. Returns false if that has used up `r` and the message is still not whole. */
  private extend(message: Assembly, r: Reader, p: Packet, receiver: StreamReceiver, isLast: boolean): boolean {
    const before = message.contiguous;
    const isAlone = r.pos === 0;
    const piece = r.take(this.needed === ONE_MORE_SEGMENT ? r.remaining : Math.min(r.remaining, this.needed - before));
    const isEnd = isLast && r.remaining === 0;
    if (!message.add(p.number, before, piece.bytesAt(0, piece.length))) return this.drop(message);
    if (message.contiguous >= this.needed || isEnd) {
      const whole = p.addSource(receiver.source, message.join());
      const request = offer(whole, receiver, !isEnd);
      const used = request.start < 0 ? whole.length : request.start - whole.base;
      if (used > 0) {
        receiver.onJoined(whole, message, piece);
        message.completedIn = p.number;
        this.drop(message);
        if (used < whole.length) this.hold(whole.windowAt(used), p, request.needed, receiver, false);
        return true;
      }
      if (p.listsLayers) p.sources = p.sources.filter((source) => source !== whole.source);
      this.expect(whole.length, request.needed);
    }
    if (r.remaining === 0) receiver.onHeld(piece, message, isAlone);
    return r.remaining > 0;
  }

  private drop(message: Assembly): true {
    message.release();
    this.held = undefined;
    return true;
  }
}

function offer(r: Reader, receiver: StreamReceiver, canWait: boolean): StreamRequest {
  const request = new StreamRequest();
  r.stream = canWait ? request : undefined;
  receiver.deliver(r);
  r.stream = undefined;
  return request;
}
