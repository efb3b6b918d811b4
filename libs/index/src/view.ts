import type { Configuration } from '@dorsal/config';
import type { Packet, Session } from '@dorsal/epan';

/** One way of looking at a capture: a session to put demands on, before its first packet. */
export interface View {
  readonly configuration: Configuration;
  readonly session: Session;
  /**
   * The packets of these frames, which must ascend; by default, of all. Each is as in the second of two passes, and is
   * valid until the next. Call `session.markDisplayed` after each that counts as displayed. If the index has every
   * field that is asked for, a packet may come from there, with only a time and lengths in its record; `withRecords`
   * rules that out. A view gives one series of packets at a time.
   */
  packets(frames?: Iterable<number>, options?: { withRecords?: boolean }): Generator<Packet>;
  /** With its record. */
  packet(frame: number): Packet;
  close(): void;
}

export function checkFrame(frame: number, after: number, count: number): void {
  if (!(Number.isInteger(frame) && frame > after && frame <= count))
    throw new RangeError(`frame ${frame} is not between ${after + 1} and ${count}`);
}
