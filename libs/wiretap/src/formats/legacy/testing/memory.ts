/** Legacy files in memory. */

import { Encap } from '../../../encaps.ts';
import { CaptureRecord } from '../../../record.ts';
import type { LegacyFormat } from '../format.ts';
import { LEGACY_FORMATS } from '../formats.ts';
import { Input } from '../input.ts';
import { Sink } from '../sink.ts';

export class FileFault extends Error {}

export type Packet = { data: Buffer } & Partial<CaptureRecord>;

export function writeFile(format: LegacyFormat, packets: Packet[], encap: number = Encap.ether): Buffer {
  let file = Buffer.alloc(0);
  const sink = new Sink({
    write(bytes) {
      file = Buffer.concat([file, bytes]);
    },
    rewrite: (offset, bytes) => file.set(bytes, offset),
    cannotHold: (what) => new FileFault(what),
  });
  const writer = format.create(sink, encap);
  for (const { data, ...rest } of packets) {
    const sizes = { capturedLength: data.length, length: data.length };
    writer.write(Object.assign(new CaptureRecord(), { buffer: data, encap, ...sizes, ...rest }));
  }
  writer.finish?.();
  return file;
}

export function formatOf(file: Buffer): LegacyFormat | undefined {
  return LEGACY_FORMATS.find((format) => format.recognizes(file));
}

export function readFile(file: Buffer, format = formatOf(file)!) {
  const stream = {
    offset: 0,
    peek: (size: number) => file.subarray(stream.offset, stream.offset + size),
    advance(size: number) {
      stream.offset += size;
    },
    cutShort: () => new FileFault('cut short'),
    damaged: (detail: string) => new FileFault(detail),
    unsupported: (detail: string) => new FileFault(detail),
  };
  const { encap, next } = format.open(new Input(stream, format.name));
  const packets: (CaptureRecord & { data: Buffer })[] = [];
  for (;;) {
    const record = Object.assign(new CaptureRecord(), { encap });
    if (!next(record)) return packets;
    const data = record.buffer.subarray(record.start, record.start + record.capturedLength);
    packets.push(Object.assign(record, { data }));
  }
}
