import type { CaptureRecord } from '@dorsal/wiretap';
import { Expectations } from '../state/expectations.ts';
import { FlowTable } from '../state/flows.ts';
import { Hindsight } from '../state/hindsight.ts';
import { Moment } from '../time.ts';
import { Environment } from './environment.ts';
import { Packet } from './packet.ts';
import { plan } from './plan.ts';
import type { Slot } from './slot.ts';

/** One run over one capture: it dissects record after record. */
export class Session extends Environment {
  readonly packet: Packet = new Packet(this, this.tree);
  private readonly latest = new Moment();
  private count = 0;
  private entry: Slot | undefined = undefined;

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
