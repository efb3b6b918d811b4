import type { Account } from '@dorsal/epan';
import { Blob, BlobStore, type Holder, type Spill } from '@dorsal/spill';

/** Pays for the segments that wait behind gaps. Their stream moves their bytes out of memory by itself. */
export class WaitingRoom implements Account, Holder {
  weight = 0;
  private readonly blobs: BlobStore;
  private readonly spill: Spill;

  constructor(spill: Spill) {
    this.spill = spill;
    this.blobs = new BlobStore(spill.pool);
    spill.add(this);
  }

  charge(bytes: number): void {
    this.weight += bytes;
    this.spill.weight += bytes;
  }

  newBlob(): Blob {
    return new Blob(this.blobs);
  }

  releaseBlob(blob: Blob): void {
    blob.release();
  }

  shed(): void {}

  release(): void {
    this.spill.remove(this);
    this.blobs.clear();
  }
}
