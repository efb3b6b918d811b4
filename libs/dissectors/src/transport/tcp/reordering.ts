import { type Flow, past } from '@dorsal/epan';

/** Beyond this, the gap is taken to be lost for good. */
const MOST_EARLY_BYTES = 16 << 20;
const MOST_EARLY_SEGMENTS = 10_000;
const SEGMENT_WEIGHT = 240;

export interface EarlySegment {
  readonly seq: number;
  readonly frame: number;
  readonly bytes: Buffer;
}

/** One direction's segments that came before their turn. */
export class Reordering {
  /** The number of the first byte that has not been handed on. */
  expected: number;
  private early: EarlySegment[] = [];
  private held = 0;
  private readonly flow: Flow;

  constructor(flow: Flow, expected: number) {
    this.flow = flow;
    this.expected = expected;
  }

  /** Keeps a copy. Returns false if too much is waiting; the stream then goes on from this segment. */
  hold(seq: number, frame: number, bytes: Buffer): boolean {
    const { early } = this;
    if (this.held > MOST_EARLY_BYTES || early.length >= MOST_EARLY_SEGMENTS) {
      this.charge(-this.held);
      this.early = [];
      this.expected = seq;
      return false;
    }
    early.splice(early.findLastIndex((each) => past(each.seq, seq) <= 0) + 1, 0, {
      seq,
      frame,
      bytes: Buffer.from(bytes),
    });
    this.charge(bytes.length + SEGMENT_WEIGHT);
    return true;
  }

  /** The new bytes of the next segment whose turn has come. */
  take(): EarlySegment | undefined {
    while (this.early.length > 0 && past(this.early[0].seq, this.expected) <= 0) {
      const [{ seq, frame, bytes }] = this.early.splice(0, 1);
      const fresh = { seq: this.expected, frame, bytes: bytes.subarray(past(this.expected, seq)) };
      this.charge(-bytes.length - SEGMENT_WEIGHT);
      this.expected = (this.expected + fresh.bytes.length) | 0;
      if (fresh.bytes.length > 0) return fresh;
    }
    return undefined;
  }

  private charge(bytes: number): void {
    this.held += bytes;
    this.flow.charge(bytes);
  }
}
