import { type Assembly, ONE_MORE_SEGMENT, UNTIL_CLOSE } from '@dorsal/epan';

const LONGEST = 0x40000000;

/** A message of the next protocol that does not fit one segment. */
export class Pdu {
  readonly seq: number;
  /** How long it is known to be so far. */
  length = 0;
  /** It takes all of the next segment, as its length cannot be told yet. */
  takesSegment = false;
  endsAtClose = false;
  /** The frames in which the next protocol had all that is held, and took it. */
  offeredIn = 0;
  completedIn = 0;
  assembly: Assembly | undefined;
  /** In the second pass of `-2`: the message as the first pass left it. */
  outcome: Readonly<Pdu> | undefined = undefined;

  constructor(seq: number, assembly: Assembly | undefined) {
    this.seq = seq;
    this.assembly = assembly;
  }

  /** Whether the next protocol has had the message, or has had its first `length` bytes and wants more. */
  hasDelivered(length: number): boolean {
    return this.completedIn !== 0 || (this.takesSegment && length <= (this.assembly?.joinedLength ?? 0));
  }

  /** Notes that `held` bytes are not enough. */
  extend(held: number, needed: number): void {
    this.takesSegment = needed === ONE_MORE_SEGMENT;
    this.endsAtClose = needed === UNTIL_CLOSE;
    this.length = Math.min(this.endsAtClose ? LONGEST : held + Math.max(needed, 1), LONGEST);
  }
}
