import { Burst } from './burst.ts';

/** What is counted of a topic. It refers to no other, so it can be packed. */
export class Tally {
  readonly id: number;
  readonly parentId: number;
  readonly name: string;
  /** It is listed among its siblings as they were made, rather than by count. */
  readonly keepsPlace: boolean;
  readonly burst: Burst = new Burst();
  count = 0;
  /** Set on a topic that averages values. */
  measures: 'integers' | 'fractions' | undefined = undefined;
  total = 0;
  least = Infinity;
  greatest = -Infinity;

  constructor(id: number, name: string, parent?: Topic) {
    this.id = id;
    this.name = name;
    this.parentId = parent?.tally.id ?? -1;
    this.keepsPlace = parent?.keepsOrder ?? false;
  }
}

/** What topics know of their tree. */
export interface TopicOwner {
  /** The time of the packet being counted, in milliseconds since the first; and how many packets there have been. */
  readonly now: number;
  readonly packets: number;
  /** A child that is not in memory: it is brought back, or made. */
  admit(parent: Topic, name: string): Topic;
}

/** A counter in a tree of counters. Only those that were planted before the first packet may be held between packets. */
export class Topic {
  readonly tally: Tally;
  readonly parent: Topic | undefined;
  readonly depth: number;
  /** Its children are listed as they were made, rather than by count. */
  keepsOrder = false;
  /** In packets. No child's is later than its parent's, unless that was planted. */
  lastUsed = 0;
  /** The children that are in memory. */
  private named: Map<string, Topic> | undefined = undefined;
  private readonly owner: TopicOwner;

  constructor(tally: Tally, owner: TopicOwner, parent?: Topic) {
    this.tally = tally;
    this.owner = owner;
    this.parent = parent;
    this.depth = parent ? parent.depth + 1 : -1;
  }

  /** Made on first use, and listed even if never counted. */
  child(name: string): Topic {
    this.named ??= new Map();
    let child = this.named.get(name);
    if (!child) {
      child = this.owner.admit(this, name);
      this.named.set(name, child);
    }
    child.lastUsed = this.owner.packets;
    return child;
  }

  tick(): this {
    this.tally.count++;
    this.tally.burst.add(this.owner.now);
    return this;
  }

  /** Counts this topic and each one on a path beneath it. */
  tickPath(...path: readonly string[]): void {
    let topic: Topic = this.tick();
    for (const name of path) topic = topic.child(name).tick();
  }

  measure(value: number, kind: 'integers' | 'fractions' = 'integers'): void {
    const { tally } = this;
    tally.measures = kind;
    tally.total += value;
    tally.least = Math.min(tally.least, value);
    tally.greatest = Math.max(tally.greatest, value);
    this.tick();
  }

  /** Leaves memory. */
  detach(): void {
    this.parent?.named?.delete(this.tally.name);
  }
}
