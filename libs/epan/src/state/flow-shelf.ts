import { Shelf, type Unpacker } from '@dorsal/spill';
import type { Address } from '../address.ts';
import { Flow, type FlowOwner } from './flow.ts';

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
    const { lastUsed, kind, src, srcPort, dst, dstPort, weight, member, isFinished, bound, blobs } = flow;
    for (const value of [lastUsed, kind, src, srcPort, dst, dstPort, weight, member, isFinished, bound, blobs])
      packer.value(value);
    packer.value(flow.firstKey);
    packer.value(flow.firstState);
    packer.value(flow.others);
    this.shelf.put(hash, packer.bytes, packer.length);
  }

  take(hash: number, kind: string, src: Address, srcPort: number, dst: Address, dstPort: number): Flow | undefined {
    return this.shelf.take(hash, (record) => {
      const from = this.table.spill.unpacker.start(record);
      from.number();
      const flow = this.readEnds(from, kind);
      return flow.isBetween(kind, src, srcPort, dst, dstPort) ? this.readState(from, flow) : undefined;
    });
  }

  /** Returns how many there were. */
  dropUnusedSince(time: number): number {
    return this.shelf.removeIf((record) => {
      const from = this.table.spill.unpacker.start(record);
      if (from.number() > time) return false;
      for (const blob of this.readState(from, this.readEnds(from, '')).blobs ?? []) blob.release();
      return true;
    });
  }

  clear(): void {
    this.shelf.clear();
  }

  /** The caller's string for the kind is kept if it is the same, since it compares faster than a copy. */
  private readEnds(from: Unpacker, likelyKind: string): Flow {
    const kind = from.value() as string;
    const address = (): Address => from.value() as Address;
    const known = kind === likelyKind ? likelyKind : kind;
    return new Flow(this.table, known, address(), from.number(), address(), from.number());
  }

  private readState(from: Unpacker, flow: Flow): Flow {
    from.setOwner(flow);
    flow.weight = from.number();
    flow.member = from.number();
    flow.isFinished = from.value() as boolean;
    flow.bound = from.value() as Flow['bound'];
    flow.blobs = from.value() as Flow['blobs'];
    flow.firstKey = from.value() as object;
    flow.firstState = from.value();
    flow.others = from.value() as Flow['others'];
    return flow;
  }
}
