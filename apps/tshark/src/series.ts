import { FileSeries } from '@dorsal/capture';
import type { Configuration } from '@dorsal/config';
import type { Packet } from '@dorsal/epan';
import type { FileDescription, InterfaceStatistics } from '@dorsal/wiretap';
import { startTap } from './layers/exporter.ts';
import type { Settings } from './settings.ts';
import { type FileSink, openSink, type PacketSink } from './writing.ts';

/** `-w` under the rules of `-a` and `-b`. Without a clock, the packets' own times count. */
export class SeriesSink implements PacketSink {
  private readonly series: FileSeries<FileSink>;
  private readonly clock: (() => number) | undefined;
  private readonly stopPackets: number | undefined;
  private written = 0;

  constructor(
    path: string,
    source: FileDescription,
    settings: Settings,
    configuration: Configuration,
    clock?: () => number,
  ) {
    if (settings.exportedLayer !== undefined) startTap(configuration.session, settings.exportedLayer);
    this.series = new FileSeries(path, settings.capture.files, (name) =>
      openSink(name, source, settings, configuration),
    );
    this.clock = clock;
    this.stopPackets = settings.packetLimit ?? settings.capture.stopPackets;
  }

  get isDone(): boolean {
    return this.series.isDone;
  }

  /** A live capture has a file, and moves on to the next in time, even while no packet comes. */
  keepOpen(): void {
    if (this.clock && this.written !== this.stopPackets) this.series.file(this.clock());
  }

  write(p: Packet): void {
    const file = this.series.file(this.clock?.() ?? p.record.seconds + p.record.nanoseconds / 1e9);
    if (this.isDone) return;
    file.write(p);
    this.written++;
    this.series.count();
  }

  addStatistics(statistics: InterfaceStatistics): void {
    this.series.current?.addStatistics(statistics);
  }

  flush(): void {
    this.series.current?.flush();
  }

  close(): void {
    if (this.written === 0 && !this.series.current) this.series.file(Date.now() / 1000);
    this.series.close();
  }
}
