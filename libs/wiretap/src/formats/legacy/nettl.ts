/** HP-UX nettl traces. The subsystem that logged a record decides its link layer. */

import { Encap } from '../../encaps.ts';
import type { CaptureRecord, NettlOrigin } from '../../record.ts';
import { type LegacyFormat, type Opened, type PacketWriter, startsWith } from './format.ts';
import type { Input } from './input.ts';
import type { Sink } from './sink.ts';
import { struct, text, u16, u32 } from './struct.ts';
import { MICROSECOND, setTime } from './time.ts';

const MAGIC_HPUX_10 = 'TR\0d\0\0\0\0\0\0\0\x80';
const MAGIC_HPUX_9 = '\0\0\0\x01\0\0\0\0\0\x07\xd0\0';
const INBOUND_PDU = 0x20000000;
const NOT_KNOWN = 0xffffffff;

const FILE_HEADER = struct('big', 128, {
  magic: text(0, 12),
  fileName: text(12, 56),
  zone: text(68, 20),
  release: text(97, 9),
  edition: text(106, 1),
  model: text(115, 11),
  tail: u16(126),
});
const RECORD_HEADER = struct('big', 64, {
  headerSize: u16(0),
  subsystem: u16(2),
  device: u32(4),
  kind: u32(12),
  captured: u32(32),
  length: u32(36),
  seconds: u32(40),
  microseconds: u32(44),
  process: u32(48),
  user: u32(60),
});
/** HP-UX 11 ends a record header with four more bytes. */
const HEADER_TAIL = Buffer.alloc(4);

interface Subsystems {
  ids: number[];
  encap: number;
  /** Bytes between the record header and the packet. */
  padding?: number;
}

/** A writer takes the first that fits. */
const SUBSYSTEMS: readonly Subsystems[] = [
  { ids: [210, 37, 164, 172, 173, 178, 179, 180, 185, 189, 190, 233], encap: Encap.etherNettl },
  { ids: [252, 253, 265, 269, 270, 271, 275, 277, 278], encap: Encap.etherNettl },
  { ids: [187, 31], encap: Encap.trNettl },
  { ids: [176, 174, 177], encap: Encap.fddiNettl, padding: 3 },
  { ids: [95], encap: Encap.fddiNettl },
  { ids: [9, 6, 8, 244], encap: Encap.rawipNettl },
  { ids: [2], encap: Encap.rawipNettl, padding: 26 },
  { ids: [268], encap: Encap.rawipNettl, padding: 8 },
  { ids: [23], encap: Encap.rawIcmpNettl },
  { ids: [245], encap: Encap.rawIcmpv6Nettl },
  { ids: [267], encap: Encap.rawTelnetNettl },
  { ids: [34, 35], encap: Encap.x25Nettl, padding: 24 },
];

const PLAIN_ENCAPS = new Map<number, number>([
  [Encap.ether, Encap.etherNettl],
  [Encap.tr, Encap.trNettl],
  [Encap.fddiSwapped, Encap.fddiNettl],
]);

function findSubsystem(id: number): Subsystems | undefined {
  return SUBSYSTEMS.find(({ ids }) => ids.includes(id));
}

function readRecord(input: Input, record: CaptureRecord): boolean {
  if (input.atEnd()) return false;
  const { headerSize, captured, length, seconds, microseconds, ...nettl } = input.read(RECORD_HEADER);
  if (headerSize < RECORD_HEADER.size) throw input.damaged(`a record header has only ${headerSize} bytes`);
  const { encap = Encap.etherNettl, padding = 0 } = findSubsystem(nettl.subsystem) ?? {};
  input.skip(headerSize - RECORD_HEADER.size + padding);
  input.readPacket(record, captured - padding, length - padding);
  setTime(record, seconds, microseconds * MICROSECOND);
  record.encap = encap;
  record.pseudoHeader = { nettl };
  return true;
}

function open(input: Input): Opened {
  input.read(FILE_HEADER);
  const start = input.peek(RECORD_HEADER.size);
  const first = start.length === RECORD_HEADER.size && findSubsystem(RECORD_HEADER.unpack(start).subsystem);
  return { encap: first ? first.encap : Encap.perPacket, precision: 6, next: (record) => readRecord(input, record) };
}

function madeUpOrigin({ encap }: CaptureRecord): NettlOrigin {
  const wanted = PLAIN_ENCAPS.get(encap) ?? encap;
  const [subsystem] = (SUBSYSTEMS.find((candidate) => candidate.encap === wanted) ?? SUBSYSTEMS[0]).ids;
  return { subsystem, device: NOT_KNOWN, kind: INBOUND_PDU, process: NOT_KNOWN, user: NOT_KNOWN };
}

function writeRecord(sink: Sink, record: CaptureRecord): void {
  const origin = record.pseudoHeader?.nettl ?? madeUpOrigin(record);
  const padding = findSubsystem(origin.subsystem)?.padding ?? 0;
  const header = RECORD_HEADER.pack({
    ...origin,
    headerSize: RECORD_HEADER.size + HEADER_TAIL.length,
    captured: record.capturedLength + padding,
    length: record.length + padding,
    seconds: record.seconds,
    microseconds: Math.floor(record.nanoseconds / MICROSECOND),
  });
  sink.write(Buffer.concat([header, HEADER_TAIL, Buffer.alloc(padding)]));
  sink.writePacket(record);
}

function create(sink: Sink): PacketWriter {
  // The same invented machine as the reference names, so that the files are equal.
  const machine = { zone: 'UTC', release: 'B.11.11', edition: 'U', model: '9000/800', tail: 0x406 };
  sink.write(FILE_HEADER.pack({ magic: MAGIC_HPUX_10, fileName: '/tmp/wireshark.TRC000', ...machine }));
  return { write: (record) => writeRecord(sink, record) };
}

export const nettl: LegacyFormat = {
  name: 'nettl',
  title: 'HP-UX nettl trace',
  extensions: ['trc0', 'trc1'],
  recognizes: (start) => startsWith(start, MAGIC_HPUX_10) || startsWith(start, MAGIC_HPUX_9),
  open,
  encaps: [...PLAIN_ENCAPS.keys(), ...SUBSYSTEMS.map(({ encap }) => encap), Encap.perPacket],
  create,
};
