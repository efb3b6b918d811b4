import { portable } from '@dorsal/spill';
import type { Subject } from '../facts/outcomes.ts';
import { Limit } from '../limits.ts';
import { ONE_MORE_SEGMENT, type StreamRequest, type Terminator, UNTIL_CLOSE } from '../tree/stream-request.ts';
import type { Assembly } from './assembly.ts';

/** A length beyond this is taken for a misreading, unless the protocol is ready for overlong messages. */
const LONGEST = 0x40000000;

/** A message of a stream that does not fit the piece in which it begins. */
export class Unfinished {
  /** How long it is known to be so far, and the offset after the furthest byte that has come. */
  length = 0;
  reach = 0;
  /** It takes all of the next piece, as its length cannot be told yet. */
  takesSegment = false;
  endsAtClose = false;
  /** How many bytes it had when it was last offered. */
  offered = 0;
  completedIn = 0;
  /** Undefined once it is complete, and while it is passed over. */
  assembly: Assembly | undefined = undefined;
  terminator: Terminator | undefined = undefined;
  /** What its protocol is offered until the terminator has found the end. */
  head: Buffer | undefined = undefined;
  readonly subject: Subject | undefined;

  constructor(subject: Subject | undefined) {
    this.subject = subject;
  }

  /** Whether the protocol has had the message, or has had its first `length` bytes and wants more. */
  hasDelivered(length: number): boolean {
    return this.completedIn !== 0 || (this.takesSegment && length <= this.offered);
  }

  /** Notes that the bytes so far, which are `held`, are not enough. */
  extend(held: Buffer, { needed, terminator, headLength, overlong }: StreamRequest): void {
    const { assembly } = this;
    const longest = overlong === 'nothing' ? LONGEST : Number.MAX_SAFE_INTEGER;
    this.takesSegment = needed === ONE_MORE_SEGMENT;
    this.endsAtClose = needed === UNTIL_CLOSE;
    this.length = Math.min(this.endsAtClose ? longest : held.length + Math.max(needed, 1), longest);
    this.terminator = terminator;
    this.head = terminator && Buffer.from(held.subarray(0, headLength));
    if (!assembly) return;
    assembly.overlong = overlong;
    if (!this.endsAtClose && this.length > Limit.message) assembly.exceedLimit();
  }

  /** From now on its bytes are passed over. */
  release(): void {
    this.assembly?.release();
    this.assembly = this.terminator = this.head = undefined;
  }
}

portable('epan', { Unfinished });
