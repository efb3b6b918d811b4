import { type Codec, hashKey, type Keeper, type Key, type PagePool, Pages, Shelf } from '@dorsal/spill';
import { Counts } from './counts.ts';
import { Values } from './values.ts';

/** A version is five numbers. `jump` leads far back, as in a skew-binary list, so that a search takes few steps. */
const At = { ordinal: 0, value: 1, depth: 2, previous: 3, jump: 4, size: 5 } as const;
const MOST_RECENT_KEYS = 1 << 14;
/** Fixed, since a saved history is read by other processes. */
const SEED = 1;

export function fullKey(name: string, key: Key): string {
  return `${name}${typeof key === 'number' ? '#' : ':'}${key}`;
}

/** Every value that each shared fact and counter has had, by the record that set it. */
export class History {
  readonly counts: Counts;
  /** Each key with its number, from 1; and those that were looked up lately. */
  private readonly keys: Shelf;
  private readonly recent = new Map<string, number>();
  /** By the number of a key. */
  private readonly newest: Pages;
  private readonly versions: Pages;
  private readonly values: Values;
  private end: number = At.size;

  constructor(pool: PagePool) {
    this.counts = new Counts(pool);
    this.keys = new Shelf(pool);
    this.newest = new Pages(pool);
    this.versions = new Pages(pool);
    this.values = new Values(pool);
  }

  add(codec: Codec, key: string, ordinal: number, value: unknown): void {
    const { versions } = this;
    const version = this.end;
    const number = this.numberOf(codec, key) || this.addKey(codec, key);
    const previous = this.newest.number(number);
    const jump = versions.number(previous + At.jump);
    const further = versions.number(jump + At.jump);
    const depthOf = (each: number): number => versions.number(each + At.depth);
    const isEven = depthOf(previous) - depthOf(jump) === depthOf(jump) - depthOf(further);
    this.end += At.size;
    versions.setNumber(version + At.ordinal, ordinal);
    versions.setNumber(version + At.value, this.values.put(codec, value));
    versions.setNumber(version + At.depth, depthOf(previous) + 1);
    versions.setNumber(version + At.previous, previous);
    versions.setNumber(version + At.jump, isEven ? further : previous);
    this.newest.setNumber(number, version);
  }

  /** The value as the records before this one left it. */
  before(codec: Codec, key: string, ordinal: number): unknown {
    const { versions } = this;
    const isLate = (each: number): boolean => versions.number(each + At.ordinal) >= ordinal;
    let version = this.newest.number(this.numberOf(codec, key));
    while (isLate(version)) {
      const jump = versions.number(version + At.jump);
      version = isLate(jump) ? jump : versions.number(version + At.previous);
    }
    return version === 0 ? undefined : this.values.get(codec, versions.number(version + At.value));
  }

  keep(keeper: Keeper): void {
    this.counts.keep(keeper);
    this.keys.keep(keeper);
    keeper.pages(this.newest, { size: 8 });
    keeper.pages(this.versions, { size: 8 });
    this.values.keep(keeper);
  }

  release(): void {
    this.counts.release();
    this.keys.clear();
    this.newest.clear();
    this.versions.clear();
    this.values.release();
  }

  /** 0 if it was never set. */
  private numberOf({ unpacker }: Codec, key: string): number {
    const read = (record: Buffer): number | undefined =>
      unpacker.start(record).value() === key ? unpacker.number() : undefined;
    const known = this.recent.get(key);
    if (known !== undefined) return known;
    const number = this.keys.find(hashKey(key, SEED), read);
    if (this.recent.size === MOST_RECENT_KEYS) this.recent.clear();
    if (number !== undefined) this.recent.set(key, number);
    return number ?? 0;
  }

  private addKey({ packer }: Codec, key: string): number {
    packer.start().value(key);
    packer.value(this.keys.size + 1);
    this.keys.put(hashKey(key, SEED), packer.bytes, packer.length);
    return this.keys.size;
  }
}
