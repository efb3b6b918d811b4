import { type Codec, hashKey, type Keeper, type PagePool, Pages, portable } from '@dorsal/spill';
import { Values } from './values.ts';

export type SubjectKey = number | bigint | string;

/** Something in a record that later packets tell more of: a request, a message that begins, a connection. */
export class Subject {
  readonly ordinal: number;
  readonly key: number;

  constructor(ordinal: number, key: SubjectKey) {
    this.ordinal = ordinal;
    // Of 53 bits, and only the subjects of one record must differ.
    this.key = typeof key === 'number' ? key : (hashKey(`${key}`, 1) >>> 11) * 2 ** 32 + (hashKey(`${key}`, 2) >>> 0);
  }
}
portable('epan', { Subject });

/** An entry is four numbers. */
const At = { next: 0, name: 1, key: 2, value: 3, size: 4 } as const;
/** A value that changes often is among its record's newest entries, and is replaced there. */
const MOST_SEARCHED = 8;

/** What the first pass learned of each subject, in pages: for each record a list, from the newest entry back. */
export class Outcomes {
  private readonly heads: Pages;
  private readonly entries: Pages;
  private readonly values: Values;
  private ids = new Map<string, number>();
  private end: number = At.size;

  constructor(pool: PagePool) {
    this.heads = new Pages(pool);
    this.entries = new Pages(pool);
    this.values = new Values(pool);
  }

  set(codec: Codec, name: string, subject: Subject, value: unknown): void {
    const { entries } = this;
    if (!this.ids.has(name)) this.ids.set(name, this.ids.size);
    let entry = this.find(name, subject, MOST_SEARCHED);
    if (entry !== 0) {
      this.values.remove(entries.number(entry + At.value));
    } else {
      entry = this.end;
      this.end += At.size;
      entries.setNumber(entry + At.next, this.newestOf(subject.ordinal));
      entries.setNumber(entry + At.name, this.ids.get(name) as number);
      entries.setNumber(entry + At.key, subject.key);
      this.heads.setWord(subject.ordinal, entry / At.size);
    }
    entries.setNumber(entry + At.value, this.values.put(codec, value));
  }

  get(codec: Codec, name: string, subject: Subject): unknown {
    const entry = this.find(name, subject, Infinity);
    return entry === 0 ? undefined : this.values.get(codec, this.entries.number(entry + At.value));
  }

  keep(keeper: Keeper): void {
    this.ids = keeper.value(this.ids);
    keeper.pages(this.heads, { size: 4 });
    keeper.pages(this.entries, { size: At.size * 8 });
    this.values.keep(keeper);
  }

  release(): void {
    this.heads.clear();
    this.entries.clear();
    this.values.release();
  }

  private newestOf(ordinal: number): number {
    return this.heads.word(ordinal) * At.size;
  }

  private find(name: string, { ordinal, key }: Subject, most: number): number {
    const { entries } = this;
    const id = this.ids.get(name);
    let entry = this.newestOf(ordinal);
    for (let left = most; entry !== 0 && left > 0; left--, entry = entries.number(entry + At.next)) {
      if (entries.number(entry + At.name) === id && entries.number(entry + At.key) === key) return entry;
    }
    return 0;
  }
}
