/** What one pass over a capture file tells about it. */
import type { FileHashes } from './hashes.ts';

export interface Moment {
  seconds: number;
  nanoseconds: number;
  /** Decimal digits of a second that count. */
  precision: number;
}

export interface EncapSummary {
  id: number;
  name: string;
  title: string;
}

export interface SectionSummary {
  hardware?: string;
  operatingSystem?: string;
  application?: string;
  comments: string[];
}

export interface InterfaceSummary {
  name?: string;
  description?: string;
  encap: EncapSummary;
  hardware?: string;
  /** Bits a second. */
  speed?: number;
  snapLength: number;
  fcsLength?: number;
  precision: number;
  ticksPerSecond: number;
  /** The byte of pcapng's if_tsresol. */
  resolution?: number;
  /** Seconds. */
  timeOffset?: number;
  filter?: string;
  filterInstructions?: number;
  operatingSystem?: string;
  comment?: string;
  statistics: number;
  packets: number;
}

export interface CaptureSummary {
  path: string;
  format: { name: string; title: string };
  compression?: string;
  encap: EncapSummary;
  /** Filled in only where the link layer can differ from packet to packet. */
  packetsByEncap?: { encap: EncapSummary; packets: number }[];
  /** Digits of a second; -1 if it differs by packet, -2 if unknown. */
  precision: number;
  /** As the file's header declares it. */
  snapLength?: number;
  /** The least and most bytes kept of the packets that were cut. */
  inferredSnapLength?: { min: number; max: number };
  packets: number;
  fileSize: number;
  dataSize: number;
  /** False if any record has no time. */
  timesKnown: boolean;
  /** Missing if there are no packets or times. */
  span?: { start: Moment; end: Moment; duration: Moment };
  /** Undefined if a missing time leaves it open. */
  inOrder?: boolean;
  hashes?: FileHashes;
  sections: SectionSummary[];
  interfaces: InterfaceSummary[];
  namedIpv4: number;
  namedIpv6: number;
  secrets: number;
  packetComments: { packet: number; comment: string }[];
  /** What ended the pass early; the figures cover the records before it. */
  fault?: { message: string; cutShort: boolean };
}

export interface Averages {
  byteRate: number;
  bitRate: number;
  packetRate: number;
  packetSize: number;
}

export function toSeconds({ seconds, nanoseconds }: Moment): number {
  return seconds + nanoseconds / 1e9;
}

/** A rate is 0 where no time passed. */
export function averagesOf({ span, packets, dataSize }: CaptureSummary): Averages {
  const elapsed = span ? toSeconds(span.end) - toSeconds(span.start) : 0;
  const byteRate = elapsed > 0 ? dataSize / elapsed : 0;
  return {
    byteRate,
    bitRate: byteRate * 8,
    packetRate: elapsed > 0 ? packets / elapsed : 0,
    packetSize: packets > 0 ? dataSize / packets : 0,
  };
}
