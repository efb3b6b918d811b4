import type { FileDescription } from './formats/format.ts';
import { findInt64, findOption, InterfaceOption } from './options.ts';
import type { CaptureRecord, Interface, InterfaceStatistics } from './record.ts';
import type { CaptureWriter } from './writer.ts';

export interface CopyOptions {
  /** Relabels every packet and interface. */
  encap?: number;
  discardSecrets?: boolean;
  /** Where an interface of the source goes; by default it is added. */
  place?(link: Interface): number;
  /** Packets of later sections keep their interface numbers where that changes neither their bytes nor times. */
  keepsNumbers?: boolean;
}

function haveSameFraming(one: Interface, other: Interface): boolean {
  const clock = ({ options }: Interface): string =>
    `${findOption(options, InterfaceOption.resolution)?.[0] ?? 6} ${findInt64(options, InterfaceOption.offset) ?? 0}`;
  return one.encap === other.encap && one.fcsLength === other.fcsLength && clock(one) === clock(other);
}

/** Copies records from one file to another, along with the interfaces and secrets that come before them. */
export class Copier {
  readonly writer: CaptureWriter;
  private readonly source: FileDescription;
  private readonly options: CopyOptions;
  private readonly places = new Map<Interface, number>();
  private secretsCopied = 0;
  /** The interface of the last packet, and its place: runs of packets share one. */
  private lastLink: Interface | undefined = undefined;
  private lastPlace: number | undefined = undefined;

  constructor(source: FileDescription, writer: CaptureWriter, options: CopyOptions = {}) {
    this.source = source;
    this.writer = writer;
    this.options = options;
  }

  /** Writes the interfaces and secrets that the source has met since the last call. */
  catchUp(): void {
    const { source, writer, places } = this;
    const { encap, discardSecrets, place } = this.options;
    while (places.size < source.interfaces.length) {
      const link = source.interfaces[places.size];
      places.set(link, place?.(link) ?? writer.addInterface({ ...link, encap: encap ?? link.encap }));
    }
    for (; this.secretsCopied < source.secrets.length; this.secretsCopied++) {
      if (!discardSecrets) writer.blocks.addSecrets?.(source.secrets[this.secretsCopied]);
    }
  }

  write(record: CaptureRecord): void {
    const { interfaces } = this.source;
    this.catchUp();
    const link = record.interface ?? (interfaces.length > 0 ? interfaces[0] : undefined);
    if (link !== this.lastLink) {
      this.lastLink = link;
      this.lastPlace = link && this.placeOf(link, record.interfaceId);
    }
    record.encap = this.options.encap ?? record.encap;
    this.writer.write(record, this.lastPlace);
  }

  /** Does nothing for an interface of another source. */
  writeStatistics({ link, seconds, nanoseconds, options }: InterfaceStatistics): void {
    this.catchUp();
    const place = this.places.get(link);
    if (place !== undefined) this.writer.blocks.addStatistics?.(place, seconds, nanoseconds, options);
  }

  private placeOf(link: Interface, id: number): number | undefined {
    const namesake: Interface | undefined = this.source.interfaces[id];
    return this.places.get(this.options.keepsNumbers && namesake && haveSameFraming(namesake, link) ? namesake : link);
  }
}
