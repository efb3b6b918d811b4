/** What readers yield and writers take. */

export type RecordKind =
  | 'packet'
  /** A systemd journal entry. */
  | 'journal'
  /** A Sysdig event. */
  | 'syscall'
  /** A pcapng custom block. */
  | 'custom'
  /** A record that only its own file format understands. */
  | 'report';

/** A pcapng option. Numbers in `value` are little-endian, whatever the file's byte order was. */
export interface BlockOption {
  readonly code: number;
  readonly value: Uint8Array;
}

export interface Interface {
  /** The encapsulation, numbered as `frame.encap_type` shows it. */
  encap: number;
  snapLength: number;
  /** Decimal digits of a second that timestamps carry: 6 or 9, mostly. */
  precision: number;
  name?: string;
  description?: string;
  /** Bytes of frame check sequence on each packet, where the file says. */
  fcsLength?: number;
  options: BlockOption[];
  /** How many statistics blocks have been read for it. */
  statisticsCount?: number;
}

/** What a capturer had counted on an interface by some time. */
export interface InterfaceStatistics {
  readonly link: Interface;
  readonly seconds: number;
  readonly nanoseconds: number;
  readonly options: readonly BlockOption[];
}

/** Keys for decryption, by the type of their pcapng block. */
export interface Secrets {
  readonly type: number;
  readonly data: Uint8Array;
}

export const NO_OPTIONS: readonly BlockOption[] = [];
const NO_BYTES: Buffer = Buffer.alloc(0);

/** One record. A reader reuses it, and its bytes, for the next: copy what must last. */
export class CaptureRecord {
  kind: RecordKind = 'packet';
  /** The data is `buffer[start, start + capturedLength)`. */
  buffer: Buffer = NO_BYTES;
  start = 0;
  capturedLength = 0;
  /** The length on the wire. */
  length = 0;
  hasTime = true;
  seconds = 0;
  nanoseconds = 0;
  precision = 6;
  encap = 0;
  /** Counted from 0; -1 where the format has no sections. */
  section = -1;
  /** As the file numbers it; -1 where the format has no interfaces. */
  interfaceId = -1;
  interface: Interface | undefined = undefined;
  /** Bytes of frame check sequence at the end of the data; -1 if unknown. */
  fcsLength = -1;
  /** Comments, flags, drop count and so on, as pcapng options. */
  options: readonly BlockOption[] = NO_OPTIONS;
  /** What the format knows beside the bytes, such as the direction on a serial link. */
  pseudoHeader: PseudoHeader | undefined = undefined;
  /** Where the record starts in the uncompressed file. */
  fileOffset = 0;

  bytes(): Buffer {
    return this.buffer.subarray(this.start, this.start + this.capturedLength);
  }

  /** Replaces the data, and leaves the length on the wire. */
  setBytes(bytes: Buffer): void {
    this.buffer = bytes;
    this.start = 0;
    this.capturedLength = bytes.length;
  }
}

export interface PseudoHeader {
  sent?: boolean;
  /** The bytes that came before the packet in a pcap or pcapng file. */
  raw?: Uint8Array;
  /** Of a pcapng block that is not a packet: its type, and for a custom one the enterprise that defines it. */
  blockType?: number;
  enterprise?: number;
  /** Of a Bluetooth monitor message. */
  adapter?: number;
  opcode?: number;
  /** An ERF record's headers, as the file has them. */
  erf?: Buffer;
  nettl?: NettlOrigin;
}

/** Who logged a record of an HP-UX trace. */
export interface NettlOrigin {
  subsystem: number;
  device: number;
  kind: number;
  process: number;
  user: number;
}

export const SecretsType = { tls: 0x544c534b, ssh: 0x5353484b, wireguard: 0x57474b4c } as const;
