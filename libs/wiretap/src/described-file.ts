import { Encap } from './encaps.ts';
import type { FileDescription, Format } from './formats/format.ts';
import { pcap } from './formats/registry.ts';
import type { BlockOption, Interface, Secrets } from './record.ts';

/** A description as it is before a format has filled it in. */
export class DescribedFile implements FileDescription {
  format: Format = pcap;
  encap: number = Encap.unknown;
  precision = -2;
  snapLength = 0;
  readonly sections: (readonly BlockOption[])[] = [];
  readonly interfaces: Interface[] = [];
  readonly secrets: Secrets[] = [];
}
