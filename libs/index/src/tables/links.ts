import { BYTES, HEAP_UNIT, Heap, type Keeper, type PagePool, Pages } from '@dorsal/spill';

/** The low bits of a checkpoint's handle. */
export const Kind = {
  /** It lacks the bytes of the long messages that were being put together. */
  hollow: 1,
  /** Only the process that made it can read it. */
  local: 2,
  /** It says that there is no such flow. */
  removal: 4,
} as const;
const KINDS = 8;
const MOST_CHECKPOINT_BYTES = (2 ** 32 / KINDS) * HEAP_UNIT;
const FARTHEST_NEAR = 2 ** 31;

/** The links of one frame. It is used again for the next. */
export class LinkList {
  count = 0;
  /** The frame that last used each flow which this one uses, and a checkpoint of that flow, or 0. */
  readonly frames: number[] = [];
  readonly checkpoints: number[] = [];
  /** The frame reads the bytes of a long message. */
  isDeep = false;

  add(frame: number, checkpoint: number): void {
    this.frames[this.count] = frame;
    this.checkpoints[this.count++] = checkpoint;
  }

  clear(): void {
    this.count = 0;
    this.isDeep = false;
  }
}

/** What each frame depends on: the earlier frames that left its flows as it finds them, or copies of those flows. */
export class Links {
  /** By frame: twice the distance to its only link, or an odd number that leads to a list. */
  private readonly heads: Pages;
  private readonly lists: Pages;
  private readonly checkpoints: Heap;
  private end = 0;

  constructor(pool: PagePool) {
    this.heads = new Pages(pool);
    this.lists = new Pages(pool);
    this.checkpoints = new Heap(pool);
  }

  /** Returns its handle; 0 if there is no more room. */
  addCheckpoint(bytes: Uint8Array, length: number, kinds: number): number {
    if (this.checkpoints.bytes + 2 * length > MOST_CHECKPOINT_BYTES) return 0;
    return (this.checkpoints.put(bytes, length) / HEAP_UNIT) * KINDS + kinds;
  }

  checkpoint(handle: number): Buffer {
    return this.checkpoints.get(Math.floor(handle / KINDS) * HEAP_UNIT);
  }

  set(frame: number, { count, frames, checkpoints, isDeep }: LinkList): void {
    const distance = count === 0 ? 0 : frame - frames[0];
    if (!isDeep && (count === 0 || (count === 1 && checkpoints[0] === 0 && distance < FARTHEST_NEAR))) {
      this.heads.setWord(frame, distance * 2);
      return;
    }
    this.heads.setWord(frame, this.end * 2 + 1);
    this.lists.setWord(this.end++, count * 2 + (isDeep ? 1 : 0));
    for (let i = 0; i < count; i++) {
      this.lists.setWord(this.end++, frame - frames[i]);
      this.lists.setWord(this.end++, checkpoints[i]);
    }
  }

  read(frame: number, into: LinkList): LinkList {
    const head = this.heads.word(frame);
    into.clear();
    if ((head & 1) === 0) {
      if (head !== 0) into.add(frame - head / 2, 0);
      return into;
    }
    const { lists } = this;
    const start = head >>> 1;
    const first = lists.word(start);
    into.isDeep = (first & 1) === 1;
    for (let at = start + 1; into.count < first >>> 1; at += 2) into.add(frame - lists.word(at), lists.word(at + 1));
    return into;
  }

  keep(keeper: Keeper): void {
    keeper.pages(this.heads, { size: 4 });
    keeper.pages(this.lists, { size: 4 });
    keeper.pages(this.checkpoints.pages, BYTES);
  }
}
