import { outcome, type Packet, past, portable, Unfinished } from '@dorsal/epan';

const lengths = outcome('tcp.message.length', { isRemark: true });
const lastOffers = outcome('tcp.message.offered', { isRemark: true });

/** A message of the next protocol that does not fit one segment. */
export class Pdu extends Unfinished {
  readonly seq: number;
  /** The frame in which the next protocol had all that is held; 0 if more has come since. */
  private offeredIn = 0;

  constructor(p: Packet, seq: number) {
    super(p.subject(seq));
    this.seq = seq;
  }

  /** Negative before the message. Numbers wrap within a long one, so it counts from the furthest byte. */
  offsetOf(seq: number): number {
    return this.reach + past(seq, (this.seq + this.reach) | 0);
  }

  noteOffer(p: Packet, frame: number): void {
    if (frame !== this.offeredIn) lastOffers.set(p, this.subject, frame);
    this.offeredIn = frame;
  }

  noteLength(p: Packet): void {
    lengths.set(p, this.subject, this.length);
  }

  /** In a second pass: how long it turned out to be. */
  finalLength(p: Packet): number | undefined {
    return lengths.get(p, this.subject);
  }

  /** In a second pass: no later segment adds to it. */
  isLastOffer(p: Packet): boolean {
    return lastOffers.get(p, this.subject) === p.number;
  }
}

portable('tcp', { Pdu });
