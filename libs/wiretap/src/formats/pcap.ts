/** pcap, and the variants that give each record a longer header. */
import { Encap, encapOfLinkType, largestPacket, linkTypeOf } from '../encaps.ts';
import type { InputBuffer } from '../io/input.ts';
import type { OutputBuffer } from '../io/output.ts';
import { InterfaceOption, numberOption } from '../options.ts';
import type { Interface } from '../record.ts';
import type { FileDescription, FileHeader, Format, ReadRecord, RecordWriter } from './format.ts';
import { PSEUDO_CODECS, pseudoHeaderBytes, takePseudoHeader } from './pseudo-headers.ts';

const Magic = { micro: 0xa1b2c3d4, nano: 0xa1b23c4d, modified: 0xa1b2cd34 } as const;
const FILE_HEADER = 24;
const HAS_FCS_LENGTH = 0x04000000;
const RECORDS_TO_JUDGE = 100;
const RECORDS_TO_AWAIT = 3;
const MOST_ON_THE_WIRE = 1 << 27;
const SECONDS_A_DAY = 86_400;

interface Variant extends Format {
  readonly magic: number;
  readonly recordHeader: number;
}

const scaleOf = ({ magic }: Variant): number => (magic === Magic.nano ? 1 : 1000);

/**
 * Whether the last bytes of a small file, from `at`, are the start of a record. They may instead be what a longer
 * header leaves over, if they are as many, and do not begin with a time near that of the record before.
 */
function isCutHeader({ view, end }: InputBuffer, at: number, little: boolean, lastSecond: number): boolean {
  return (end - at !== 4 && end - at !== 8) || Math.abs(view.getUint32(at, little) - lastSecond) < SECONDS_A_DAY;
}

/** Whether the records that have arrived make sense with this variant's header. */
function fits(input: InputBuffer, variant: Variant, little: boolean, most: number): boolean {
  let lastSecond = 0;
  for (let offset = 0, judged = 0; judged < RECORDS_TO_JUDGE && input.pos + offset < input.end; judged++) {
    // A pipe is waited on only for the rest of a record that has begun, and only for the first few.
    const mayWait = judged < RECORDS_TO_AWAIT;
    if (mayWait) input.has(offset + variant.recordHeader);
    const { view } = input;
    const at = input.pos + offset;
    if (at + variant.recordHeader > input.end) return !mayWait || isCutHeader(input, at, little, lastSecond);
    lastSecond = view.getUint32(at, little);
    const captured = view.getUint32(at + 8, little);
    const length = view.getUint32(at + 12, little);
    if (view.getUint32(at + 4, little) * scaleOf(variant) >= 1e9 || captured > most) return false;
    if (captured > length || length > MOST_ON_THE_WIRE || (length === 0 && judged > 0)) return false;
    offset += variant.recordHeader + captured;
    if (mayWait) input.has(offset);
  }
  return true;
}

/** Before version 2.4 the two lengths came in either order. `input` is at the file header. */
function maySwapLengths({ view, pos }: InputBuffer, little: boolean): boolean {
  const major = view.getUint16(pos + 4, little);
  return major === 2 ? view.getUint16(pos + 6, little) < 4 : major === 543;
}

function recordReader(
  input: InputBuffer,
  variant: Variant,
  little: boolean,
  link: Interface,
  swapsLengths: boolean,
): ReadRecord {
  const { recordHeader } = variant;
  const { encap, precision, fcsLength = -1 } = link;
  const scale = scaleOf(variant);
  const most = largestPacket(encap);
  const codec = PSEUDO_CODECS[encap];
  return (record) => {
    if (!input.has(recordHeader)) {
      if (input.has(1)) throw input.cutShort();
      return false;
    }
    const { view, pos } = input;
    let captured = view.getUint32(pos + 8, little);
    let length = view.getUint32(pos + 12, little);
    if (swapsLengths && captured > length) [captured, length] = [length, captured];
    if (captured > most) throw input.damaged(`pcap: File has ${captured}-byte packet, bigger than maximum of ${most}`);
    record.seconds = view.getUint32(pos, little);
    record.nanoseconds = view.getUint32(pos + 4, little) * scale;
    record.fileOffset = input.offset;
    input.need(recordHeader + captured);
    record.buffer = input.buffer;
    record.start = input.pos + recordHeader;
    record.capturedLength = captured;
    record.length = length;
    record.encap = encap;
    record.precision = precision;
    record.fcsLength = fcsLength;
    input.pos += recordHeader + captured;
    if (codec) takePseudoHeader(record, codec, input);
    return true;
  };
}

function open(input: InputBuffer, file: FileDescription): ReadRecord | undefined {
  if (!input.has(4)) return undefined;
  const withMagic = (little: boolean): Variant[] =>
    PCAP_FORMATS.filter(({ magic }) => magic === input.view.getUint32(input.pos, little));
  const little = withMagic(true).length > 0;
  const candidates = withMagic(little);
  if (candidates.length === 0) return undefined;
  input.need(FILE_HEADER);
  const { view, pos } = input;
  const major = view.getUint16(pos + 4, little);
  if (major < 2) throw input.unsupported(`pcap: major version ${major} unsupported`);
  const network = view.getUint32(pos + 20, little);
  const encap = encapOfLinkType(network & 0xffff);
  file.snapLength = view.getUint32(pos + 16, little);
  const swapsLengths = maySwapLengths(input, little);
  input.advance(FILE_HEADER);
  const variant = candidates.find((each) => fits(input, each, little, largestPacket(encap))) ?? candidates[0];
  const isNano = variant.magic === Magic.nano;
  const link: Interface = {
    encap,
    snapLength: file.snapLength || largestPacket(encap),
    precision: isNano ? 9 : 6,
    fcsLength: network & HAS_FCS_LENGTH ? (network >>> 28) * 2 : undefined,
    options: isNano ? [numberOption(InterfaceOption.resolution, 9, 1)] : [],
  };
  Object.assign(file, { format: variant, encap, precision: link.precision });
  file.sections.push([]);
  file.interfaces.push(link);
  return recordReader(input, variant, little, link, swapsLengths);
}

function reopen(variant: Variant, input: InputBuffer, file: FileDescription): ReadRecord {
  input.need(FILE_HEADER);
  const little = input.view.getUint32(input.pos, true) === variant.magic;
  return recordReader(input, variant, little, file.interfaces[0], maySwapLengths(input, little));
}

function create(variant: Variant, output: OutputBuffer, { encap, snapLength }: FileHeader): RecordWriter {
  const header = [variant.magic, 2 | (4 << 16), 0, 0, snapLength || largestPacket(encap), linkTypeOf(encap) ?? 0];
  output.write(new Uint8Array(Uint32Array.from(header).buffer));
  const { recordHeader } = variant;
  const scale = scaleOf(variant);
  const codec = PSEUDO_CODECS[encap];
  return {
    write(record) {
      const { start, capturedLength, seconds } = record;
      if (seconds < 0 || seconds > 0xffffffff) throw output.cannotHold('a time before 1970 or after 2106');
      const pseudo = codec && pseudoHeaderBytes(record, codec);
      const extra = pseudo ? pseudo.length : 0;
      const at = output.reserve(recordHeader + extra + capturedLength);
      const { view, buffer } = output;
      view.setUint32(at, seconds, true);
      view.setUint32(at + 4, record.nanoseconds / scale, true);
      view.setUint32(at + 8, capturedLength + extra, true);
      view.setUint32(at + 12, record.length + extra, true);
      for (let spare = 16; spare < recordHeader; spare += 4) view.setUint32(at + spare, 0);
      if (pseudo) buffer.set(pseudo, at + recordHeader);
      record.buffer.copy(buffer, at + recordHeader + extra, start, start + capturedLength);
    },
  };
}

function variantOf(name: string, kind: string, magic: number, recordHeader: number): Variant {
  const variant: Variant = {
    name,
    title: `${kind} - ${magic === Magic.nano ? 'nanosecond ' : ''}pcap`,
    magic,
    recordHeader,
    open,
    reopen: (input, file) => reopen(variant, input, file),
    canWrite: (encap) => encap !== Encap.perPacket && linkTypeOf(encap) !== undefined,
    create: (output, header) => create(variant, output, header),
  };
  return variant;
}

/** Of those with the same magic number, the likelier comes first. */
export const PCAP_FORMATS: readonly Variant[] = [
  variantOf('pcap', 'Wireshark/tcpdump/...', Magic.micro, 16),
  variantOf('nsecpcap', 'Wireshark/tcpdump/...', Magic.nano, 16),
  variantOf('modpcap', 'Modified tcpdump', Magic.modified, 24),
  variantOf('rh6_1pcap', 'RedHat 6.1 tcpdump', Magic.micro, 24),
  variantOf('nokiapcap', 'Nokia tcpdump', Magic.micro, 20),
  variantOf('suse6_3pcap', 'SuSE 6.3 tcpdump', Magic.modified, 28),
];
