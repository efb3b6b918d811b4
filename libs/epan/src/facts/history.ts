import { type Key, Pages, type Spill, SpillMap } from '@dorsal/spill';
import { Values } from './values.ts';

/** A version is five numbers. `jump` leads far back, as in a skew-binary list, so that a search takes few steps. */
const At = { ordinal: 0, value: 1, depth: 2, previous: 3, jump: 4, size: 5 } as const;

/** Every value that each shared fact has had, by the record that set it. */
export class History {
  private readonly newest: SpillMap<string, number>;
  private readonly versions: Pages;
  private readonly values: Values;
  private end: number = At.size;

  constructor(spill: Spill) {
    this.newest = new SpillMap(spill);
    this.versions = new Pages(spill.pool);
    this.values = new Values(spill);
  }

  add(name: string, key: Key, ordinal: number, value: unknown): void {
    const { versions } = this;
    const version = this.end;
    const previous = this.newest.get(fullKey(name, key)) ?? 0;
    const jump = versions.number(previous + At.jump);
    const further = versions.number(jump + At.jump);
    const depthOf = (each: number): number => versions.number(each + At.depth);
    const isEven = depthOf(previous) - depthOf(jump) === depthOf(jump) - depthOf(further);
    this.end += At.size;
    versions.setNumber(version + At.ordinal, ordinal);
    versions.setNumber(version + At.value, this.values.put(value));
    versions.setNumber(version + At.depth, depthOf(previous) + 1);
    versions.setNumber(version + At.previous, previous);
    versions.setNumber(version + At.jump, isEven ? further : previous);
    this.newest.set(fullKey(name, key), version);
  }

  /** The value as the records before this one left it. */
  before(name: string, key: Key, ordinal: number): unknown {
    const { versions } = this;
    const isLate = (each: number): boolean => versions.number(each + At.ordinal) >= ordinal;
    let version = this.newest.get(fullKey(name, key)) ?? 0;
    while (isLate(version)) {
      const jump = versions.number(version + At.jump);
      version = isLate(jump) ? jump : versions.number(version + At.previous);
    }
    return version === 0 ? undefined : this.values.get(versions.number(version + At.value));
  }

  release(): void {
    this.newest.release();
    this.versions.clear();
    this.values.release();
  }
}

export function fullKey(name: string, key: Key): string {
  return `${name}${typeof key === 'number' ? '#' : ':'}${key}`;
}
