import type { Address, Column, DispatchTable, Packet, Reader, Slot } from '@dorsal/epan';

/** A packet's way through a stream, for those who count conversations. */
export interface Hop {
  readonly stream: number;
  readonly src: Address;
  readonly srcPort: number;
  readonly dst: Address;
  readonly dstPort: number;
}

export function hop({ src, srcPort, dst, dstPort }: Packet, stream: number): Hop {
  return { stream, src, srcPort, dst, dstPort };
}

/** The payload of one packet of a stream, for those who follow it. */
export interface StreamData extends Hop {
  /** Set if the protocol's streams have names in place of numbers. */
  readonly name?: string;
  /** Within a connection that carries many. */
  readonly substream?: number;
  /** Set if the protocol knows which end is the server. */
  readonly isFromServer?: boolean;
  /** Valid until the next packet. */
  readonly bytes: Uint8Array;
  /** What follows `bytes`, of a message too long for memory. Each part is valid until the next. */
  readonly rest?: Iterable<Uint8Array>;
  /** For TCP: the raw sequence number, the flags, the acknowledgment and the length on the wire. */
  readonly segment?: { readonly seq: number; readonly ack: number; readonly flags: number; readonly length: number };
}

export function streamData(p: Packet, stream: number, bytes: Uint8Array, segment?: StreamData['segment']): StreamData {
  return { stream, src: p.src, srcPort: p.srcPort, dst: p.dst, dstPort: p.dstPort, bytes, segment };
}

/** How a transport finds the protocol of its payload. It declares the table, the heuristics and `data`. */
export interface PortRouting {
  readonly table: string;
  readonly heuristics: string;
}

/** A skipped protocol that turns nothing down: what is offered to it reaches no other. */
function isDeadEnd(slot: Slot | undefined): boolean {
  return slot !== undefined && !slot.live && !slot.picky && slot.enabled;
}

/** The flow has gone to such a protocol, and only a running one could take it away. */
export function isBoundAway(p: Packet): boolean {
  return isDeadEnd(p.flow?.bound);
}

/** Whether any protocol that could get a flow's payload would run. It holds for one plan. */
export class PayloadDemand {
  private readonly table: DispatchTable;
  /** A payload that the protocols of its ports leave may reach one that runs. */
  private readonly isOpen: boolean;
  /** Heuristics that run get each payload before its ports' protocols. */
  private readonly isGuessed: boolean;

  constructor(p: Packet, routing: PortRouting, heuristicsFirst: boolean) {
    const isGuessed = p.dispatcher.heuristics(routing.heuristics).live;
    this.table = p.dispatcher.table(routing.table);
    this.isOpen = isGuessed || (this.table.live && (!this.table.isLiveByKeyAlone || p.reaches('data')));
    this.isGuessed = isGuessed && heuristicsFirst;
  }

  /** A flow keeps its ports, so all its packets get the same answer. */
  includes({ srcPort, dstPort }: Packet): boolean {
    const { table, isOpen } = this;
    if (!isOpen && !table.live) return false;
    const one = srcPort === 0 ? undefined : table.entries.find(srcPort);
    const other = dstPort === 0 ? undefined : table.entries.find(dstPort);
    if (one?.live || other?.live || this.isGuessed) return true;
    return isOpen && !isDeadEnd(one) && !isDeadEnd(other);
  }
}

function tryPort(r: Reader, p: Packet, table: DispatchTable, port: number): boolean {
  p.matchedKey = port;
  return port !== 0 && p.dispatcher.offer(table.entries.find(port), r, undefined);
}

/**
 * Offers a payload to the flow's own protocol, those of its ports, an expected one, and the heuristics; the last
 * resort is `data`. Ports go before expectations, so that wanting DNS does not mean running all that can announce
 * a flow. The server's port goes first if it is known, else the lower.
 */
export function handOverPayload(
  r: Reader,
  p: Packet,
  routing: PortRouting,
  heuristicsFirst: boolean,
  serverPort: number = 0,
): void {
  const { dispatcher, srcPort, dstPort } = p;
  const table = dispatcher.table(routing.table);
  let first = serverPort || Math.min(srcPort, dstPort);
  let second = first === srcPort ? dstPort : srcPort;
  const isChosen = table.chosen.size > 0 && (table.chosen.has(first) || table.chosen.has(second));
  if (isChosen && !table.chosen.has(first)) [first, second] = [second, first];
  const guessesFirst = heuristicsFirst && !isChosen;
  const taken =
    dispatcher.offer(p.flow?.bound, r, undefined) ||
    (guessesFirst && p.guess(routing.heuristics, r)) ||
    tryPort(r, p, table, first) ||
    (second !== first && tryPort(r, p, table, second)) ||
    dispatcher.offer(p.expectation?.slot, r, undefined) ||
    (!guessesFirst && p.guess(routing.heuristics, r));
  if (!taken) p.call('data', r);
}

function appendPort(info: Column, label: string, name: string | undefined, port: number): void {
  if (name === undefined || name === `${port}`) info.appendNumber(label, port);
  else info.append(`${label}${name}(${port})`);
}

/** Makes the Info column `53 → 1024`, with service names if they are resolved. */
export function describePorts(info: Column, { names, transport = 'tcp', srcPort, dstPort }: Packet): void {
  appendPort(info.clear(), '', names.port(transport, srcPort), srcPort);
  appendPort(info, ' → ', names.port(transport, dstPort), dstPort);
}
