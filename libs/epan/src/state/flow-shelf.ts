import { Shelf, type Unpacker } from '@dorsal/spill';
import type { Address } from '../address.ts';
import type { Flow, FlowOwner } from './flow.ts';
import { packFlow, unpackEnds, unpackState } from './flow-codec.ts';

/** The flows of a table that have left memory. */
export class FlowShelf {
  private readonly shelf: Shelf;
  private readonly table: FlowOwner;

  constructor(table: FlowOwner) {
    this.table = table;
    this.shelf = new Shelf(table.spill.pool);
  }

  get size(): number {
    return this.shelf.size;
  }

  get bytes(): number {
    return this.shelf.bytes;
  }

  /** Throws `Unpackable`, having done nothing, if the flow's state cannot be stored. */
  put(hash: number, flow: Flow): void {
    const packer = this.table.spill.packer.start(flow);
    packer.value(flow.lastUsed);
    packFlow(packer, flow);
    packer.value(flow.blobs);
    packer.value(flow.member);
    packer.value(flow.debt);
    this.shelf.put(hash, packer.bytes, packer.length);
  }

  take(hash: number, kind: string, src: Address, srcPort: number, dst: Address, dstPort: number): Flow | undefined {
    return this.shelf.take(hash, (record) => {
      const from = this.table.spill.unpacker.start(record);
      from.number();
      const flow = unpackEnds(from, this.table, kind);
      return flow.isBetween(kind, src, srcPort, dst, dstPort) ? unpackRest(from, flow) : undefined;
    });
  }

  /** Returns how many there were. */
  dropUnusedSince(time: number): number {
    return this.shelf.removeIf((record) => {
      const from = this.table.spill.unpacker.start(record);
      if (from.number() > time) return false;
      for (const blob of unpackRest(from, unpackEnds(from, this.table)).blobs ?? []) blob.release();
      return true;
    });
  }

  clear(): void {
    this.shelf.clear();
  }
}

function unpackRest(from: Unpacker, flow: Flow): Flow {
  unpackState(from, flow).blobs = from.value() as Flow['blobs'];
  flow.member = from.number();
  flow.debt = from.number();
  return flow;
}
