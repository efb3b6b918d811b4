import { BYTES, type Codec, Heap, type Keeper, type PagePool } from '@dorsal/spill';

/** Keeps any packable value under a number. A number that is not negative stands for itself. */
export class Values {
  private readonly heap: Heap;

  constructor(pool: PagePool) {
    this.heap = new Heap(pool);
  }

  put({ packer }: Codec, value: unknown): number {
    if (typeof value === 'number' && value >= 0) return value;
    packer.start().value(value);
    return -this.heap.put(packer.bytes, packer.length);
  }

  get({ unpacker }: Codec, handle: number): unknown {
    return handle >= 0 ? handle : unpacker.start(this.heap.get(-handle)).value();
  }

  remove(handle: number): void {
    if (handle < 0) this.heap.remove(-handle);
  }

  keep(keeper: Keeper): void {
    keeper.pages(this.heap.pages, BYTES);
  }

  release(): void {
    this.heap.clear();
  }
}
