/** What a legacy format provides. Each is a stream of packets with at most one interface and no other blocks. */
import type { CaptureRecord } from '../../record.ts';
import type { Input } from './input.ts';
import type { Sink } from './sink.ts';

export const MAX_U16 = 0xffff;

export interface Opened {
  /** Of every record that does not set its own. */
  encap: number;
  precision: number;
  snapLength?: number;
  /** Whether the reference describes the file as having one interface. */
  hasInterface?: boolean;
  comment?: string;
  /** Fills in the next packet; false at the end. */
  next(record: CaptureRecord): boolean;
  /** Forgets what earlier packets left to do, as the input has been moved to the start of another. */
  forget?(): void;
}

export interface PacketWriter {
  write(record: CaptureRecord): void;
  finish?(): void;
}

export interface LegacyFormat {
  /** As `-F` spells it. */
  name: string;
  title: string;
  extensions: string[];
  recognizes(start: Buffer): boolean;
  open(input: Input): Opened;
  /** The encapsulations that can be written. */
  encaps: readonly number[];
  /** The most bytes that a packet can have, where a length field is narrow. */
  maxPacket?: number;
  /** The header is filled in last, so the output cannot be a pipe or compressed. */
  rewrites?: boolean;
  create(sink: Sink, encap: number): PacketWriter;
}

export function startsWith(bytes: Buffer, magic: string): boolean {
  return bytes.toString('latin1', 0, magic.length) === magic;
}
