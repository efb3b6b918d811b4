/** What a statistic is, and what it may ask of the run. */

import type { Packet, Session, Time } from '@dorsal/epan';
import type { Output } from '@dorsal/system';
import type { LongText } from './shared/long-text.ts';
import type { Room } from './shared/room.ts';

export type Cell = string | LongText | number | bigint | boolean | Time | undefined;

/** A result as data. */
export interface Table {
  readonly columns: readonly string[];
  readonly rows: Iterable<readonly Cell[]>;
}

export interface Condition {
  /** Tests the session's current packet. */
  matches(): boolean;
}

/** The tool that runs the statistics. */
export interface Tool {
  readonly session: Session;
  /** The capture, as the user named it. */
  readonly source: string;
  /** As `-t` spells it: `r`, `ad`, `e`. */
  readonly timeFormat: string;
  /** The packet's Time column. */
  timeText(p: Packet): string;
  compileFilter(text: string): Condition;
}

/** What a tap is given: the tool, and a room of its own for all that grows with the capture. */
export interface Host extends Tool {
  readonly room: Room;
}

/** One running statistic. It asks for its fields as it starts, so it costs only what it needs. */
export interface Tap {
  /** `packet` gets only the packets that pass this display filter. */
  readonly filter?: string;
  packet(p: Packet): void;
  /** The capture has ended. */
  finish?(): void;
  /** The result as Wireshark lays it out. */
  print?(out: Output): void;
  table?(): Table;
}

export interface Statistic {
  /** What `-z` starts with: `conv,tcp`. */
  readonly name: string;
  /** `args` is what follows the name and its comma. */
  start(host: Host, args: string): Tap;
}
