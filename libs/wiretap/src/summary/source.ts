import type { BlockOption, CaptureRecord, Interface } from '../record.ts';
import type { EncapSummary } from './summary.ts';

/** What a summary needs of an open capture file. All but the format is read after the last record. */
export interface SummarySource {
  readonly format: { name: string; title: string };
  readonly compression?: string;
  /** -1 if it differs by packet. */
  readonly encap: number;
  readonly precision: number;
  /** 0 if the file declares none. */
  readonly snapLength: number;
  /** The options of each section header; a format without sections has one. */
  readonly sections: readonly (readonly BlockOption[])[];
  readonly interfaces: readonly Interface[];
  readonly namedIpv4: number;
  readonly namedIpv6: number;
  readonly secrets: number;
  /** How much of the stored file has been read. */
  readonly bytesRead: number;
  statisticsCount(link: Interface): number;
  describeEncap(encap: number): EncapSummary;
  /** The next record, or nothing at the end. A fault in the file is thrown as a `UserError`. */
  next(): CaptureRecord | undefined;
  isCutShort(fault: Error): boolean;
  close(): void;
}
