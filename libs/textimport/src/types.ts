import type { CaptureRecord } from '@dorsal/wiretap';
import type { DummyHeaders } from './headers/headers.ts';

export type OffsetBase = 8 | 10 | 16 | 'none';
export type DataBase = 2 | 8 | 16 | 64;

export interface ImportOptions {
  /** Of a hex dump's offsets; 16 by default. */
  offsets?: OffsetBase;
  /** A hex dump's lines end in the text of their bytes. */
  hasAscii?: boolean;
  /** The text before each packet of a hex dump starts with I or O. */
  hasDirection?: boolean;
  /** From `compilePattern`: each match is a packet, and the text is not read as a hex dump. */
  pattern?: RegExp;
  /** Of the pattern's data; 16 by default. */
  dataBase?: DataBase;
  /** As for strptime, or `ISO`. */
  timeFormat?: string;
  /** Longer data goes on in further packets. */
  maxLength?: number;
  headers?: DummyHeaders;
  /** Ethernet by default. */
  encap?: number;
  /** Supplies what the text does not say of a time. */
  now?: Date;
}

export interface ImportListener {
  /** The record and its bytes are reused for the next. */
  packet(record: CaptureRecord): void;
  /** Something in the text was skipped or not understood. */
  warning?(message: string): void;
  /** A block of text has been dealt with. */
  progress?(): void;
}

export interface ImportSummary {
  /** Packets begun, with or without data. */
  found: number;
  written: number;
  /** If none was written. */
  whyNone?: string;
}

/** As pcapng's packet flags number them. */
export const Direction = { unknown: 0, inbound: 1, outbound: 2 } as const;
export type Direction = (typeof Direction)[keyof typeof Direction];

export interface Time {
  seconds: number;
  nanoseconds: number;
}

/** What the text says of a packet beside its bytes. */
export interface PacketFacts {
  time?: Time;
  direction?: Direction;
  id?: bigint;
}

/** Finds packets in text, which it is given in blocks of whole lines. */
export interface TextParser {
  push(block: string): void;
  finish(): void;
  /** The likely reason that no packet was found. */
  explainNone(): string;
}
