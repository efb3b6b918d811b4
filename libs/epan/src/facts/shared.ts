import { type Codec, type Key, type Spill, SpillMap } from '@dorsal/spill';
import type { Losses } from '../state/losses.ts';
import { fullKey, type History } from './history.ts';

/** An estimate, in bytes, of a value that is not a number. */
const VALUE_WEIGHT = 240;

/** The values that cross groups, as the record with an ordinal finds them. */
export interface SharedValues {
  get(name: string, key: Key, ordinal: number): unknown;
  set(name: string, key: Key, ordinal: number, value: unknown): void;
  /** The next number of a counter. */
  count(name: string, ordinal: number): number;
  release(): void;
}

export interface Recording {
  readonly history: History;
  readonly codec: Codec;
}

/** For a pass over every record: the latest values, and their history if a replay is to follow. */
export class LatestValues implements SharedValues {
  private readonly maps = new Map<string, SpillMap<Key, unknown>>();
  private readonly counters = new Map<string, number>();
  private readonly spill: Spill;
  private readonly losses: Losses;
  private readonly recording: Recording | undefined;

  constructor(spill: Spill, losses: Losses, recording?: Recording) {
    this.spill = spill;
    this.losses = losses;
    this.recording = recording;
  }

  get(name: string, key: Key): unknown {
    return this.maps.get(name)?.get(key);
  }

  set(name: string, key: Key, ordinal: number, value: unknown): void {
    const map = this.maps.get(name) ?? this.addMap(name);
    if (value === undefined) map.delete(key);
    else map.set(key, value);
    this.recording?.history.add(this.recording.codec, fullKey(name, key), ordinal, value);
  }

  count(name: string, ordinal: number): number {
    const next = this.counters.get(name) ?? 0;
    this.counters.set(name, next + 1);
    this.recording?.history.counts.add(name, ordinal);
    return next;
  }

  release(): void {
    for (const map of this.maps.values()) map.release();
  }

  private addMap(name: string): SpillMap<Key, unknown> {
    const map = new SpillMap<Key, unknown>(this.spill, {
      weigh: (value) => (typeof value === 'number' ? 0 : VALUE_WEIGHT),
      onDropped: (count) => this.losses.add(`Entries of ${name} forgotten at the limit of temporary files`, count),
    });
    this.maps.set(name, map);
    return map;
  }
}

/** For a replay of some records: the values that the scan saw there, and what the record itself has set since. */
export class RecordedValues implements SharedValues {
  private readonly own = new Map<string, unknown>();
  private ordinal = 0;
  private readonly recording: Recording;

  constructor(recording: Recording) {
    this.recording = recording;
  }

  get(name: string, key: Key, ordinal: number): unknown {
    const own = this.ownOf(ordinal);
    const { history, codec } = this.recording;
    const whole = fullKey(name, key);
    return own.has(whole) ? own.get(whole) : history.before(codec, whole, ordinal);
  }

  set(name: string, key: Key, ordinal: number, value: unknown): void {
    this.ownOf(ordinal).set(fullKey(name, key), value);
  }

  count(name: string, ordinal: number): number {
    const next =
      (this.ownOf(ordinal).get(name) as number | undefined) ?? this.recording.history.counts.before(name, ordinal);
    this.own.set(name, next + 1);
    return next;
  }

  release(): void {}

  private ownOf(ordinal: number): Map<string, unknown> {
    if (ordinal !== this.ordinal) this.own.clear();
    this.ordinal = ordinal;
    return this.own;
  }
}
