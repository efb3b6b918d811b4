import type { Address, Packet } from '@dorsal/epan';
import type { OrderedMap, Sequence } from '@dorsal/spill';
import { mapped, obtain } from '../shared/collections.ts';
import type { Host, Tap } from '../statistic.ts';
import type { Arrow } from './diagram.ts';
import { type ArrowWatcher, watchArrows } from './flow.ts';

const NODE_WEIGHT = 120;

/** With the indexes of its two ends among the nodes. */
export interface PlacedArrow {
  readonly arrow: Arrow;
  readonly from: number;
  readonly to: number;
}

/** A sequence diagram as data, with any number of lanes. */
export class ArrowList implements Tap {
  readonly arrows: Sequence<PlacedArrow>;
  private readonly lanes: OrderedMap<string, { readonly index: number; readonly address: Address }>;
  private readonly watcher: ArrowWatcher;

  /** `type` is as for `-z flow`. */
  constructor(host: Host, type: string) {
    this.arrows = host.room.sequence();
    this.lanes = host.room.orderedMap(() => NODE_WEIGHT);
    this.watcher = watchArrows(host, type, 'standard');
  }

  packet(p: Packet): void {
    this.watcher(p, (arrow, src, dst) => {
      this.arrows.push({ arrow, from: this.laneOf(arrow.src, src), to: this.laneOf(arrow.dst, dst) });
    });
  }

  nodes(): Iterable<Address> {
    return mapped(this.lanes.entries(), ([, { address }]) => address);
  }

  private laneOf(text: string, address: Address): number {
    return obtain(this.lanes, text, () => ({ index: this.lanes.size, address })).index;
  }
}
