import { constant } from './codec/constants.ts';
import { Heap } from './heap.ts';

const BLOCK = 1 << 16;

/** Where blobs are. It is the same object before and after they are packed. */
export class BlobStore extends Heap {
  /** How often any has been read. */
  reads = 0;
}
constant(BlobStore.prototype);

/** A long run of bytes, written in any order. The object is small, so it can be packed while its bytes stay put. */
export class Blob {
  /** 0 for a block that was never written. */
  private blocks: number[] = [];
  private readonly store: BlobStore;

  constructor(store: BlobStore) {
    this.store = store;
  }

  write(offset: number, bytes: Uint8Array): void {
    const { blocks, store } = this;
    for (let from = 0; from < bytes.length; ) {
      const block = Math.floor((offset + from) / BLOCK);
      const within = (offset + from) % BLOCK;
      const end = Math.min(bytes.length, from + BLOCK - within);
      while (blocks.length <= block) blocks.push(0);
      blocks[block] ||= store.allocate(BLOCK);
      store.pages.write(blocks[block] + within, bytes, from, end);
      from = end;
    }
  }

  /** A copy of bytes that have been written. */
  read(offset: number, length: number): Buffer {
    const into = Buffer.allocUnsafe(length);
    this.readInto(into, offset);
    return into;
  }

  readInto(into: Uint8Array, offset: number): void {
    this.store.reads++;
    for (let to = 0; to < into.length; ) {
      const within = (offset + to) % BLOCK;
      const end = Math.min(into.length, to + BLOCK - within);
      this.store.pages.read(this.blocks[Math.floor((offset + to) / BLOCK)] + within, into, to, end);
      to = end;
    }
  }

  release(): void {
    for (const address of this.blocks) if (address !== 0) this.store.deallocate(address, BLOCK);
    this.blocks = [];
  }
}
