import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import {
  CaptureRecord,
  createCapture,
  Encap,
  findInt64,
  MemorySink,
  openCapture,
  pcap,
  StatisticsOption,
} from '@dorsal/wiretap';

/** What a capture file holds, for comparing. */
export function captured(path: string) {
  const counts = [];
  const reader = openCapture(path, {
    onStatistics: ({ options }) =>
      counts.push({
        received: findInt64(options, StatisticsOption.received),
        dropped: findInt64(options, StatisticsOption.dropped),
      }),
  });
  const packets = [];
  for (let record = reader.next(); record; record = reader.next()) {
    const { length, seconds, nanoseconds } = record;
    packets.push({ bytes: Buffer.from(record.bytes()), length, seconds, nanoseconds, link: record.interface?.name });
  }
  reader.close();
  const links = reader.interfaces;
  return {
    format: reader.format.name,
    section: reader.sections[0],
    links,
    counts,
    packets,
    frames: packets.map(({ bytes }) => bytes),
  };
}

/** The number of packets in each file of a series, by the file's number. */
export function seriesCounts(folder: string) {
  const files = readdirSync(folder).flatMap((name) =>
    [/_(\d{5})_\d{14}\./.exec(name)].filter((match) => match !== null),
  );
  return Object.fromEntries(
    files.map((match) => [Number(match[1]), captured(join(folder, match.input)).packets.length]),
  );
}

/** A capture of Ethernet frames, one a second. */
export function captureBytes(frames: Buffer[], format = pcap) {
  const sink = new MemorySink();
  const writer = createCapture('memory', { format, encap: Encap.ether, sink });
  const record = Object.assign(new CaptureRecord(), { encap: Encap.ether, seconds: 1_700_000_000 });
  for (const frame of frames) {
    record.setBytes(frame);
    record.length = frame.length;
    writer.write(record);
    record.seconds++;
  }
  writer.close();
  return sink.bytes();
}
