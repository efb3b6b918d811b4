import { type Account, ByteStream, type NoteLayout, past, Time } from '@dorsal/epan';

/** The packet that brought some bytes. */
export interface Moment {
  readonly frame: number;
  readonly time: Time;
}

/** Bytes of one direction of a stream. */
export interface Piece extends Moment {
  readonly bytes: Uint8Array;
  /** What follows `bytes`, in a piece too long for memory. */
  readonly rest?: Iterable<Uint8Array>;
  /** Set on the note that stands for bytes which the capture lacks: how many. */
  readonly missing?: number;
}

interface Segment extends Piece {
  readonly seq: number;
  /** On the wire. */
  readonly length: number;
}

const MOMENTS: NoteLayout<Moment> = {
  size: 3,
  toNumbers: ({ frame, time }) => [frame, time.seconds, time.nanoseconds],
  fromNumbers: ([frame, seconds, nanoseconds]) => ({ frame, time: new Time(seconds, nanoseconds) }),
};

/** Gives one direction of a TCP stream in order, and decides when a gap in it is for good, which gets a note. */
export class Sequencer {
  private isStarted = false;
  /** The offset of the furthest segment that waits. */
  private furthest = 0;
  private readonly stream: ByteStream<Moment>;
  private readonly deliver: (piece: Piece) => void;

  constructor(account: Account, deliver: (piece: Piece) => void) {
    this.stream = new ByteStream(account, 0, MOMENTS);
    this.deliver = deliver;
  }

  add({ frame, time, seq, length, bytes }: Segment): void {
    const { stream } = this;
    if (!this.isStarted) stream.position = seq;
    this.isStarted = true;
    if (bytes.length === 0) return;
    // More may wait behind a gap than sequence numbers can span.
    const near = stream.count > 0 ? this.furthest : stream.position;
    const offset = near + past(seq, near);
    this.furthest = Math.max(near, offset);
    stream.add(offset, bytes, { frame, time }, length);
    this.drain();
  }

  /** The peer has all bytes before `ack`, so those that the capture lacks will not be sent again. */
  acknowledge(ack: number, moment: Moment): void {
    const { stream } = this;
    while (stream.next && past(ack, stream.next.offset) > 0) this.skipTo(stream.next.offset, moment);
  }

  /** Delivers what still waits behind gaps. */
  finish(): void {
    const { stream } = this;
    while (stream.next) this.skipTo(stream.next.offset, stream.next.note);
  }

  private skipTo(offset: number, { frame, time }: Moment): void {
    const missing = offset - this.stream.position;
    this.deliver({ frame, time, missing, bytes: Buffer.from(`[${missing} bytes missing in capture file]\0`) });
    this.stream.position = offset;
    this.drain();
  }

  private drain(): void {
    for (let turn = this.stream.take(); turn; turn = this.stream.take()) {
      this.deliver({ frame: turn.note.frame, time: turn.note.time, bytes: turn.bytes });
    }
  }
}
