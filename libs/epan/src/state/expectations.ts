import type { Address } from '../address.ts';
import type { Slot } from '../engine/slot.ts';
import { Limit } from '../limits.ts';
import type { Transport } from '../names.ts';

/** A flow that another has announced by one of its ends. */
export interface Expectation {
  readonly transport: Transport;
  readonly address: Address;
  readonly port: number;
  /** The address of the other end, if it is known. */
  readonly peer?: Address;
  /** For the protocol that is expected. */
  readonly data?: unknown;
  readonly slot: Slot;
  /** The frame that announced it. */
  readonly frame: number;
}

/** Who sent a packet to whom. */
export interface Ends {
  readonly transport: Transport | undefined;
  readonly src: Address;
  readonly srcPort: number;
  readonly dst: Address;
  readonly dstPort: number;
}

const MOST_ON_A_PORT = 64;

export class Expectations {
  /** The ports, and each one's list, run from the oldest to the newest. */
  private readonly byPort = new Map<number, Expectation[]>();
  private count = 0;

  add(expectation: Expectation): void {
    const list = this.byPort.get(expectation.port) ?? [];
    this.byPort.delete(expectation.port);
    this.byPort.set(expectation.port, list);
    if (list.push(expectation) > MOST_ON_A_PORT) list.shift();
    else this.count++;
    if (this.count <= Limit.expectations) return;
    for (const [port, oldest] of this.byPort) {
      this.byPort.delete(port);
      this.count -= oldest.length;
      if (this.count <= Limit.expectations / 2) return;
    }
  }

  find({ transport, src, srcPort, dst, dstPort }: Ends): Expectation | undefined {
    if (this.count === 0) return undefined;
    const to = this.newest(transport, dst, dstPort, src);
    const from = this.newest(transport, src, srcPort, dst);
    return to && from && from.frame > to.frame ? from : (to ?? from);
  }

  /** The newest announcement of the packet's destination, where each end has announced itself. */
  findDestination({ transport, src, dst, dstPort }: Ends): Expectation | undefined {
    return this.newest(transport, dst, dstPort, src);
  }

  private newest(transport: unknown, address: Address, port: number, peer: Address): Expectation | undefined {
    return this.byPort
      .get(port)
      ?.findLast(
        (each) => each.transport === transport && each.address.equals(address) && (each.peer?.equals(peer) ?? true),
      );
  }
}
