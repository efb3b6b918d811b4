import { past, type Time } from '@dorsal/epan';

/** Bytes of one direction of a stream, and the packet that brought them. */
export interface Piece {
  readonly frame: number;
  readonly time: Time;
  readonly bytes: Buffer;
  /** Set on the note that stands for bytes which the capture lacks: how many. */
  readonly missing?: number;
}

interface Held extends Piece {
  readonly seq: number;
  /** On the wire. */
  readonly length: number;
}

type Moment = Pick<Piece, 'frame' | 'time'>;

/** Puts one direction of a TCP stream in order: each byte once, and a note for each gap. */
export class Sequencer {
  /** The number of the next byte to deliver. */
  private next: number | undefined = undefined;
  /** Segments beyond a gap, in order. */
  private readonly held: Held[] = [];
  private readonly deliver: (piece: Piece) => void;

  constructor(deliver: (piece: Piece) => void) {
    this.deliver = deliver;
  }

  add(segment: Held): void {
    this.next ??= segment.seq;
    if (segment.bytes.length === 0) return;
    const before = this.held.findLastIndex(({ seq }) => past(segment.seq, seq) >= 0);
    this.held.splice(before + 1, 0, segment);
    this.drain();
  }

  /** The peer has all bytes before `ack`, so those that the capture lacks will not be sent again. */
  acknowledge(ack: number, moment: Moment): void {
    while (this.held.length > 0 && past(ack, this.held[0].seq) > 0) this.skipGap(moment);
  }

  /** Delivers what still waits behind gaps. */
  finish(): void {
    while (this.held.length > 0) this.skipGap(this.held[0]);
  }

  private skipGap({ frame, time }: Moment): void {
    const missing = past(this.held[0].seq, this.next ?? 0);
    this.deliver({ frame, time, missing, bytes: Buffer.from(`[${missing} bytes missing in capture file]\0`) });
    this.next = this.held[0].seq;
    this.drain();
  }

  private drain(): void {
    let used = 0;
    for (const { frame, time, seq, length, bytes } of this.held) {
      const known = past(this.next ?? seq, seq);
      if (known < 0) break;
      if (known < bytes.length) this.deliver({ frame, time, bytes: bytes.subarray(known) });
      if (known < length) this.next = (seq + length) >>> 0;
      used++;
    }
    this.held.splice(0, used);
  }
}
