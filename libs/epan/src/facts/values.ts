import { Heap, type Spill } from '@dorsal/spill';

/** Keeps any packable value under a number. A number that is not negative stands for itself. */
export class Values {
  private readonly heap: Heap;
  private readonly spill: Spill;

  constructor(spill: Spill) {
    this.spill = spill;
    this.heap = new Heap(spill.pool);
  }

  put(value: unknown): number {
    if (typeof value === 'number' && value >= 0) return value;
    const packer = this.spill.packer.start();
    packer.value(value);
    return -this.heap.put(packer.bytes, packer.length);
  }

  get(handle: number): unknown {
    return handle >= 0 ? handle : this.spill.unpacker.start(this.heap.get(-handle)).value();
  }

  remove(handle: number): void {
    if (handle < 0) this.heap.remove(-handle);
  }

  release(): void {
    this.heap.clear();
  }
}
