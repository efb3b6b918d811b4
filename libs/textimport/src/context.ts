import type { PacketBuilder } from './builder.ts';
import type { TimeReader } from './time/reader.ts';

/** What a parser works with. */
export interface Context {
  readonly packets: PacketBuilder;
  /** Absent if the text has no times. */
  readonly times: TimeReader | undefined;
  warn(message: string): void;
}
