import { SpillError } from '@dorsal/spill';
import { builtin } from '../fields/builtin.ts';
import { Limit } from '../limits.ts';
import { hidesCutNote } from '../preferences.ts';
import { Fault, MALFORMED } from '../tree/faults.ts';
import type { Item } from '../tree/item.ts';
import type { Layer } from '../tree/layer.ts';
import type { Reader } from '../tree/reader.ts';
import type { PacketContext } from './context.ts';
import type { Links, TableKey } from './links.ts';
import type { Registry } from './registry.ts';
import type { DispatchTable, HeuristicList, HeuristicSlot, Runner, Slot } from './slot.ts';

/** Runs protocols, and stops their faults at their own layer. Dissectors reach it through the packet. */
export class Dispatcher {
  /** The protocol that is running. */
  current: Slot | undefined = undefined;
  /** Told of each protocol that takes over from the running one, before it reads them. */
  onHandOver: ((slot: Slot, r: Reader, heuristic?: string) => void) | undefined = undefined;
  /** Told of each protocol that runs, and again if it opens its subtree. */
  onRun: ((slot: Slot, isOpening: boolean) => void) | undefined = undefined;
  /** Tells packets apart even when their numbers repeat. */
  private serial = 0;
  private nesting = 0;
  private calls = 0;
  private roots = 0;
  /** One for each level of nesting, used again by each call at that level. */
  private readonly windows: Reader[] = [];
  private declined = false;
  /** Who gets the rest of the running protocol's window once that returns, and with what. */
  private successor: Slot | undefined = undefined;
  private successorData: unknown = undefined;
  private readonly registry: Registry;
  private readonly packet: PacketContext;

  constructor(registry: Registry, packet: PacketContext) {
    this.registry = registry;
    this.packet = packet;
  }

  startPacket(): void {
    this.serial++;
    this.current = undefined;
    this.nesting = this.calls = 0;
  }

  /** A protocol that the running one declared in `calls`; undefined if the session lacks it. */
  callee(name: string): Slot | undefined {
    let slot = this.current?.callees.get(name);
    if (slot === undefined) {
      this.requireLink('calls', name);
      slot = this.registry.slots.get(name) ?? null;
      this.current?.callees.set(name, slot);
    }
    return slot ?? undefined;
  }

  table(name: string): DispatchTable {
    return this.current?.tables.get(name) ?? this.linkTable(name);
  }

  private linkTable(name: string): DispatchTable {
    this.requireLink('tables', name);
    const table = this.registry.table(name);
    this.current?.tables.set(name, table);
    return table;
  }

  heuristics(name: string): HeuristicList {
    let list = this.current?.guesses.get(name);
    if (list === undefined) {
      this.requireLink('guesses', name);
      list = this.registry.heuristicList(name);
      this.current?.guesses.set(name, list);
    }
    return list;
  }

  /** An undeclared link would make the plan wrong, and answers depend on what was asked. */
  requireLink(kind: keyof Links | 'setsUp', name: string): void {
    const facts = this.current?.facts;
    if (!facts || facts[kind]?.includes(name) || (kind !== 'setsUp' && facts.decrypted?.[kind]?.includes(name))) return;
    throw new TypeError(`${facts.name} does not declare '${name}' in ${kind}`);
  }

  /** Offers the rest of `r` to a protocol, and says whether it took it. A skipped protocol still claims it. */
  offer(slot: Slot | undefined, r: Reader, data: unknown, nested: boolean = false): boolean {
    if (slot === undefined || !slot.enabled) return false;
    this.packet.callee = undefined;
    if (!slot.live && !slot.picky) return true;
    const window = this.freshWindow(r);
    if (slot.picky && !this.accepts(slot.runner, window, data)) return false;
    if (!nested) this.onHandOver?.(slot, window);
    return !slot.live || this.enter(slot, window, data, nested);
  }

  /** `offer` to the protocol that has `key` in a table, which finds it in `matchedKey`. */
  offerByKey(table: string, key: TableKey, r: Reader, data: unknown, nested: boolean): boolean {
    const { packet: p } = this;
    const slot = this.table(table).entries.find(key);
    const { matchedKey } = p;
    p.matchedKey = key;
    try {
      return this.offer(slot, r, data, nested);
    } finally {
      p.matchedKey = matchedKey;
    }
  }

  isOwnWindow(r: Reader): boolean {
    return r === this.windows[this.nesting - 1];
  }

  /**
   * Leaves the rest of the running protocol's window to the protocol of a key, which starts once it returns. Returns false, having
   * done nothing, unless that protocol is sure to take it.
   */
  leaveTo(table: DispatchTable, key: TableKey, data: unknown): boolean {
    const { packet: p, nesting } = this;
    const slot = table.entries.find(key);
    if (slot === undefined || !slot.enabled || slot.picky || p.listsLayers || this.onHandOver) return false;
    if (!slot.live) return true;
    if (nesting + 1 >= Limit.layers || this.current?.runner.keepsEnds) return false;
    this.count();
    p.matchedKey = key;
    this.successor = slot;
    this.successorData = data;
    return true;
  }

  /** `leaveTo` on behalf of a protocol that only looks the key up in the table of its own name. */
  passThrough(name: string, key: number): boolean {
    const slot = this.callee(name);
    const table = slot?.enabled ? slot.tables.get(name) : undefined;
    if (table === undefined || !this.leaveTo(table, key, undefined)) return false;
    this.nesting++;
    return true;
  }

  /** Tries each heuristic of a list on the rest of `r`. */
  guess(list: string, r: Reader, data: unknown): boolean {
    const { entries } = this.heuristics(list);
    const window = this.freshWindow(r);
    for (let i = 0; i < entries.length; i++) {
      const entry = entries[i];
      if (!entry.enabled || !entry.slot.enabled || !this.matches(entry, list, window)) continue;
      if (entry.loaded?.sticky && this.packet.flow) this.packet.flow.bound = entry.slot;
      this.onHandOver?.(entry.slot, window, entry.name);
      if (!entry.slot.live || this.enter(entry.slot, window, data, false)) return true;
    }
    return false;
  }

  /** Lists a protocol in `frame.protocols`. */
  addLayer({ layers, runner }: Slot): Layer {
    if (layers.packet !== this.serial) {
      layers.packet = this.serial;
      layers.count = 0;
    }
    const { isQuoted } = this.packet;
    const layer = ++layers.count === 1 && !isQuoted ? runner.firstLayer : runner.layer(layers.count, isQuoted);
    if (this.packet.listsLayers) this.packet.layers.push(layer);
    return layer;
  }

  /** Takes the running protocol off `frame.protocols`, once: it has shown nothing. */
  withdrawLayer(): void {
    const { current, packet } = this;
    const { layer } = packet.tree;
    if (current?.layers.count !== layer.number) return;
    current.layers.count--;
    if (packet.listsLayers) packet.layers.splice(packet.layers.lastIndexOf(layer), 1);
  }

  /**
   * Turns the packet down as the last act of `dissect`, for scripts that cannot tell beforehand in `accepts`. Such
   * a protocol must never be skipped.
   */
  decline(): void {
    this.withdrawLayer();
    this.declined = true;
  }

  /** Keeps the running protocol in `frame.protocols` even if it opens no root and waits for more bytes. */
  keepLayer(): void {
    this.roots++;
  }

  openRoot(protocol: Runner, r: Reader, length: number | undefined): Item | undefined {
    const { packet: p } = this;
    if (p.info && protocol.column !== undefined) {
      p.column?.set(protocol.column);
      p.info.clear();
    }
    this.roots++;
    this.onRun?.(this.current as Slot, true);
    if (r.tree.wanted[protocol.field.id] === 0) {
      r.tree.push(undefined, false);
      return undefined;
    }
    p.root = r.open(protocol.field, length);
    return p.root;
  }

  /** The callee gets its own cursor, so the caller's position never depends on whether it ran. */
  private freshWindow(r: Reader): Reader {
    while (this.windows.length <= this.nesting) this.windows.push(r.windowAt(0));
    return this.windows[this.nesting].reuseFor(r);
  }

  private accepts(protocol: Runner, r: Reader, data: unknown): boolean {
    try {
      return protocol.accepts?.(r, this.packet, data) ?? true;
    } catch (thrown) {
      if (thrown instanceof Fault) return false;
      throw thrown;
    } finally {
      rewind(r);
    }
  }

  private matches(entry: HeuristicSlot, list: string, r: Reader): boolean {
    entry.loaded ??= entry.slot.protocol.heuristics?.[list];
    try {
      return entry.loaded?.test(r, this.packet) ?? false;
    } catch (thrown) {
      if (thrown instanceof Fault) return false;
      throw thrown;
    } finally {
      rewind(r);
    }
  }

  private count(): void {
    if (this.nesting >= Limit.layers || ++this.calls > Limit.calls) throw MALFORMED;
  }

  private enter(slot: Slot, r: Reader, data: unknown, nested: boolean): boolean {
    return this.current?.runner.keepsEnds
      ? this.runKeepingEnds(slot, r, data, nested)
      : this.run(slot, r, data, nested);
  }

  private runKeepingEnds(slot: Slot, r: Reader, data: unknown, nested: boolean): boolean {
    const { packet: p } = this;
    const { src, dst, transport, srcPort, dstPort } = p;
    const isTaken = this.run(slot, r, data, nested);
    // A script may rename only the destination, for the columns to show.
    if (p.src === src && p.srcPort === srcPort) return isTaken;
    p.src = src;
    p.dst = dst;
    p.transport = transport;
    p.srcPort = srcPort;
    p.dstPort = dstPort;
    return isTaken;
  }

  /** Runs a protocol and its successors. Returns false if it declined. */
  private run(first: Slot, r: Reader, firstData: unknown, nested: boolean): boolean {
    this.count();
    const { packet: p, current, nesting } = this;
    const { tree } = r;
    const { parent, depth, layer } = tree;
    const { root, flow, matchedKey } = p;
    if (tree.full && !nested) tree.parent = tree.top;
    for (let slot = first, window = r, data = firstData; ; window = this.freshWindow(window)) {
      this.runLayer(slot, window, data);
      if (this.successor === undefined) break;
      slot = this.successor;
      data = this.successorData;
      this.successor = undefined;
    }
    this.nesting = nesting;
    this.current = current;
    if (tree.full) tree.parent = parent;
    tree.depth = depth;
    tree.layer = layer;
    p.root = root;
    p.flow = flow;
    p.matchedKey = matchedKey;
    p.callee = r;
    const { declined } = this;
    this.declined = false;
    return !declined;
  }

  private runLayer(slot: Slot, r: Reader, data: unknown): void {
    const { packet: p, roots } = this;
    const { tree } = r;
    const { parent, depth } = tree;
    const protocol = slot.runner;
    this.nesting++;
    this.current = slot;
    this.onRun?.(slot, false);
    if (!protocol.unlisted) tree.layer = this.addLayer(slot);
    try {
      if (protocol.ownRoot) p.root = undefined;
      else this.openRoot(protocol, r, r.captured);
      protocol.dissect(r, p, data);
      if (this.roots === roots && !protocol.unlisted && r.stream && r.stream.start >= 0) this.withdrawLayer();
    } catch (thrown) {
      tree.parent = parent;
      tree.depth = depth;
      this.report(thrown, r, protocol.unlisted ? tree.layer.short : protocol.short);
    }
  }

  /** Marks the packet with why a layer, or one message of it, ended early. */
  report(thrown: unknown, r: Reader, short: string): void {
    const { packet: p } = this;
    if (thrown instanceof SpillError) throw thrown;
    r.tree.allowReport();
    if (!(thrown instanceof Fault)) {
      p.session.onInternalError(thrown, short, p.number);
      const text = `[Dissector bug, protocol ${short}: ${thrown instanceof Error ? thrown.message : thrown}]`;
      p.info?.append(text);
      r.expert(builtin['malformed.dissector_bug'], r.add(builtin.malformed, undefined)?.setLabel(text));
    } else if (thrown.kind === 'truncated') {
      if (!p.preference(hidesCutNote)) p.info?.append('[Packet size limited during capture]');
      r.add(builtin.short, undefined)?.setLabel(`[Packet size limited during capture: ${short} truncated]`);
    } else if (thrown.kind === 'unreassembled') {
      p.info?.append('[BoundErrorUnreassembled Packet]');
      const item = r.add(builtin.unreassembled, undefined)?.setLabel(`[BoundError Unreassembled Packet: ${short}]`);
      r.expert(builtin['unreassembled.expert'], item);
    } else {
      p.info?.append('[Malformed Packet]');
      const item = r.add(builtin.malformed, undefined)?.setLabel(`[Malformed Packet: ${short}]`);
      r.expert(builtin['malformed.expert'], item);
    }
  }
}

function rewind(r: Reader): void {
  r.pos = 0;
  r.little = false;
}
