import type { CaptureRecord } from '@dorsal/wiretap';
import { FirstPass } from '../facts/first-pass.ts';
import { LatestValues, RecordedValues, type SharedValues } from '../facts/shared.ts';
import type { FlowObserver } from '../state/flow.ts';
import { FlowTable } from '../state/flow-table.ts';
import { codecBetweenSessions } from '../state/forms.ts';
import { Moment, Time } from '../time.ts';
import type { Reader } from '../tree/reader.ts';
import { Environment } from './environment.ts';
import { Packet } from './packet.ts';
import { plan } from './plan.ts';
import type { Slot } from './slot.ts';

/** Less than this over a tiny budget is not worth a word. */
const NOTABLE_WEIGHT = 16 << 20;

/** One run over one capture: it dissects record after record. */
export class Session extends Environment {
  readonly packet: Packet = new Packet(this, this.tree);
  private readonly latest = new Moment();
  private count = 0;
  private entry: Slot | undefined = undefined;

  /** The packet, and all that it leads to, is valid until the next call. */
  dissect(record: CaptureRecord, number: number = this.count + 1): Packet {
    const { packet } = this;
    const r = this.start(record, number);
    packet.dispatcher.offer(this.entry, r, undefined);
    for (let i = 0; i < this.postDissectors.length; i++) packet.dispatcher.offer(this.postDissectors[i], r, undefined);
    return packet;
  }

  /** Makes a record the current packet, with no field as yet. */
  start(record: CaptureRecord, number: number): Reader {
    if (this.demand.stale) this.plan();
    if (this.afterPacket.length > 0) this.endPacket();
    if (this.spill.weight > this.spill.ceiling) this.relieve();
    this.skip(record, number);
    return this.packet.start(record, number);
  }

  /** Passes over a record, of which only the time and the place then count. */
  skip(record: CaptureRecord, number: number = this.count + 1): void {
    this.previous.copy(this.latest);
    this.latest.set(record);
    this.firstTime ??= new Time(record.seconds, record.nanoseconds);
    this.count = number;
    this.ordinal++;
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

  /** Notes outcomes from now on, for a second pass. */
  startFirstPass(notes: FirstPass = new FirstPass(this.spill.pool)): void {
    this.adopt(notes, 'first');
    this.reset();
  }

  /** The second pass must be given the same records as the first. */
  startSecondPass(): void {
    this.pass = 'second';
    this.reset();
  }

  /** Makes the pass that has just been started a scan: it notes what a replay needs, and tells of its flows. */
  record(observer: FlowObserver): void {
    if (!this.firstPass) throw new TypeError('a scan is one of two passes');
    this.shared = new LatestValues(this.spill, this.losses, {
      history: this.firstPass.startHistory(),
      codec: this.codec,
    });
    this.flows.observer = observer;
  }

  /** After a scan, by this session or another: a second pass that leaves out the records that it does not depend on. */
  startReplay(scan: FirstPass | undefined = this.firstPass): void {
    if (!scan?.history) throw new TypeError('a replay needs a scan');
    this.adopt(scan, 'second');
    this.restart(new RecordedValues({ history: scan.history, codec: this.codec }));
  }

  /** The next record has this ordinal and number, and the one before it had this time. */
  seek(ordinal: number, previous: Pick<Time, 'seconds' | 'nanoseconds'> | undefined): void {
    this.count = this.ordinal = ordinal - 1;
    if (previous) this.latest.set(previous);
    else this.latest.isSet = false;
  }

  /** Forgets the flows, but not which packets were displayed. */
  forgetFlows(): void {
    this.endPacket();
    this.flows.release();
    this.flows = new FlowTable(this.spill, this.losses);
  }

  /** Forgets all packets; settings and demand stay. */
  reset(): void {
    this.restart(new LatestValues(this.spill, this.losses));
  }

  /** Tells the user of what limits have cost since the last call. */
  reportLosses(): void {
    for (const line of this.losses.take()) this.options.onWarning?.(line);
  }

  /** Gives back the temporary file. Nothing can be dissected afterwards. */
  close(): void {
    this.spill.close();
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

  private adopt(firstPass: FirstPass, pass: 'first' | 'second'): void {
    if (firstPass !== this.firstPass) this.codec = codecBetweenSessions(firstPass.vocabulary, this.registry);
    this.firstPass = firstPass;
    this.pass = pass;
  }

  private restart(shared: SharedValues): void {
    // The second pass meets the same limits again.
    if (this.pass === 'second') this.losses.take();
    this.forgetFlows();
    this.shared.release();
    this.shared = shared;
    this.states = new Map();
    this.firstPass?.hindsight.rewind();
    this.firstTime = undefined;
    this.latest.isSet = this.previous.isSet = this.previousDisplayed.isSet = false;
    this.count = this.ordinal = this.displayedBytes = 0;
  }

  private endPacket(): void {
    for (const task of this.afterPacket.splice(0)) task();
  }

  private relieve(): void {
    const { spill } = this;
    spill.relieve();
    if (spill.diskBudget !== Infinity) this.reportLosses();
    if (spill.weight > Math.max(spill.budget, NOTABLE_WEIGHT))
      this.warn("The memory budget is exceeded by state that cannot go to disk: a plugin's, or that of one busy flow.");
  }
}
