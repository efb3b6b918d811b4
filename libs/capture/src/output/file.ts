import {
  type BlockOption,
  type CaptureRecord,
  type CaptureWriter,
  Clock,
  Copier,
  type Interface,
  type InterfaceStatistics,
  numberOption,
  StatisticsOption,
} from '@dorsal/wiretap';
import type { Source } from '../sources/source.ts';
import type { SeriesFile } from './series.ts';

export interface Tally {
  readonly received: number;
  readonly dropped: number;
  /** In milliseconds. */
  readonly start: number;
  readonly end: number;
}

const split = (milliseconds: number): [seconds: number, nanoseconds: number] => [
  Math.floor(milliseconds / 1000),
  (milliseconds % 1000) * 1e6,
];

function timeOption(code: number, link: Interface, milliseconds: number): BlockOption {
  const clock = new Clock(link);
  clock.encode(...split(milliseconds));
  return { code, value: new Uint8Array(Uint32Array.of(clock.high, clock.low).buffer) };
}

/** One file, which holds the packets of all sources. */
export class CaptureFile implements SeriesFile {
  readonly writer: CaptureWriter;
  private readonly copiers: Copier[];

  constructor(writer: CaptureWriter, sources: readonly Source[]) {
    this.writer = writer;
    this.copiers = sources.map(({ file }) => new Copier(file, writer));
    for (const copier of this.copiers) copier.catchUp();
    writer.flush();
  }

  get size(): number {
    return this.writer.size;
  }

  write(source: number, record: CaptureRecord): void {
    this.copiers[source].write(record);
  }

  addStatistics(statistics: InterfaceStatistics): void {
    for (const copier of this.copiers) copier.writeStatistics(statistics);
  }

  addTally(link: Interface, { received, dropped, start, end }: Tally): void {
    const [seconds, nanoseconds] = split(end);
    const options = [
      timeOption(StatisticsOption.start, link, start),
      timeOption(StatisticsOption.end, link, end),
      numberOption(StatisticsOption.received, received, 8),
      numberOption(StatisticsOption.dropped, dropped, 8),
    ];
    this.addStatistics({ link, seconds, nanoseconds, options });
  }

  close(): void {
    for (const copier of this.copiers) copier.catchUp();
    this.writer.close();
  }
}
