import { Encap, encapOfLinkType, largestPacket } from '../../encaps.ts';
import type { InputBuffer } from '../../io/input.ts';
import { findOption, findText, InterfaceOption, numberOption, PacketOption } from '../../options.ts';
import { type BlockOption, type CaptureRecord, type Interface, NO_OPTIONS, type RecordKind } from '../../record.ts';
import { lastStartingBy } from '../../search.ts';
import { Clock } from '../../ticks.ts';
import type { FileDescription, MappedFile, ReadRecord, SectionStart } from '../format.ts';
import { PSEUDO_CODECS, type PseudoCodec, takePseudoHeader } from '../pseudo-headers.ts';
import {
  BLOCK_FRAME,
  Block,
  BYTE_ORDER_MAGIC,
  COPYABLE_OPTIONS,
  LOCAL_OPTIONS,
  NameRecord,
  NUMERIC_OPTIONS,
  PACKET_HEADER,
  padded,
  SYSDIG_EVENTS,
} from './blocks.ts';

/** The largest packet, with room for its options. */
const LARGEST_BLOCK = (1 << 27) + (1 << 17);
const NO_DROP_COUNT = 0xffff;
const SHORTEST: Readonly<Record<number, number>> = {
  [Block.section]: 28,
  [Block.interface]: 20,
  [Block.obsoletePacket]: 32,
  [Block.simplePacket]: 16,
  [Block.statistics]: 24,
  [Block.packet]: 32,
  [Block.secrets]: 20,
  [Block.custom]: 16,
  [Block.customNoCopy]: 16,
};

interface Link {
  readonly description: Interface;
  readonly clock: Clock;
  readonly most: number;
  readonly codec: PseudoCodec | undefined;
}

function linkOf(description: Interface): Link {
  const { encap } = description;
  return { description, clock: new Clock(description), most: largestPacket(encap), codec: PSEUDO_CODECS[encap] };
}

class PcapngReader {
  private section = -1;
  private little = true;
  /** Of the current section. */
  private links: Link[] = [];
  /** The current block is `input.buffer[at, end)`, less its closing length. */
  private at = 0;
  private end = 0;
  private readonly input: InputBuffer;
  private readonly file: FileDescription;

  constructor(input: InputBuffer, file: FileDescription) {
    this.input = input;
    this.file = file;
  }

  /** Reads the blocks that describe the file, up to its first record. */
  readPreamble(): void {
    const preamble: readonly number[] = [Block.interface, Block.names, Block.secrets];
    do this.readMetadata(this.takeBlock());
    while (this.isWhole() && preamble.includes(this.u32(this.input.pos)));
  }

  next(record: CaptureRecord): boolean {
    while (this.input.has(1)) {
      record.fileOffset = this.input.offset;
      const type = this.takeBlock();
      if (this.readRecord(record, type)) return true;
      this.readMetadata(type);
    }
    return false;
  }

  /** Takes up the section that the input is in, with all the interfaces that it is known to have. */
  enterSection(starts: readonly SectionStart[]): void {
    const section = lastStartingBy(starts, this.input.offset);
    const { isLittleEndian, firstInterface } = starts[section];
    if (section !== this.section) this.links = [];
    this.section = section;
    this.little = isLittleEndian;
    const { interfaces } = this.file;
    const end = section + 1 < starts.length ? starts[section + 1].firstInterface : interfaces.length;
    for (let next = firstInterface + this.links.length; next < end; next++) this.links.push(linkOf(interfaces[next]));
  }

  /** False if the next block is not a record. */
  readOne(record: CaptureRecord): boolean {
    record.fileOffset = this.input.offset;
    return this.readRecord(record, this.takeBlock());
  }

  recall(): void {
    const type = this.takeBlock();
    if (type === Block.names) this.readNames();
    else if (type === Block.secrets) this.readSecrets();
    else throw this.damaged('a block of names or secrets is no longer where it was');
  }

  private readRecord(record: CaptureRecord, type: number): boolean {
    if (type === Block.packet || type === Block.obsoletePacket) this.readPacket(record, type);
    else if (type === Block.simplePacket) this.readSimplePacket(record);
    else if (!this.readOtherRecord(record, type)) return false;
    record.section = this.section;
    return true;
  }

  /** Whether the next block is all there; a cut one is left for `next` to report. */
  private isWhole(): boolean {
    return this.input.has(BLOCK_FRAME) && this.input.has(Math.min(this.u32(this.input.pos + 4), LARGEST_BLOCK));
  }

  private u16(at: number): number {
    return this.input.view.getUint16(at, this.little);
  }

  private u32(at: number): number {
    return this.input.view.getUint32(at, this.little);
  }

  private damaged(detail: string): Error {
    return this.input.damaged(`pcapng: ${detail}`);
  }

  private takeBlock(): number {
    const { input } = this;
    input.need(BLOCK_FRAME);
    const type = this.u32(input.pos);
    if (type === Block.section) {
      this.little = input.view.getUint32(input.pos + 8, true) === BYTE_ORDER_MAGIC;
      if (this.u32(input.pos + 8) !== BYTE_ORDER_MAGIC) throw this.damaged('a section has no byte-order mark');
    }
    const length = padded(this.u32(input.pos + 4));
    if (
      length < (type === Block.packet ? PACKET_HEADER + 4 : (SHORTEST[type] ?? BLOCK_FRAME)) ||
      length > LARGEST_BLOCK
    ) {
      throw this.damaged(`a block of type ${type} cannot be ${length} bytes long`);
    }
    input.need(length);
    this.at = input.pos;
    this.end = input.pos + length - 4;
    if (padded(this.u32(this.end)) !== length)
      throw this.damaged(`a block's lengths, ${length} and ${this.u32(this.end)}, don't match`);
    input.pos += length;
    return type;
  }

  private readOptions(start: number, type: number): BlockOption[] {
    const options: BlockOption[] = [];
    for (let at = start; at + 4 <= this.end; ) {
      const code = this.u16(at);
      const length = this.u16(at + 2);
      if (code === 0) break;
      if (at + 4 + length > this.end) throw this.damaged(`an option of ${length} bytes runs past its block`);
      const value = Buffer.from(this.input.buffer.subarray(at + 4, at + 4 + length));
      if (!this.little && NUMERIC_OPTIONS[type]?.includes(code)) value.reverse();
      if (!this.little && (COPYABLE_OPTIONS.includes(code) || LOCAL_OPTIONS.includes(code)))
        value.subarray(0, 4).reverse();
      options.push({ code, value });
      at += 4 + padded(length);
    }
    return options;
  }

  private link(id: number): Link {
    if (id >= this.links.length)
      throw this.damaged(`interface ${id} is used, but the section describes ${this.links.length}`);
    return this.links[id];
  }

  private fillPacket(record: CaptureRecord, id: number, start: number, captured: number, length: number): void {
    const { description, most, codec } = this.links[id];
    if (captured > most) throw this.damaged(`a packet of ${captured} bytes is larger than the most, ${most}`);
    if (start + captured > this.end) throw this.damaged(`a block is too small for ${captured} bytes of packet data`);
    record.kind = 'packet';
    record.buffer = this.input.buffer;
    record.start = start;
    record.capturedLength = captured;
    record.length = length;
    record.encap = description.encap;
    record.precision = description.precision;
    record.interfaceId = id;
    record.interface = description;
    record.fcsLength = description.fcsLength ?? -1;
    record.options = NO_OPTIONS;
    record.pseudoHeader = undefined;
    if (codec) takePseudoHeader(record, codec, this.input);
  }

  private readPacket(record: CaptureRecord, type: number): void {
    const { at } = this;
    const id = type === Block.packet ? this.u32(at + 8) : this.u16(at + 8);
    const captured = this.u32(at + 20);
    this.link(id).clock.decode(this.u32(at + 12), this.u32(at + 16), record);
    record.hasTime = true;
    this.fillPacket(record, id, at + PACKET_HEADER, captured, this.u32(at + 24));
    const optionsAt = at + PACKET_HEADER + padded(captured);
    if (optionsAt >= this.end && type === Block.packet) return;
    const options = this.readOptions(optionsAt, Block.packet);
    const drops = type === Block.packet ? NO_DROP_COUNT : this.u16(at + 10);
    record.options = drops === NO_DROP_COUNT ? options : [...options, numberOption(PacketOption.dropCount, drops, 8)];
    const flags = findOption(options, PacketOption.flags);
    if (flags?.length === 4) record.fcsLength = (flags.readUInt32LE() >> 5) & 0xf || record.fcsLength;
  }

  private readSimplePacket(record: CaptureRecord): void {
    const length = this.u32(this.at + 8);
    const captured = Math.min(length, this.link(0).description.snapLength || length);
    this.fillPacket(record, 0, this.at + 12, captured, length);
    record.hasTime = false;
    record.seconds = record.nanoseconds = 0;
  }

  private readOtherRecord(record: CaptureRecord, blockType: number): boolean {
    const isCustom = blockType === Block.custom || blockType === Block.customNoCopy;
    let kind: RecordKind = 'custom';
    if (blockType === Block.journal) kind = 'journal';
    else if (SYSDIG_EVENTS.includes(blockType)) kind = 'syscall';
    else if (!isCustom) return false;
    const body = this.input.buffer.subarray(this.at + (isCustom ? 12 : 8), this.end);
    const micros = kind === 'journal' ? /^__REALTIME_TIMESTAMP=(\d+)$/m.exec(body.toString('latin1'))?.[1] : undefined;
    record.setBytes(body);
    Object.assign(record, {
      kind,
      length: body.length,
      hasTime: micros !== undefined,
      seconds: Math.floor(Number(micros ?? 0) / 1e6),
      nanoseconds: (Number(micros ?? 0) % 1e6) * 1000,
      precision: 6,
      fcsLength: -1,
      encap: Encap.unknown,
      interfaceId: -1,
      interface: undefined,
      options: NO_OPTIONS,
      pseudoHeader: { blockType, enterprise: isCustom ? this.u32(this.at + 8) : undefined },
    });
    return true;
  }

  /** Blocks of unknown types are passed over, as the format asks. */
  private readMetadata(type: number): void {
    const offset = this.input.offset - (this.input.pos - this.at);
    if (type === Block.section) this.readSection(offset);
    else if (type === Block.interface) this.readInterface();
    else if (type === Block.statistics) this.readStatistics();
    else if (type === Block.names) {
      this.readNames();
      this.file.landmarks?.names.push(offset);
    } else if (type === Block.secrets) {
      this.readSecrets();
      this.file.landmarks?.secrets.push(offset);
    }
  }

  private readStatistics(): void {
    const id = this.u32(this.at + 8);
    // Counted by its number in the section, as capinfos counts packets.
    const description: Interface | undefined = this.file.interfaces[id];
    if (description) description.statisticsCount = (description.statisticsCount ?? 0) + 1;
    if (!this.file.onStatistics || id >= this.links.length) return;
    const { description: link, clock } = this.links[id];
    const time = { seconds: 0, nanoseconds: 0 };
    clock.decode(this.u32(this.at + 12), this.u32(this.at + 16), time);
    const options = this.readOptions(this.at + 20, Block.statistics);
    const inOurByteOrder = options.filter(
      ({ code }) => this.little || NUMERIC_OPTIONS[Block.statistics].includes(code),
    );
    this.file.onStatistics({ link, ...time, options: inOurByteOrder });
  }

  private readSection(offset: number): void {
    const [major, minor] = [this.u16(this.at + 12), this.u16(this.at + 14)];
    if (major !== 1) throw this.input.unsupported(`pcapng: version ${major}.${minor} is unknown`);
    const { sections, interfaces, landmarks } = this.file;
    this.section = sections.push(this.readOptions(this.at + 24, Block.section)) - 1;
    landmarks?.sections.push({ offset, isLittleEndian: this.little, firstInterface: interfaces.length });
    this.links = [];
  }

  private readInterface(): void {
    const { file } = this;
    const options = this.readOptions(this.at + 16, Block.interface);
    const encap = encapOfLinkType(this.u16(this.at + 8));
    const { precision } = new Clock({ options });
    const description: Interface = {
      encap,
      snapLength: this.u32(this.at + 12),
      precision,
      name: findText(options, InterfaceOption.name),
      description: findText(options, InterfaceOption.description),
      fcsLength: findOption(options, InterfaceOption.fcsLength)?.[0],
      options,
    };
    const isFirst = file.interfaces.push(description) === 1;
    file.encap = isFirst || file.encap === encap ? encap : Encap.perPacket;
    file.precision = isFirst || file.precision === precision ? precision : -1;
    this.links.push(linkOf(description));
  }

  private readNames(): void {
    for (
      let at = this.at + 8;
      at + 4 <= this.end && this.u16(at) !== NameRecord.end;
      at += 4 + padded(this.u16(at + 2))
    ) {
      const body = this.input.buffer.subarray(at + 4, Math.min(this.end, at + 4 + this.u16(at + 2)));
      const size = this.u16(at) === NameRecord.ipv4 ? 4 : this.u16(at) === NameRecord.ipv6 ? 16 : Infinity;
      if (size > body.length) continue;
      for (const name of body.toString('utf8', size).split('\0'))
        if (name !== '') this.file.onName?.(body.subarray(0, size), name);
    }
  }

  private readSecrets(): void {
    const start = this.at + 16;
    const end = start + this.u32(this.at + 12);
    if (end > this.end) throw this.damaged('a block is too small for its secrets');
    this.file.secrets.push({ type: this.u32(this.at + 8), data: Buffer.from(this.input.buffer.subarray(start, end)) });
  }
}

export function openPcapng(input: InputBuffer, file: FileDescription): ReadRecord | undefined {
  if (!input.has(4) || input.view.getUint32(input.pos) !== Block.section || !input.has(BLOCK_FRAME)) return undefined;
  if (![true, false].some((little) => input.view.getUint32(input.pos + 8, little) === BYTE_ORDER_MAGIC))
    return undefined;
  const reader = new PcapngReader(input, file);
  reader.readPreamble();
  return (record) => reader.next(record);
}

export function reopenPcapng(input: InputBuffer, file: MappedFile): ReadRecord {
  const reader = new PcapngReader(input, file);
  return (record) => {
    reader.enterSection(file.landmarks.sections);
    return reader.readOne(record);
  };
}

function readerWithin(input: InputBuffer, file: MappedFile): PcapngReader {
  const reader = new PcapngReader(input, file);
  reader.enterSection(file.landmarks.sections);
  return reader;
}

export function readOnPcapng(input: InputBuffer, file: MappedFile): ReadRecord {
  const reader = readerWithin(input, file);
  return (record) => reader.next(record);
}

export function recallPcapng(input: InputBuffer, file: MappedFile): void {
  readerWithin(input, file).recall();
}
