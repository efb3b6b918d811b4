import { BlobStore } from './blob.ts';
import { constant } from './codec/constants.ts';
import { Packer } from './codec/packer.ts';
import { Unpacker } from './codec/unpacker.ts';
import { type Form, Vocabulary } from './codec/vocabulary.ts';
import { PagePool } from './page-pool.ts';

/** Of the budget: the rest is for objects. */
const PAGE_SHARE = 0.3;
/** How much of its room stays in use after a relief, so that reliefs are rare. */
const KEPT_SHARE = 0.75;

/** Something that keeps objects in memory, and can move them to pages. */
export interface Holder {
  /** Estimated bytes in memory. Each change is added to the spill's `weight` too. */
  readonly weight: number;
  /** Moves out what was used longest ago, until it weighs no more than this. */
  shed(weight: number): void;
  /** Bytes in pages that it could do without, at the price of an answer. */
  readonly droppable?: number;
  /** Drops the older half of those, and says so. */
  dropOlder?(): void;
}

/** One memory budget, and the disk behind it. */
export class Spill {
  readonly pool = new PagePool();
  readonly blobs = new BlobStore(this.pool);
  readonly vocabulary: Vocabulary;
  readonly packer: Packer;
  readonly unpacker: Unpacker;
  /** Of all holders. */
  weight = 0;
  /** Above this weight, it is time for `relieve`. */
  ceiling = Infinity;
  /** Bytes that holders may keep in pages before they drop some. */
  diskBudget = Infinity;
  private memory = Infinity;
  private readonly holders = new Set<Holder>();

  constructor(forms: readonly Form[] = []) {
    this.vocabulary = new Vocabulary();
    this.packer = new Packer(this.vocabulary, forms);
    this.unpacker = new Unpacker(this.vocabulary, forms);
  }

  /** Bytes of memory, for objects and pages together. */
  get budget(): number {
    return this.memory;
  }

  set budget(bytes: number) {
    this.memory = bytes;
    this.pool.capacity = bytes * PAGE_SHARE;
    this.ceiling = this.room;
  }

  add(holder: Holder): void {
    this.holders.add(holder);
  }

  remove(holder: Holder): void {
    if (this.holders.delete(holder)) this.weight -= holder.weight;
  }

  /**
   * Has each holder shed its share. Objects that were moved come back as new ones, so call it only while nobody
   * holds any: between packets.
   */
  relieve(): void {
    const kept = Math.min(1, (this.room * KEPT_SHARE) / Math.max(this.weight, 1));
    let droppable = 0;
    for (const holder of this.holders) {
      holder.shed(holder.weight * kept);
      droppable += holder.droppable ?? 0;
    }
    // What cannot be moved must not bring a relief for each packet.
    this.ceiling = Math.max(this.room, this.weight / KEPT_SHARE);
    if (droppable > this.diskBudget) for (const holder of this.holders) holder.dropOlder?.();
  }

  /** Closes the temporary file. Nothing that was spilled can be read afterwards. */
  close(): void {
    this.pool.close();
  }

  private get room(): number {
    return this.memory * (1 - PAGE_SHARE);
  }
}
constant(Spill.prototype);
