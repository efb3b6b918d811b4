import { printError } from '@dorsal/system';
import { type CaptureRecord, Encap } from '@dorsal/wiretap';
import type { Settings } from './settings.ts';
import { compare, type Moment, move } from './times.ts';

export const LARGEST_WINDOW = 1_000_000;
/** Up to this, keeping the packets themselves is faster than hashing them. */
const SMALL_WINDOW = 32;

/** Notes a packet, whose bytes count from `skipped`, and says whether it repeats a recent one. */
type Memory = (record: CaptureRecord, skipped: number) => boolean;

function md5(record: CaptureRecord, skipped: number): string {
  return process.getBuiltinModule('node:crypto').hash('md5', record.bytes().subarray(skipped));
}

function recentPackets(window: number): Memory {
  const slots = Array.from({ length: Math.max(0, window - 1) }, () => ({
    bytes: Buffer.alloc(2048),
    length: -1,
    used: 0,
  }));
  let oldest = 0;
  return ({ buffer, start, capturedLength }, skipped) => {
    if (slots.length === 0) return false;
    const from = start + skipped;
    const used = capturedLength - skipped;
    let isRepeat = false;
    for (const { bytes, length, used: theirs } of slots) {
      if (length !== capturedLength || theirs !== used) continue;
      let same = 0;
      while (same < used && bytes[same] === buffer[from + same]) same++;
      isRepeat ||= same === used;
    }
    const slot = slots[oldest];
    oldest = (oldest + 1) % slots.length;
    if (slot.bytes.length < used) slot.bytes = Buffer.alloc(used);
    slot.length = capturedLength;
    slot.used = buffer.copy(slot.bytes, 0, from, from + used);
    return isRepeat;
  };
}

interface Sighting extends Moment {
  readonly key: string;
  readonly count: number;
}

/** Remembers the hashes of the last `window` packets, or of those within `span` of the newest. */
function recentHashes(window: number, span?: Moment): Memory {
  const latest = new Map<string, Sighting>();
  const queue: Sighting[] = [];
  let head = 0;
  let count = 0;
  const age = { seconds: 0, nanoseconds: 0 };
  const isStale = (sighting: Sighting, now: Moment): boolean =>
    count - sighting.count >= window || (span !== undefined && compare(move(age, now, sighting, -1), span) > 0);
  return (record, skipped) => {
    count++;
    for (; head < queue.length && isStale(queue[head], record); head++) {
      if (latest.get(queue[head].key) === queue[head]) latest.delete(queue[head].key);
    }
    if (head > 4096 && head * 2 > queue.length) head -= queue.splice(0, head).length;
    const key = `${record.capturedLength} ${md5(record, skipped)}`;
    const earlier = latest.get(key);
    const sighting = { key, count, seconds: record.seconds, nanoseconds: record.nanoseconds };
    latest.set(key, sighting);
    queue.push(sighting);
    return earlier !== undefined && !isStale(earlier, record) && (!span || compare(record, earlier) >= 0);
  };
}

export class DuplicateFinder {
  private skippedCount = 0;
  private readonly settings: Settings;
  private readonly memory: Memory;

  constructor(settings: Settings) {
    const { duplicateWindow: window = LARGEST_WINDOW, duplicateTime } = settings;
    this.settings = settings;
    this.memory = window <= SMALL_WINDOW ? recentPackets(window) : recentHashes(window, duplicateTime);
  }

  isDuplicate(record: CaptureRecord, number: number): boolean {
    if (record.kind !== 'packet' || (this.settings.duplicateTime && !record.hasTime)) return false;
    const skipped = this.bytesToSkip(record);
    const isRepeat = this.memory(record, skipped);
    if (isRepeat) this.skippedCount++;
    if (this.settings.verbose) {
      printError(
        `${isRepeat ? 'Skipped' : 'Packet'}: ${number}, Len: ${record.capturedLength}, MD5 Hash: ${md5(record, skipped)}`,
      );
    }
    return isRepeat;
  }

  summary(seen: number): string {
    const { duplicateTime: time, duplicateWindow } = this.settings;
    const packets = (count: number): string => `${count} packet${count === 1 ? '' : 's'}`;
    const window = time
      ? `time window equal to or less than ${time.seconds}.${`${time.nanoseconds}`.padStart(9, '0')} seconds`
      : `window of ${duplicateWindow} packets`;
    return `${packets(seen)} seen, ${packets(this.skippedCount)} skipped with duplicate ${window}.`;
  }

  private bytesToSkip({ encap, buffer, start, capturedLength }: CaptureRecord): number {
    const hasRadiotap = this.settings.skipsRadiotap && encap === Encap.radiotap && capturedLength >= 4;
    const skipped = hasRadiotap ? buffer.readUInt16LE(start + 2) : this.settings.ignoredBytes;
    return skipped < capturedLength ? skipped : 0;
  }
}
