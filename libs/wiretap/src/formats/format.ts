import type { InputBuffer } from '../io/input.ts';
import type { OutputBuffer } from '../io/output.ts';
import type { BlockOption, CaptureRecord, Interface, InterfaceStatistics, Secrets } from '../record.ts';

export interface SectionStart {
  readonly offset: number;
  readonly isLittleEndian: boolean;
  /** How many interfaces the sections before it have. */
  readonly firstInterface: number;
}

/** Where the blocks that describe a file are, in a format that has them among its records. */
export interface Landmarks {
  readonly sections: SectionStart[];
  readonly names: number[];
  readonly secrets: number[];
}

/** What is known of a file so far. A format's reader fills it in, and adds to it as it goes. */
export interface FileDescription {
  format: Format;
  /** `Encap.perPacket` if it varies; `precision` is then -1 if that does. */
  encap: number;
  precision: number;
  /** 0 if the file declares none. */
  snapLength: number;
  /** The options of each section; a format without sections has one. */
  readonly sections: (readonly BlockOption[])[];
  /** Those of all sections, in order. */
  readonly interfaces: Interface[];
  readonly secrets: Secrets[];
  /** Kept only by a reader that seeks. */
  readonly landmarks?: Landmarks;
  /** Told of each name that the file gives an IPv4 or IPv6 address. */
  onName?(address: Uint8Array, name: string): void;
  /** Told of the counts that the file gives for an interface. */
  onStatistics?(statistics: InterfaceStatistics): void;
}

export type MappedFile = FileDescription & { readonly landmarks: Landmarks };

/** Fills in the next record; false at the end. */
export type ReadRecord = (record: CaptureRecord) => boolean;

export interface FileHeader {
  readonly encap: number;
  readonly snapLength: number;
  readonly sectionOptions: readonly BlockOption[];
}

/** What a format cannot hold, it leaves out of this. */
export interface RecordWriter {
  /** `link` counts the interfaces added so far. */
  write(record: CaptureRecord, link: number): void;
  addInterface?(link: Interface): void;
  addSecrets?(secrets: Secrets): void;
  addNames?(names: Iterable<readonly [address: Uint8Array, name: string]>): void;
  addStatistics?(link: number, seconds: number, nanoseconds: number, options: readonly BlockOption[]): void;
  finish?(): void;
}

export interface Format {
  /** As `-F` spells it. */
  readonly name: string;
  readonly title: string;
  /** Its header is filled in last, so the output cannot be a pipe or compressed. */
  readonly rewrites?: boolean;
  /** Undefined, with nothing consumed, if the file is not this format's. Throws if it is, and is broken. */
  open(input: InputBuffer, file: FileDescription): ReadRecord | undefined;
  /**
   * A second reader of a file that `open` has described, made with `input` at the file's start. Before each call
   * `input` is moved to the `fileOffset` of a record. It leaves the description alone.
   */
  reopen(input: InputBuffer, file: MappedFile): ReadRecord;
  /** With landmarks: reads on from the block that `input` is at, the first that has not been read. */
  readOn?(input: InputBuffer, file: MappedFile): ReadRecord;
  /** With landmarks: takes in the names or secrets of the block that `input` is at. */
  recall?(input: InputBuffer, file: MappedFile): void;
  canWrite(encap: number): boolean;
  create(output: OutputBuffer, header: FileHeader): RecordWriter;
}
