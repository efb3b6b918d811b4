import { type BlockOption, CaptureRecord, Encap, LARGEST_SNAPSHOT, numberOption, PacketOption } from '@dorsal/wiretap';
import { HeaderWriter } from './headers/headers.ts';
import { hasGroup } from './regex/pattern.ts';
import { Direction, type ImportListener, type ImportOptions, type PacketFacts, type Time } from './types.ts';

const NANOSECONDS_A_SECOND = 1e9;
/** A packet without a time comes this long after the one before. */
const TICK = 1000;

function optionsOf({ direction, id }: PacketFacts): BlockOption[] {
  const options: BlockOption[] = [];
  if (direction !== undefined) options.push(numberOption(PacketOption.flags, direction, 4));
  if (id !== undefined) options.push(numberOption(PacketOption.packetId, id, 8));
  return options;
}

/** Gathers a packet's bytes, and hands it on with its time and dummy headers, in pieces if it is too long. */
export class PacketBuilder {
  found = 0;
  written = 0;
  /** The bytes of the current packet so far. */
  length = 0;
  /** How many of them have been handed on; `pending` holds the rest. */
  private released = 0;
  private pending: Buffer = Buffer.allocUnsafeSlow(LARGEST_SNAPSHOT);
  private direction: Direction = Direction.unknown;
  private readonly record = new CaptureRecord();
  private readonly headers: HeaderWriter | undefined;
  private readonly maxLength: number;
  private readonly listener: ImportListener;

  constructor(options: ImportOptions & { now: Date }, listener: ImportListener) {
    const { headers, pattern, now, encap = Encap.ether, maxLength = LARGEST_SNAPSHOT } = options;
    const hasDirection = pattern ? hasGroup(pattern, 'dir') : (options.hasDirection ?? false);
    this.headers = headers && new HeaderWriter(headers, hasDirection);
    this.maxLength = Math.max(1, Math.min(maxLength, this.headers?.largestPayload ?? LARGEST_SNAPSHOT));
    this.listener = listener;
    Object.assign(this.record, { encap, precision: 9, seconds: Math.floor(now.getTime() / 1000) });
  }

  /** Ends the current packet and starts the next. */
  begin(facts: PacketFacts): void {
    this.end();
    this.found++;
    this.setTime(facts.time);
    this.direction = facts.direction ?? Direction.unknown;
    this.record.options = optionsOf(facts);
  }

  /** What was there before can no longer be taken back. */
  append(bytes: Uint8Array, count: number): void {
    this.releaseFullPieces();
    const held = this.length - this.released;
    if (held + count > this.pending.length) this.pending = Buffer.concat([this.pending], 2 * (held + count));
    const { pending } = this;
    for (let i = 0; i < count; i++) pending[held + i] = bytes[i];
    this.length += count;
  }

  /** Takes back the bytes from `length` on. False if there is no such place, or it has been handed on. */
  truncate(length: number): boolean {
    if (length < this.released || length > this.length) return false;
    this.length = length;
    return true;
  }

  /** A copy of the bytes from `offset` on that have not been handed on. */
  tail(offset: number): Uint8Array {
    return Uint8Array.from(this.pending.subarray(Math.max(0, offset - this.released), this.length - this.released));
  }

  end(): void {
    this.releaseFullPieces();
    if (this.length > this.released) this.release(0, this.length - this.released);
    this.length = this.released = 0;
  }

  private releaseFullPieces(): void {
    const held = this.length - this.released;
    let start = 0;
    for (; start + this.maxLength <= held; start += this.maxLength) {
      this.release(start, this.maxLength);
      this.found++;
      this.setTime(undefined);
    }
    if (start > 0) this.pending.copyWithin(0, start, held);
  }

  private release(start: number, count: number): void {
    const { record, headers, pending } = this;
    record.buffer = headers ? headers.frame : pending;
    record.start = headers ? 0 : start;
    record.length = headers ? headers.wrap(pending, start, count, this.direction === Direction.outbound) : count;
    record.capturedLength = record.length;
    this.released += count;
    this.listener.packet(record);
    this.written++;
  }

  private setTime(time: Time | undefined): void {
    const { record } = this;
    const nanoseconds = time ? time.nanoseconds : record.nanoseconds + TICK;
    record.seconds = (time ?? record).seconds + Math.floor(nanoseconds / NANOSECONDS_A_SECOND);
    record.nanoseconds = nanoseconds % NANOSECONDS_A_SECOND;
  }
}
