/** The capture loop: it takes packets from each source in turn and writes them, until something says stop. */
import type { OpenOptions } from '@dorsal/wiretap';
import type { Origin } from './interfaces.ts';
import { type Wait, waiterFor } from './native/poll.ts';
import { CaptureOutput, type OutputPlan } from './output/output.ts';
import { wallClock } from './output/series.ts';
import type { CaptureSettings } from './settings.ts';
import { Device } from './sources/device.ts';
import { Handle } from './sources/handle.ts';
import type { Losses, Source } from './sources/source.ts';
import type { System } from './system.ts';

/** The most packets from one source before the others, and signals, get their turn. */
const BATCH = 8192;
const LONGEST_WAIT_MS = 100;
const LONGEST_LATENCY_MS = 50;
/** The kernel's timer can take two periods to hand a packet over; the third is for us. */
const LATENCIES_AN_UPDATE = 3;

export interface CaptureListener {
  file(path: string): void;
  /** After each round, with the number of packets so far. */
  progress(packets: number): void;
}

export interface SourceCounts {
  readonly origin: Origin;
  readonly received: number;
  readonly losses: Losses;
}

export class Capture {
  packets = 0;
  private sources: Source[] = [];
  private readonly received: number[];
  /** Host names from pipes that are yet to be written. */
  private readonly names: [Uint8Array, string][] = [];
  private output: CaptureOutput | undefined;
  private waitForDevices: Wait | undefined;
  private hasPipes = false;
  private resume: (() => void) | undefined;
  private startedAt = 0;
  /** Later packets are left out. */
  private stopAt = Infinity;
  private readonly latency: number;
  private readonly origins: readonly Origin[];
  private readonly settings: CaptureSettings;
  private readonly system: System;

  constructor(origins: readonly Origin[], settings: CaptureSettings, system: System) {
    this.origins = origins;
    this.settings = settings;
    this.system = system;
    this.received = origins.map(() => 0);
    this.latency = Math.min(Math.floor(settings.updateMilliseconds / LATENCIES_AN_UPDATE) || 1, LONGEST_LATENCY_MS);
  }

  /** What has been captured by now is still written. */
  stop(): void {
    this.stopAt = Math.min(this.stopAt, Date.now() + 1);
    this.wake();
  }

  /** All that needs privileges, which are then given up. */
  openInterfaces(): void {
    const { origins, system, latency } = this;
    const devices = origins.flatMap((origin) =>
      origin.isPipe ? [] : new Device(new Handle(system.pcap, origin, latency)),
    );
    system.dropPrivileges();
    if (devices.length > 0)
      this.waitForDevices = waiterFor(system.ffi, () => devices.map(({ descriptor }) => descriptor));
    this.sources = devices;
  }

  /** Waits for each pipe's header. Returns false if the capture was stopped first. */
  async openPipes(): Promise<boolean> {
    const origins = this.origins.filter(({ isPipe }) => isPipe);
    this.hasPipes = origins.length > 0;
    if (!this.hasPipes) return true;
    const { Pipe } = await import('./sources/pipe.ts');
    const relaying: OpenOptions = {
      onStatistics: (statistics) => this.output?.series.current?.addStatistics(statistics),
      onName: (address, name) => this.names.push([Uint8Array.from(address), name]),
    };
    const pipes = origins.map((origin) => new Pipe(origin, this.system, this.wake, relaying));
    // Each is read from the start, since one program may be writing to several.
    while (pipes.filter((pipe) => !pipe.readHeader()).length > 0) {
      if (this.stopAt < Infinity) return false;
      await this.pause(LONGEST_WAIT_MS);
    }
    const place = ({ origin }: Source): number => this.origins.indexOf(origin);
    this.sources = [...this.sources, ...pipes].sort((one, other) => place(one) - place(other));
    return true;
  }

  /** Whatever goes wrong, the file is closed with all that came before. */
  async run(plan: OutputPlan, listener: CaptureListener): Promise<void> {
    const output = new CaptureOutput(plan, this.settings.files, this.sources, listener.file, this.wake);
    output.series.file(wallClock());
    this.output = output;
    this.startedAt = Date.now();
    this.stopAt = Math.min(this.stopAt, this.startedAt + (this.settings.stopSeconds ?? Infinity) * 1000);
    try {
      for (let isLast = false; !isLast && !this.isComplete(output); ) {
        const isOverdue = Date.now() >= this.stopAt + (this.waitForDevices ? this.latency * LATENCIES_AN_UPDATE : 0);
        const hasMore = this.takeRound(output);
        listener.progress(this.packets);
        isLast = isOverdue && (!hasMore || !this.waitForDevices);
        if (!isLast && !this.isComplete(output)) await this.idle(output, hasMore);
      }
    } finally {
      await this.finish(output);
    }
  }

  /** Undefined if the capture never began. */
  counts(): SourceCounts[] | undefined {
    if (!this.output) return undefined;
    return this.sources.map((source, index) => ({
      origin: source.origin,
      received: this.received[index],
      losses: source.losses() ?? { buffer: 0, driver: 0 },
    }));
  }

  private readonly wake = (): void => this.resume?.();

  private pause(milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, milliseconds);
      this.resume = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  private isComplete({ series }: CaptureOutput): boolean {
    return (
      series.isDone || this.packets === this.settings.stopPackets || this.sources.every(({ hasEnded }) => hasEnded)
    );
  }

  /** Returns whether a source may have more at once. */
  private takeRound(output: CaptureOutput): boolean {
    let hasMore = false;
    const now = wallClock();
    for (let index = 0; index < this.sources.length; index++) {
      const most = Math.min(BATCH, output.room(this.packets), (this.settings.stopPackets ?? Infinity) - this.packets);
      if (this.take(index, most, output, now) === most) hasMore = true;
    }
    const { series } = output;
    // Asking for the file also starts the next one when its time has come.
    const isEnding = this.isComplete(output) || now * 1000 >= this.stopAt;
    const file = isEnding ? series.current : series.file(now);
    file?.writer.blocks.addNames?.(this.names.splice(0));
    file?.writer.flush();
    return hasMore;
  }

  private take(index: number, most: number, { series }: CaptureOutput, now: number): number {
    const source = this.sources[index];
    const cutoff = source.origin.isPipe ? Infinity : this.stopAt;
    const fileTime = Math.min(now, this.stopAt / 1000 - 0.001);
    let taken = 0;
    for (; taken < most && !series.isDone; taken++) {
      const record = source.next();
      if (!record || record.seconds * 1000 + record.nanoseconds / 1e6 > cutoff) break;
      const file = series.file(fileTime);
      if (series.isDone) break;
      file.write(index, record);
      this.packets++;
      this.received[index]++;
      series.count();
    }
    return taken;
  }

  /** Waiting for interfaces blocks the event loop, so it is brief while a pipe needs that. */
  private idle(output: CaptureOutput, hasMore: boolean): Promise<void> {
    const longest = Math.max(1, Math.min(LONGEST_WAIT_MS, Math.ceil(Math.abs(this.stopAt - Date.now()))));
    if (output.room(this.packets) <= 0) return this.pause(longest);
    if (!hasMore && !this.waitForDevices) return this.pause(longest);
    if (!hasMore) this.waitForDevices?.(this.hasPipes || output.isBehind ? 1 : longest);
    return new Promise((resolve) => setImmediate(resolve));
  }

  private async finish(output: CaptureOutput): Promise<void> {
    const times = { start: this.startedAt, end: Date.now() };
    this.sources.forEach((source, index) => {
      const losses = source.losses();
      const tally = losses && { ...times, received: this.received[index], dropped: losses.buffer + losses.driver };
      if (tally) output.series.current?.addTally(source.file.interfaces[0], tally);
    });
    output.series.close();
    while (output.isBehind) await this.pause(LONGEST_WAIT_MS);
  }
}
