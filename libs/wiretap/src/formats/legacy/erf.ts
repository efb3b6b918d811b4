/** Endace's Extensible Record Format. There is no file header, so a file is known by records that make sense. */
import { crc32 } from 'node:zlib';
import { Encap } from '../../encaps.ts';
import type { CaptureRecord } from '../../record.ts';
import { type LegacyFormat, MAX_U16 } from './format.ts';
import type { Input } from './input.ts';
import { networks } from './networks.ts';
import type { Sink } from './sink.ts';
import { struct, u8, u16, u32 } from './struct.ts';
import { setTime } from './time.ts';

const TYPE_MASK = 0x7f;
/** On the type, and on each extension header: another extension header follows. */
const EXTENDED = 0x80;
const EXTENSION_SIZE = 8;
const VARYING_LENGTH = 0x04;
const PORT_MASK = 0x03;
const ALIGNMENT = 8;
const FCS_SIZE = 4;
/** Times are fixed-point numbers of seconds, with 32 bits after the point. */
const FRACTIONS_A_SECOND = 2 ** 32;
const RECORDS_TO_PROBE = 20;
const LONGEST_GAP = 365 * 86_400;
/** A host ID extension header that names source 1 of no host. */
const HOST_ID = Buffer.from([0x11, 1, 0, 0, 0, 0, 0, 0]);

const Type = { hdlc: 1, ethernet: 2, infiniband: 21, ipv4: 22, ipv6: 23, lastAssigned: 29, padding: 48 } as const;

const ETHERNET_TYPES = [Type.ethernet, 11, 16, 20];
const MULTICHANNEL_TYPES = [5, 6, 7, 8, 9, 12, 17, 18];

const TIME = struct('little', 8, { fraction: u32(0), seconds: u32(4) });
const HEADER = struct('big', 16, { type: u8(8), flags: u8(9), recordSize: u16(10), length: u16(14) });

const TYPES = networks([
  [Type.ethernet, Encap.ether],
  [Type.hdlc, Encap.chdlc],
  [Type.hdlc, Encap.ppp],
  [Type.infiniband, Encap.infiniband],
  [Type.ipv4, Encap.rawip4],
  [Type.ipv6, Encap.rawip6],
]);

function subheaderSize(type: number): number {
  if (ETHERNET_TYPES.includes(type)) return 2;
  return MULTICHANNEL_TYPES.includes(type) ? 4 : 0;
}

/** The bytes before the packet: the record header, its extension headers and the header of its type. */
export function erfHeaderSize(record: Buffer): number {
  const { type } = HEADER.unpack(record);
  let size = HEADER.size;
  for (let more = type & EXTENDED; more; size += EXTENSION_SIZE) more = record[size] & EXTENDED;
  return size + subheaderSize(type & TYPE_MASK);
}

function recognizes(start: Buffer): boolean {
  let at = 0;
  let previous = 0;
  for (let count = 0; count < RECORDS_TO_PROBE && at + HEADER.size <= start.length; count++) {
    const record = start.subarray(at);
    const { type, recordSize } = HEADER.unpack(record);
    const { seconds } = TIME.unpack(record);
    if (recordSize < erfHeaderSize(record)) return false;
    at += recordSize;
    if ((type & TYPE_MASK) === Type.padding) continue;
    if ((type & TYPE_MASK) === 0 || (type & TYPE_MASK) > Type.lastAssigned) return false;
    if (previous > 0 && seconds > 0 && Math.abs(seconds - previous) > LONGEST_GAP) return false;
    previous = seconds;
  }
  return at > 0;
}

function readRecord(input: Input, record: CaptureRecord): boolean {
  while (!input.atEnd()) {
    if (input.peek(HEADER.size).length < HEADER.size) throw input.cutShort();
    const { type, flags, recordSize, length } = HEADER.unpack(input.peek(HEADER.size));
    if (recordSize < HEADER.size) throw input.damaged(`a record has only ${recordSize} bytes`);
    if ((type & TYPE_MASK) === Type.padding) {
      input.skip(recordSize);
      continue;
    }
    const erf = Buffer.from(input.take(erfHeaderSize(input.peek(Math.max(recordSize, HEADER.size)))));
    const captured = Math.min(recordSize - erf.length, length);
    input.readPacket(record, captured, length, recordSize - erf.length - captured);
    const { seconds, fraction } = TIME.unpack(erf);
    setTime(record, seconds, Math.round((fraction / FRACTIONS_A_SECOND) * 1e9));
    record.interfaceId = flags & PORT_MASK;
    record.pseudoHeader = { erf };
    return true;
  }
  return false;
}

/** ERF keeps Ethernet frames with their check sequence. */
function missingFcs(record: CaptureRecord): Buffer {
  const { encap, fcsLength, buffer, start, capturedLength } = record;
  const fcs = Buffer.alloc(encap === Encap.ether && fcsLength !== FCS_SIZE ? FCS_SIZE : 0);
  if (fcs.length > 0) fcs.writeUInt32LE(crc32(buffer.subarray(start, start + capturedLength)));
  return fcs;
}

function newHeader({ encap }: CaptureRecord): Buffer {
  const type = TYPES.codeOf(encap);
  const header = HEADER.pack({ type: type | EXTENDED, flags: VARYING_LENGTH });
  return Buffer.concat([header, HOST_ID, Buffer.alloc(subheaderSize(type))]);
}

function writeRecord(sink: Sink, record: CaptureRecord): void {
  const original = record.pseudoHeader?.erf;
  if (record.encap === Encap.erf && !original) throw sink.cannotHold('an ERF packet without its header');
  const header = original ? Buffer.from(original) : newHeader(record);
  const fcs = missingFcs(record);
  // Padding after a cut packet would be read as its next bytes.
  const whole = record.capturedLength >= record.length;
  const size = header.length + record.capturedLength;
  const tailSize = whole ? fcs.length + (-(size + fcs.length) & (ALIGNMENT - 1)) : 0;
  const fraction = Math.floor((record.nanoseconds * FRACTIONS_A_SECOND) / 1e9);
  TIME.pack({ fraction, seconds: record.seconds }).copy(header);
  HEADER.update(header, { recordSize: size + tailSize, length: record.length + fcs.length });
  sink.write(header);
  sink.writePacket(record);
  sink.write(Buffer.concat([fcs], tailSize));
}

export const erf: LegacyFormat = {
  name: 'erf',
  title: 'Endace ERF capture',
  extensions: ['erf'],
  recognizes,
  open: (input) => ({ encap: Encap.erf, precision: 9, next: (record) => readRecord(input, record) }),
  encaps: [Encap.erf, ...TYPES.writable, Encap.perPacket],
  maxPacket: MAX_U16 - 64,
  create: (sink) => ({ write: (record) => writeRecord(sink, record) }),
};
