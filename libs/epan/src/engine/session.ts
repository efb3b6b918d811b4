import type { CaptureRecord, Secrets } from '@dorsal/wiretap';
import { MOST_IDS } from '../ids.ts';
import { Names } from '../names.ts';
import type { Preference } from '../preferences.ts';
import { Expectations } from '../state/expectations.ts';
import { FlowTable } from '../state/flows.ts';
import { Hindsight } from '../state/hindsight.ts';
import { Moment, type Time } from '../time.ts';
import { Tree } from '../tree/tree.ts';
import { type Catalog, entryOf } from './catalog.ts';
import { Demand } from './demand.ts';
import { Packet } from './packet.ts';
import { plan } from './plan.ts';
import type { Protocol, TableKey } from './protocol.ts';
import { Registry } from './registry.ts';
import type { Slot } from './slot.ts';

export const DEFAULT_MEMORY_BUDGET: number = 100 << 20;

export interface SessionOptions {
  /** The protocol that gets each record. */
  entry?: string;
  names?: Names;
  /** Bytes that flows may hold. */
  memoryBudget?: number;
  /** Something that the user should hear of, though the run goes on. Each text comes once. */
  onWarning?(message: string): void;
  /** A dissector threw something other than a fault of the packet: our bug. The packet is marked in any case. */
  onInternalError?(error: unknown, protocol: string, frame: number): void;
}

/** One run over one capture: its settings, its demand and all its state. */
export class Session {
  readonly registry: Registry;
  readonly demand: Demand;
  readonly packet: Packet;
  names: Names;
  memoryBudget: number;
  readonly secrets: Secrets[] = [];
  /** Protocols that get each whole record once all the others are done. */
  readonly postDissectors: Slot[] = [];
  flows = new FlowTable();
  expectations = new Expectations();
  states = new Map<object, unknown>();
  hindsight: Hindsight | undefined = undefined;
  /** By the index of a `PlanState`: what it made of the current plan. */
  derived: unknown[] = [];
  /** The time that others are relative to. Unset until there has been a packet. */
  firstTime: Time | undefined = undefined;
  /** Of the packets displayed before this one. */
  displayedBytes = 0;
  private readonly latest = new Moment();
  private readonly previous = new Moment();
  private readonly previousDisplayed = new Moment();
  private count = 0;
  private entry: Slot | undefined = undefined;
  private readonly settings = new Map<Preference, unknown>();
  /** By preference id: whether `settings` has it. */
  private readonly isChanged: Uint8Array = new Uint8Array(MOST_IDS);
  private readonly warnings = new Set<string>();
  private readonly options: SessionOptions;

  constructor(catalog: Catalog, options: SessionOptions = {}) {
    const tree = new Tree();
    this.options = options;
    this.names = options.names ?? new Names();
    this.memoryBudget = options.memoryBudget ?? DEFAULT_MEMORY_BUDGET;
    this.registry = new Registry(catalog);
    this.demand = new Demand(this.registry, tree);
    this.packet = new Packet(this, tree);
  }

  get previousTime(): Time | undefined {
    return this.previous.time;
  }

  get previousDisplayedTime(): Time | undefined {
    return this.previousDisplayed.time;
  }

  /** The packet, and all that it leads to, is valid until the next call. */
  dissect(record: CaptureRecord, number: number = this.count + 1): Packet {
    const { packet } = this;
    if (this.demand.stale) this.plan();
    if (this.flows.weight > this.memoryBudget) this.dropIdleFlows();
    this.previous.copy(this.latest);
    this.latest.set(record);
    this.count = number;
    this.hindsight?.startRecord();
    const r = packet.start(record, number);
    this.firstTime ??= packet.time;
    packet.dispatcher.offer(this.entry, r, undefined);
    for (let i = 0; i < this.postDissectors.length; i++) packet.dispatcher.offer(this.postDissectors[i], r, undefined);
    return packet;
  }

  /** Notes that the current packet passed the display filter, once it has been printed. */
  markDisplayed(): void {
    this.previousDisplayed.copy(this.latest);
    this.displayedBytes += this.packet.record.length;
  }

  /** Takes the current packet out of the times that others are relative to, as a read filter does. */
  forgetPacket(): void {
    this.latest.copy(this.previous);
  }

  /** Keeps what `p.hindsight` is given from now on, for a second pass. */
  startFirstPass(): void {
    this.hindsight = new Hindsight();
  }

  /** The second pass must be given the same records as the first. */
  startSecondPass(): void {
    this.reset();
    this.hindsight?.rewind();
  }

  /** Forgets all packets; settings and demand stay. */
  reset(): void {
    this.flows = new FlowTable();
    this.expectations = new Expectations();
    this.states = new Map();
    this.firstTime = undefined;
    this.latest.isSet = this.previous.isSet = this.previousDisplayed.isSet = false;
    this.count = this.displayedBytes = 0;
  }

  preference<T>(preference: Preference<T>): T {
    return this.isChanged[preference.id] === 0
      ? preference.initial
      : ((this.settings.get(preference) as T) ?? preference.initial);
  }

  setPreference<T>(preference: Preference<T>, value: T): void {
    this.settings.set(preference, value);
    this.isChanged[preference.id] = 1;
    this.demand.stale = true;
  }

  /** Returns false if there is no such protocol. */
  setEnabled(name: string, enabled: boolean): boolean {
    const slots = [...this.registry.slots.values()].filter((slot) => slot.facts.shownAs === name);
    for (const slot of slots) slot.enabled = enabled;
    this.demand.stale = true;
    return slots.length > 0;
  }

  /** Returns false if there is no such heuristic. */
  setHeuristicEnabled(name: string, enabled: boolean): boolean {
    const all = [...this.registry.heuristics.values()].flatMap((list) => list.entries);
    const matching = all.filter((entry) => entry.name === name);
    for (const entry of matching) entry.enabled = enabled;
    this.demand.stale = true;
    return matching.length > 0;
  }

  /** Gives a key of a dispatch table to a protocol, or to none. */
  decodeAs(tableName: string, key: TableKey, slot: Slot | undefined): void {
    const table = this.registry.table(tableName);
    table.chosen.add(key);
    if (slot) {
      table.entries.set(key, slot);
      table.members.add(slot);
    } else {
      table.entries.delete(key);
    }
    this.demand.stale = true;
  }

  /** Adds a plugin's protocol, before any of its fields is demanded. */
  addProtocol(protocol: Protocol<never>): Slot {
    this.demand.stale = true;
    return this.registry.add(entryOf(protocol));
  }

  addSecrets(type: number, data: Uint8Array): void {
    this.secrets.push({ type, data: Uint8Array.from(data) });
    this.demand.stale = true;
  }

  warn(message: string): void {
    if (this.warnings.has(message)) return;
    this.warnings.add(message);
    this.options.onWarning?.(message);
  }

  onInternalError(error: unknown, protocol: string, frame: number): void {
    this.options.onInternalError?.(error, protocol, frame);
  }

  /** Decides which protocols run. It happens by itself before the next packet whenever something has changed. */
  plan(): void {
    const { demand, registry } = this;
    const owners = new Set(demand.owners);
    for (const slot of registry.slots.values()) {
      if (slot.facts.teachesNames && this.names.learnsFromPackets) owners.add(slot);
    }
    const changed = [...this.settings.keys()].map(({ name }) => name);
    const hasKeys = (keys: readonly string[]): boolean =>
      this.secrets.length > 0 || keys.some((key) => changed.includes(key));
    plan(registry, { everything: demand.everything, owners, hasKeys });
    this.entry = registry.slots.get(this.options.entry ?? 'frame');
    this.derived = [];
    demand.stale = false;
  }

  private dropIdleFlows(): void {
    if (!this.flows.shrinkTo(this.memoryBudget)) return;
    this.warn('The memory budget is reached: the longest-idle flows are being forgotten. --max-memory raises it.');
  }
}
