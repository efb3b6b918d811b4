import { Burst } from './burst.ts';

/** The time of the packet being counted, in milliseconds since the first. */
export interface Clock {
  now: number;
}

/** A counter in a tree of counters. */
export class Topic {
  readonly name: string;
  readonly parent: Topic | undefined;
  readonly depth: number;
  readonly burst = new Burst();
  count = 0;
  /** Set on a topic that averages values. */
  measures: 'integers' | 'fractions' | undefined = undefined;
  total = 0;
  least = Infinity;
  greatest = -Infinity;
  /** Its children are listed as they were made, rather than by count. */
  keepsOrder = false;
  private named: Map<string, Topic> | undefined = undefined;
  private readonly clock: Clock;

  constructor(name: string, clock: Clock, parent?: Topic) {
    this.name = name;
    this.clock = clock;
    this.parent = parent;
    this.depth = parent ? parent.depth + 1 : -1;
  }

  /** Made on first use, and listed even if never counted. */
  child(name: string): Topic {
    this.named ??= new Map();
    let child = this.named.get(name);
    if (!child) {
      child = new Topic(name, this.clock, this);
      this.named.set(name, child);
    }
    return child;
  }

  tick(): this {
    this.count++;
    this.burst.add(this.clock.now);
    return this;
  }

  /** Counts this topic and each one on a path beneath it. */
  tickPath(...path: readonly string[]): void {
    let topic: Topic = this.tick();
    for (const name of path) topic = topic.child(name).tick();
  }

  measure(value: number, kind: 'integers' | 'fractions' = 'integers'): void {
    this.measures = kind;
    this.total += value;
    this.least = Math.min(this.least, value);
    this.greatest = Math.max(this.greatest, value);
    this.tick();
  }

  children(): Topic[] {
    const children = [...(this.named?.values() ?? [])];
    if (this.keepsOrder) return children;
    return children.sort((one, other) => other.count - one.count || (one.name < other.name ? 1 : -1));
  }
}
