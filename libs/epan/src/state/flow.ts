import { Blob, type BlobStore, type Spill } from '@dorsal/spill';
import type { Address } from '../address.ts';
import type { Slot } from '../engine/slot.ts';
import type { Losses } from './losses.ts';

/** An estimate, in bytes, of a piece of state. */
const STATE_WEIGHT = 320;

/** Who pays for what is held between packets. */
export interface Account {
  /** Counts bytes that are now held, or with a negative number have been let go, against the memory budget. */
  charge(bytes: number): void;
  /** Room for bytes outside that budget. */
  newBlob(): Blob;
  releaseBlob(blob: Blob): void;
}

/** Told how a pass uses its flows, and so which records depend on which. */
export interface FlowObserver {
  /** Before its state is read. */
  onUse(flow: Flow): void;
  onMiss?(kind: string, src: Address, srcPort: number, dst: Address, dstPort: number): void;
  onRemove?(flow: Flow): void;
  /** Some state that belongs to no flow is used. */
  onUndeclared?(): void;
}

/** What a flow knows of its table. */
export interface FlowOwner {
  weight: number;
  readonly spill: Spill;
  readonly blobs: BlobStore;
  readonly losses: Losses;
}

/** A conversation between two ends, and all that protocols remember about it. */
export class Flow implements Account {
  /** A transport, or any other name under which a protocol keys its own flows. */
  readonly kind: string;
  /** As in the flow's first packet. */
  readonly src: Address;
  readonly srcPort: number;
  readonly dst: Address;
  readonly dstPort: number;
  /** The protocol that gets its payload before any other. */
  bound: Slot | undefined = undefined;
  /** Its ends have closed it, so it is among the first to leave memory. */
  isFinished = false;
  /** Something outside it may refer to its state, so it stays in memory. */
  isPinned = false;
  /** The rest is the table's. The chain of a bucket, the time of the last use, and the bytes held. */
  next: Flow | undefined = undefined;
  lastUsed = 0;
  weight = 0;
  /** An observer's: the ordinal of a record that used it, and what it would take to make it again. */
  member = 0;
  debt = 0;
  /** It has left its table, and is no longer charged. */
  isGone = false;
  firstKey: object | undefined = undefined;
  firstState: unknown = undefined;
  /** Further keys and states, in turn. */
  others: unknown[] | undefined = undefined;
  blobs: Blob[] | undefined = undefined;
  readonly table: FlowOwner;

  constructor(table: FlowOwner, kind: string, src: Address, srcPort: number, dst: Address, dstPort: number) {
    this.table = table;
    this.kind = kind;
    this.src = src;
    this.srcPort = srcPort;
    this.dst = dst;
    this.dstPort = dstPort;
  }

  directionOf(src: Address, srcPort: number): 0 | 1 {
    return srcPort === this.srcPort && src.equals(this.src) ? 0 : 1;
  }

  /** In either direction. */
  isBetween(kind: string, src: Address, srcPort: number, dst: Address, dstPort: number): boolean {
    return (
      ((this.srcPort === srcPort && this.dstPort === dstPort && this.src.equals(src) && this.dst.equals(dst)) ||
        (this.srcPort === dstPort && this.dstPort === srcPort && this.src.equals(dst) && this.dst.equals(src))) &&
      this.kind === kind
    );
  }

  charge(bytes: number): void {
    if (this.isGone) return;
    const { table } = this;
    this.weight += bytes;
    table.weight += bytes;
    table.spill.weight += bytes;
  }

  newBlob(): Blob {
    const blob = new Blob(this.table.blobs);
    this.blobs = [...(this.blobs ?? []), blob];
    return blob;
  }

  releaseBlob(blob: Blob): void {
    blob.release();
    this.blobs = this.blobs?.filter((each) => each !== blob);
  }

  state(key: object): unknown {
    if (this.firstKey === key) return this.firstState;
    const { others } = this;
    if (others) for (let i = 0; i < others.length; i += 2) if (others[i] === key) return others[i + 1];
    return undefined;
  }

  addState(key: object, state: unknown, weight: number = STATE_WEIGHT): void {
    this.charge(weight);
    if (this.firstKey === undefined) {
      this.firstKey = key;
      this.firstState = state;
    } else {
      this.others = [...(this.others ?? []), key, state];
    }
  }
}
