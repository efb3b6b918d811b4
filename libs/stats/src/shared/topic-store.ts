import { type Holder, hashKey, randomSeed, Shelf, type Spill } from '@dorsal/spill';
import { Tally, Topic, type TopicOwner } from './topic.ts';

/** Roughly the bytes of a topic with its burst, beside its name. */
const TOPIC_WEIGHT = 800;

const weightOf = ({ tally }: Topic): number => TOPIC_WEIGHT + tally.name.length;

/** All the topics of one tree. Idle ones leave memory, and come back when their parent is asked for them. */
export class TopicStore implements TopicOwner, Holder {
  now = 0;
  packets = 0;
  weight = 0;
  readonly root: Topic = new Topic(new Tally(0, ''), this);
  private count = 0;
  /** Made before the first packet. They stay in memory. */
  private readonly planted: Topic[] = [];
  private grown: Topic[] = [];
  private readonly shelf: Shelf;
  private readonly seed = randomSeed();
  private readonly spill: Spill;

  constructor(spill: Spill) {
    this.spill = spill;
    this.shelf = new Shelf(spill.pool);
    this.root.keepsOrder = true;
    spill.add(this);
  }

  admit(parent: Topic, name: string): Topic {
    const topic = new Topic(this.revive(parent.tally.id, name) ?? new Tally(++this.count, name, parent), this, parent);
    if (this.packets === 0) {
      this.planted.push(topic);
    } else {
      this.grown.push(topic);
      this.charge(weightOf(topic));
    }
    return topic;
  }

  /** In no order, and without the root's. Nothing may be counted or relieved meanwhile. */
  *tallies(): Generator<Tally> {
    for (const topics of [this.planted, this.grown]) for (const { tally } of topics) yield tally;
    for (const record of this.shelf.all()) yield this.unpack(record);
  }

  shed(weight: number): void {
    if (this.weight <= weight) return;
    const { packer } = this.spill;
    // Children go before their parents, which would come back without them.
    const topics = this.grown.sort((one, other) => other.lastUsed - one.lastUsed || one.depth - other.depth);
    while (this.weight > weight) {
      const topic = topics.pop() as Topic;
      const { tally } = topic;
      packer.start().value(tally);
      this.shelf.put(this.hashOf(tally.parentId, tally.name), packer.bytes, packer.length);
      this.charge(-weightOf(topic));
      topic.detach();
    }
  }

  release(): void {
    this.spill.remove(this);
    this.shelf.clear();
    this.grown = [];
    this.weight = 0;
  }

  private revive(parentId: number, name: string): Tally | undefined {
    if (this.shelf.size === 0) return undefined;
    return this.shelf.take(this.hashOf(parentId, name), (record) => {
      const tally = this.unpack(record);
      return tally.parentId === parentId && tally.name === name ? tally : undefined;
    });
  }

  private unpack(record: Buffer): Tally {
    return this.spill.unpacker.start(record).value() as Tally;
  }

  private hashOf(parentId: number, name: string): number {
    return hashKey(name, hashKey(parentId, this.seed));
  }

  private charge(bytes: number): void {
    this.weight += bytes;
    this.spill.weight += bytes;
  }
}
