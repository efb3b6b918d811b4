import { describeEncap, linkTypeOf } from '../../encaps.ts';
import type { OutputBuffer } from '../../io/output.ts';
import { COMMENT, InterfaceOption, PacketOption, SectionOption } from '../../options.ts';
import type { BlockOption, CaptureRecord, Interface, Secrets } from '../../record.ts';
import { Clock } from '../../ticks.ts';
import type { FileHeader, RecordWriter } from '../format.ts';
import { PSEUDO_CODECS, type PseudoCodec, pseudoHeaderBytes } from '../pseudo-headers.ts';
import { BLOCK_FRAME, Block, BYTE_ORDER_MAGIC, COPYABLE_OPTIONS, NameRecord, PACKET_HEADER, padded } from './blocks.ts';

const LONGEST_OPTION = 0xffff;
const NAMES_A_BLOCK = 1000;
const NO_BYTES = new Uint8Array(0);

/** An option that we do not know may hold numbers in the byte order of the file that it came from. */
const KNOWN_OPTIONS = {
  section: [COMMENT, ...Object.values(SectionOption), ...COPYABLE_OPTIONS],
  interface: [COMMENT, ...Object.values(InterfaceOption), ...COPYABLE_OPTIONS],
  packet: [COMMENT, ...Object.values(PacketOption), ...COPYABLE_OPTIONS],
};

const words = (...values: number[]): Uint8Array => new Uint8Array(Uint32Array.from(values).buffer);
const aligned = (bytes: Uint8Array): Buffer => Buffer.concat([bytes], padded(bytes.length));

function encodeOptions(options: readonly BlockOption[], known?: readonly number[]): Uint8Array {
  const kept = options.filter(({ code, value }) => value.length <= LONGEST_OPTION && (known?.includes(code) ?? true));
  if (kept.length === 0) return NO_BYTES;
  return Buffer.concat([
    ...kept.flatMap(({ code, value }) => [words(code | (value.length << 16)), aligned(value)]),
    words(0),
  ]);
}

/** Writes little-endian, in one section. */
export class PcapngWriter implements RecordWriter {
  private readonly links: { clock: Clock; codec: PseudoCodec | undefined }[] = [];
  private readonly output: OutputBuffer;

  constructor(output: OutputBuffer, { sectionOptions }: FileHeader) {
    this.output = output;
    this.block(Block.section, words(BYTE_ORDER_MAGIC, 1, -1, -1), encodeOptions(sectionOptions, KNOWN_OPTIONS.section));
  }

  addInterface(link: Interface): void {
    const linkType = linkTypeOf(link.encap);
    if (linkType === undefined) throw this.output.cannotHold(`${describeEncap(link.encap).title} packets`);
    this.block(Block.interface, words(linkType, link.snapLength), encodeOptions(link.options, KNOWN_OPTIONS.interface));
    this.links.push({ clock: new Clock(link), codec: PSEUDO_CODECS[link.encap] });
  }

  addSecrets({ type, data }: Secrets): void {
    this.block(Block.secrets, words(type, data.length), aligned(data));
  }

  addNames(names: Iterable<readonly [Uint8Array, string]>): void {
    const records: BlockOption[] = [];
    for (const [address, name] of names) {
      const code = address.length === 4 ? NameRecord.ipv4 : NameRecord.ipv6;
      records.push({ code, value: Buffer.concat([address, Buffer.from(`${name}\0`)]) });
      if (records.length === NAMES_A_BLOCK) this.block(Block.names, encodeOptions(records.splice(0)));
    }
    if (records.length > 0) this.block(Block.names, encodeOptions(records));
  }

  addStatistics(link: number, seconds: number, nanoseconds: number, options: readonly BlockOption[]): void {
    const { clock } = this.links[link];
    clock.encode(seconds, nanoseconds);
    this.block(Block.statistics, words(link, clock.high, clock.low), encodeOptions(options));
  }

  write(record: CaptureRecord, link: number): void {
    if (record.kind !== 'packet') {
      this.writeOther(record);
      return;
    }
    const { start, capturedLength } = record;
    const { clock, codec } = this.links[link];
    const pseudo = codec ? pseudoHeaderBytes(record, codec) : NO_BYTES;
    const options = record.options.length === 0 ? NO_BYTES : encodeOptions(record.options, KNOWN_OPTIONS.packet);
    const optionsAt = PACKET_HEADER + padded(pseudo.length + capturedLength);
    const length = optionsAt + options.length + 4;
    const at = this.output.reserve(length);
    const { view, buffer } = this.output;
    clock.encode(record.seconds, record.nanoseconds);
    view.setUint32(at + optionsAt - 4, 0);
    view.setUint32(at, Block.packet, true);
    view.setUint32(at + 4, length, true);
    view.setUint32(at + 8, link, true);
    view.setUint32(at + 12, clock.high, true);
    view.setUint32(at + 16, clock.low, true);
    view.setUint32(at + 20, capturedLength + pseudo.length, true);
    view.setUint32(at + 24, record.length + pseudo.length, true);
    if (pseudo.length > 0) buffer.set(pseudo, at + PACKET_HEADER);
    record.buffer.copy(buffer, at + PACKET_HEADER + pseudo.length, start, start + capturedLength);
    if (options.length > 0) buffer.set(options, at + optionsAt);
    view.setUint32(at + length - 4, length, true);
  }

  private writeOther(record: CaptureRecord): void {
    const { blockType, enterprise } = record.pseudoHeader ?? {};
    if (blockType === undefined) throw this.output.cannotHold(`a record of the kind "${record.kind}"`);
    if (blockType === Block.customNoCopy) return;
    this.block(blockType, enterprise === undefined ? NO_BYTES : words(enterprise), aligned(record.bytes()));
  }

  private block(type: number, ...parts: Uint8Array[]): void {
    const length = parts.reduce((sum, part) => sum + part.length, BLOCK_FRAME);
    for (const part of [words(type, length), ...parts, words(length)]) this.output.write(part);
  }
}
