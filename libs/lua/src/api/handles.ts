/** What a script's dissector is handed. Their methods are in tvb.ts, tree.ts and pinfo.ts. */
import type { Item, Reader } from '@dorsal/epan';

export class Tvb {
  readonly r: Reader;

  constructor(r: Reader) {
    this.r = r;
  }

  get bytes(): Buffer {
    return this.r.bytesAt(0, this.r.captured);
  }
}

/** It lies within what was captured. */
export class TvbRange {
  readonly r: Reader;
  readonly offset: number;
  readonly length: number;

  constructor(r: Reader, offset: number, length: number) {
    this.r = r;
    this.offset = offset;
    this.length = length;
  }

  get bytes(): Buffer {
    return this.r.bytesAt(this.offset, this.length);
  }
}

export class TreeItem {
  /** Undefined unless labels will be printed. */
  readonly item: Item | undefined;

  constructor(item: Item | undefined) {
    this.item = item;
  }
}

export class Pinfo {}

export const PINFO: object = new Pinfo();
