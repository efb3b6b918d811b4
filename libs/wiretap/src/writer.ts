import { UserError, versionLine } from '@dorsal/system';
import { describeEncap, Encap, largestPacket } from './encaps.ts';
import { nameOf } from './errors.ts';
import type { Format, RecordWriter } from './formats/format.ts';
import { pcapng } from './formats/registry.ts';
import { type Compression, compressing, compressionOfPath } from './io/compression.ts';
import { OutputBuffer } from './io/output.ts';
import { type ByteSink, fileSink } from './io/sink.ts';
import { findOption, InterfaceOption, numberOption, SectionOption, textOption } from './options.ts';
import type { BlockOption, CaptureRecord, Interface } from './record.ts';

export interface CreateOptions {
  /** pcapng by default. */
  format?: Format;
  /** Of every packet, or `Encap.perPacket`. */
  encap: number;
  snapLength?: number;
  sectionOptions?: readonly BlockOption[];
  /** The tool's title, recorded as the writer unless the options name one. */
  application?: string;
  /** By default, what the path's extension says. */
  compression?: Compression | 'none';
  /** Where the bytes go, if not to the file at the path. */
  sink?: ByteSink;
}

export function newInterface(encap: number, precision: number, snapLength: number = largestPacket(encap)): Interface {
  return {
    encap,
    snapLength,
    precision,
    options: precision === 6 ? [] : [numberOption(InterfaceOption.resolution, precision, 1)],
  };
}

export class CaptureWriter {
  readonly format: Format;
  readonly interfaces: Interface[] = [];
  /** For what only some formats hold: secrets, names and statistics. */
  readonly blocks: RecordWriter;
  private readonly encap: number;
  private readonly output: OutputBuffer;

  /** `-` is standard output. Nothing is created if the format cannot hold such packets. */
  constructor(path: string, options: CreateOptions) {
    const { format = pcapng, encap, snapLength = 0, application, compression = compressionOfPath(path) } = options;
    const refuse = (why: string): Error =>
      new UserError(`The ${nameOf(path, 'output')} can't be written as ${format.name}: ${why}.`);
    if (!format.canWrite(encap)) {
      const what =
        encap === Encap.perPacket ? 'packets of several link types' : `${describeEncap(encap).title} packets`;
      throw refuse(`that format cannot hold ${what}`);
    }
    const sink = compressing(options.sink ?? fileSink(path), compression);
    if (format.rewrites && !sink.rewrite) throw refuse('that format needs a plain file, not a pipe or compression');
    const sectionOptions = [...(options.sectionOptions ?? [])];
    if (application && !findOption(sectionOptions, SectionOption.application)) {
      sectionOptions.push(textOption(SectionOption.application, versionLine(application)));
    }
    this.format = format;
    this.encap = encap;
    this.output = new OutputBuffer(sink, path);
    this.blocks = format.create(this.output, { encap, snapLength, sectionOptions });
  }

  /** Before compression. */
  get size(): number {
    return this.output.size;
  }

  /** Returns the number by which `write` knows it. */
  addInterface(link: Interface): number {
    this.blocks.addInterface?.(link);
    return this.interfaces.push(link) - 1;
  }

  /** Without `link`, the packet goes on the first interface of its link type, which is added if need be. */
  write(record: CaptureRecord, link?: number): void {
    if (this.format === pcapng) {
      this.blocks.write(record, link ?? this.interfaceFor(record));
      return;
    }
    if (record.kind !== 'packet') throw this.output.cannotHold('a record that is not a packet');
    if (record.encap !== this.encap && this.encap !== Encap.perPacket)
      throw this.output.cannotHold('packets of several link types');
    this.blocks.write(record, 0);
  }

  flush(): void {
    this.output.flush();
  }

  close(): void {
    this.blocks.finish?.();
    this.output.close();
  }

  private interfaceFor({ kind, encap, precision }: CaptureRecord): number {
    if (kind !== 'packet') return 0;
    const known = this.interfaces.findIndex((link) => link.encap === encap);
    return known >= 0 ? known : this.addInterface(newInterface(encap, precision));
  }
}

export function createCapture(path: string, options: CreateOptions): CaptureWriter {
  return new CaptureWriter(path, options);
}
