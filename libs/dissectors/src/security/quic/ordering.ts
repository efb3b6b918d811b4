import { Assembly, type Flow, type Packet, type Piece, type Reader } from '@dorsal/epan';

export interface InOrder {
  readonly r: Reader;
  /** Set if the bytes were joined from frames that came out of order. */
  readonly pieces?: readonly Piece[];
}

/** Puts the frames of one direction of a stream in order. */
export class Ordering {
  /** How many bytes have been given out. */
  delivered = 0;
  private readonly flow: Flow;
  /** What has come since a gap opened. It is given out whole, once there is none. */
  private waiting: Assembly | undefined = undefined;

  constructor(flow: Flow) {
    this.flow = flow;
  }

  isRepeat(offset: number, length: number): boolean {
    return length > 0 && offset + length <= this.delivered;
  }

  /** `source` names the data source of joined bytes. */
  add(frame: Reader, p: Packet, offset: number, source: string): InOrder | undefined {
    const r = frame.windowAt(Math.max(0, this.delivered - offset));
    const start = Math.max(0, offset - this.delivered);
    if (start === 0 && !this.waiting) {
      this.delivered += r.length;
      return { r };
    }
    this.waiting ??= new Assembly(this.flow);
    const { waiting } = this;
    if (!waiting.add(p.number, start, r.bytesAt(0, r.length))) return undefined;
    waiting.total = Math.max(waiting.total ?? 0, start + r.length);
    if (!waiting.isComplete) return undefined;
    const joined = { r: p.addSource(source, waiting.join()), pieces: [...waiting.pieces] };
    this.delivered += joined.r.length;
    this.waiting = undefined;
    waiting.release();
    return joined;
  }
}
