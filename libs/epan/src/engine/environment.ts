import { type Codec, Spill } from '@dorsal/spill';
import type { Secrets } from '@dorsal/wiretap';
import type { FirstPass } from '../facts/first-pass.ts';
import { LatestValues, type SharedValues } from '../facts/shared.ts';
import { MOST_IDS } from '../ids.ts';
import { Names } from '../names.ts';
import type { Preference } from '../preferences.ts';
import { Expectations } from '../state/expectations.ts';
import { FlowTable } from '../state/flow-table.ts';
import { FORMS } from '../state/forms.ts';
import { Losses } from '../state/losses.ts';
import { Moment, type Time } from '../time.ts';
import { Tree } from '../tree/tree.ts';
import { type Catalog, entryOf } from './catalog.ts';
import type { ProtocolOf } from './definition.ts';
import { Demand } from './demand.ts';
import type { TableKey } from './links.ts';
import { Registry } from './registry.ts';
import type { Slot } from './slot.ts';

export const DEFAULT_MEMORY_BUDGET: number = 100 << 20;

export interface SessionOptions {
  /** The protocol that gets each record. */
  entry?: string;
  names?: Names;
  /** Bytes of memory for all that is kept between packets. The rest goes to a temporary file. */
  memoryBudget?: number;
  /** Something that the user should hear of, though the run goes on. Each text comes once. */
  onWarning?(message: string): void;
  /** A dissector threw something other than a fault of the packet: our bug. The packet is marked in any case. */
  onInternalError?(error: unknown, protocol: string, frame: number): void;
}

/** What a dissector sees of its session: the settings, the demand and the state. */
export class Environment {
  readonly registry: Registry;
  readonly demand: Demand;
  protected readonly tree = new Tree();
  names: Names;
  readonly secrets: Secrets[] = [];
  /** Protocols that get each whole record once all the others are done. */
  readonly postDissectors: Slot[] = [];
  /** The memory budget and the disk behind it, which statistics share. */
  readonly spill = new Spill(FORMS);
  readonly losses = new Losses();
  pass: 'only' | 'first' | 'second' = 'only';
  firstPass: FirstPass | undefined = undefined;
  /** For the values in `firstPass`. */
  codec: Codec = this.spill;
  /** The place of the current record in the capture, from 1. Its number differs if a read filter drops some. */
  ordinal = 0;
  flows = new FlowTable(this.spill, this.losses);
  shared: SharedValues = new LatestValues(this.spill, this.losses);
  readonly expectations: Expectations = new Expectations(this);
  /** What must be done once the current packet has been used. */
  readonly afterPacket: (() => void)[] = [];
  /** The values of `sessionState` keys, and of `setting` keys. */
  states = new Map<object, unknown>();
  readonly configured = new Map<object, unknown>();
  /** By the index of a `PlanState`: what it made of the current plan. */
  derived: unknown[] = [];
  /** The time that others are relative to. Unset until there has been a packet. */
  firstTime: Time | undefined = undefined;
  /** Of the packets displayed before this one. */
  displayedBytes = 0;
  protected readonly previous = new Moment();
  protected readonly previousDisplayed = new Moment();
  protected readonly settings = new Map<Preference, unknown>();
  /** The names of the preferences that have been asked for. No other has had any effect. */
  readonly consulted = new Set<string>();
  /** By preference id: it has been asked for, and was never set. */
  private readonly isUsual: Uint8Array = new Uint8Array(MOST_IDS);
  private readonly warnings = new Set<string>();
  protected readonly options: SessionOptions;

  constructor(catalog: Catalog, options: SessionOptions = {}) {
    this.options = options;
    this.names = options.names ?? new Names();
    this.memoryBudget = options.memoryBudget ?? DEFAULT_MEMORY_BUDGET;
    this.registry = new Registry(catalog);
    this.demand = new Demand(this.registry, this.tree);
  }

  get memoryBudget(): number {
    return this.spill.budget;
  }

  set memoryBudget(bytes: number) {
    this.spill.budget = bytes;
  }

  get previousTime(): Time | undefined {
    return this.previous.time;
  }

  get previousDisplayedTime(): Time | undefined {
    return this.previousDisplayed.time;
  }

  /** The preferences that have been set. */
  changedPreferences(): ReadonlyMap<Preference, unknown> {
    return this.settings;
  }

  preference<T>(preference: Preference<T>): T {
    return this.isUsual[preference.id] === 1 ? preference.initial : this.consult(preference);
  }

  setPreference<T>(preference: Preference<T>, value: T): void {
    this.settings.set(preference, value);
    this.isUsual[preference.id] = 0;
    this.configured.clear();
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
  addProtocol(protocol: ProtocolOf<never, never>): Slot {
    this.demand.stale = true;
    const slot = this.registry.add(entryOf(protocol));
    slot.isAdded = true;
    return slot;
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

  private consult<T>(preference: Preference<T>): T {
    this.consulted.add(preference.name);
    if (!this.settings.has(preference)) this.isUsual[preference.id] = 1;
    return (this.settings.get(preference) as T) ?? preference.initial;
  }
}
