import { constant, type Key } from '@dorsal/spill';
import type { Address } from '../address.ts';
import type { Announced } from '../engine/declarations.ts';
import type { Slot } from '../engine/slot.ts';
import type { SharedValues } from '../facts/shared.ts';
import type { Transport } from '../names.ts';

/** A flow that another has announced by one of its ends. */
export interface Expectation<Data = unknown> {
  readonly transport: Transport;
  readonly address: Address;
  readonly port: number;
  /** The address of the other end, if it is known. */
  readonly peer?: Address;
  /** For the protocol that is expected. It does not change once it is announced. */
  readonly data?: Data;
  readonly slot: Slot;
  /** The frame that announced it. */
  readonly frame: number;
}

/** The announcement, if it is of one of these protocols. */
export function expecting<Name extends string>(
  expectation: Expectation | undefined,
  ...names: Name[]
): Expectation<Announced<Name>> | undefined {
  const isMeant = expectation !== undefined && names.includes(expectation.slot.facts.name as Name);
  return isMeant ? (expectation as Expectation<Announced<Name>>) : undefined;
}

/** Who sent a packet to whom. */
export interface Ends {
  readonly transport: Transport | undefined;
  readonly src: Address;
  readonly srcPort: number;
  readonly dst: Address;
  readonly dstPort: number;
}

/** Where announcements are kept, and the record being dissected. */
interface Keeper {
  readonly shared: SharedValues;
  readonly ordinal: number;
  readonly firstPass: { announcedPorts: Uint8Array | undefined } | undefined;
}

const NAME = 'announced flows';
const PORTS = 1 << 16;
const TRANSPORTS: readonly (Transport | undefined)[] = ['tcp', 'udp', 'sctp', 'dccp'];

function keyOf(transport: Transport | undefined, address: Address, port: number): Key {
  if (address.kind !== 'ipv4') return `${transport} ${address} ${port}`;
  return (address.a >>> 0) * 2 ** 19 + port * 8 + TRANSPORTS.indexOf(transport) + 1;
}

/** Announcements are shared facts: for each end, the newest for any peer and those since for single peers. */
export class Expectations {
  /** By port: whether it has been announced. Most packets need look no further. A first pass keeps its own for later. */
  announcedPorts: Uint8Array | undefined = undefined;
  private readonly keeper: Keeper;

  constructor(keeper: Keeper) {
    this.keeper = keeper;
  }

  /** `keepsIdentity`: its data may be changed later, so it stays in memory as it is. */
  add(expectation: Expectation, keepsIdentity: boolean = true): void {
    const { transport, address, port, peer } = expectation;
    const { shared, ordinal } = this.keeper;
    const owner = this.keeper.firstPass ?? this;
    owner.announcedPorts ??= new Uint8Array(PORTS);
    owner.announcedPorts[port % PORTS] = 1;
    const others = peer ? this.listAt(transport, address, port).filter((each) => !each.peer?.equals(peer)) : [];
    const entry = keepsIdentity ? constant(expectation) : expectation;
    shared.set(NAME, keyOf(transport, address, port), ordinal, [entry, ...others]);
  }

  find({ transport, src, srcPort, dst, dstPort }: Ends): Expectation | undefined {
    const to = this.newest(transport, dst, dstPort, src);
    const from = this.newest(transport, src, srcPort, dst);
    return to && from && from.frame > to.frame ? from : (to ?? from);
  }

  /** The newest announcement of the packet's destination, where each end has announced itself. */
  findDestination({ transport, src, dst, dstPort }: Ends): Expectation | undefined {
    return this.newest(transport, dst, dstPort, src);
  }

  private newest(transport: Ends['transport'], address: Address, port: number, peer: Address): Expectation | undefined {
    if (!(this.keeper.firstPass ?? this).announcedPorts?.[port % PORTS]) return undefined;
    return this.listAt(transport, address, port).find((each) => each.peer?.equals(peer) ?? true);
  }

  private listAt(transport: Ends['transport'], address: Address, port: number): readonly Expectation[] {
    const { shared, ordinal } = this.keeper;
    return (shared.get(NAME, keyOf(transport, address, port), ordinal) as Expectation[] | undefined) ?? [];
  }
}
