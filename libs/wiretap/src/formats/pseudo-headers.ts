/** Some link types put bytes before each packet in pcap and pcapng files, which do not count as the packet's. */
import { Encap } from '../encaps.ts';
import type { InputBuffer } from '../io/input.ts';
import type { CaptureRecord, PseudoHeader } from '../record.ts';

export interface PseudoCodec {
  /** The length of the header that these bytes start with. */
  length(bytes: Buffer): number;
  read?(raw: Buffer): PseudoHeader;
  /** For a record from another format. */
  make(header: PseudoHeader): Uint8Array;
}

const ERF_HEADER = 16;
const ERF_ETHERNET = [2, 11, 16, 20];
const MORE = 0x80;

function erfLength(bytes: Buffer): number {
  let length = ERF_HEADER;
  for (let more = bytes[8] & MORE; more; length += 8) more = bytes[length] & MORE;
  return length + (ERF_ETHERNET.includes(bytes[8] & ~MORE) ? 2 : 0);
}

const opaque = (size: number): PseudoCodec => ({ length: () => size, make: () => new Uint8Array(size) });

export const PSEUDO_CODECS: Readonly<Record<number, PseudoCodec | undefined>> = {
  [Encap.atmPdus]: opaque(4),
  [Encap.pppWithDirection]: {
    length: () => 1,
    read: (raw) => ({ sent: raw[0] !== 0 }),
    make: ({ sent }) => Uint8Array.of(sent ? 1 : 0),
  },
  [Encap.erf]: { length: erfLength, read: (erf) => ({ erf }), make: ({ erf }) => erf ?? new Uint8Array(ERF_HEADER) },
  [Encap.bluetoothH4Linux]: {
    length: () => 4,
    read: (raw) => ({ sent: !(raw[3] & 1) }),
    make: ({ sent }) => Uint8Array.of(0, 0, 0, sent ? 0 : 1),
  },
  [Encap.bluetoothLinuxMonitor]: {
    length: () => 4,
    read: (raw) => ({ adapter: raw.readUInt16BE(0), opcode: raw.readUInt16BE(2) }),
    make: ({ adapter = 0, opcode = 0 }) => Uint8Array.of(adapter >> 8, adapter, opcode >> 8, opcode),
  },
  // IrDA, MTP2, LAPD, SITA, I2C and NFC.
  44: opaque(16),
  75: opaque(4),
  88: opaque(16),
  100: opaque(5),
  112: opaque(5),
  140: opaque(2),
};

export function takePseudoHeader(record: CaptureRecord, codec: PseudoCodec, input: InputBuffer): void {
  const bytes = record.bytes();
  const length = codec.length(bytes);
  if (length > bytes.length)
    throw input.damaged(`a record of ${bytes.length} bytes is too short for its pseudo-header`);
  const raw = Buffer.from(bytes.subarray(0, length));
  record.pseudoHeader = { raw, ...codec.read?.(raw) };
  record.start += length;
  record.capturedLength -= length;
  record.length = Math.max(0, record.length - length);
}

export function pseudoHeaderBytes({ pseudoHeader = {} }: CaptureRecord, codec: PseudoCodec): Uint8Array {
  return pseudoHeader.raw ?? codec.make(pseudoHeader);
}
