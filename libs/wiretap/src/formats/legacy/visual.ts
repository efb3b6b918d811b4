/** Visual Networks traffic captures. */

import { Encap } from '../../encaps.ts';
import type { CaptureRecord } from '../../record.ts';
import { type LegacyFormat, MAX_U16, type Opened, type PacketWriter, startsWith } from './format.ts';
import type { Input } from './input.ts';
import { OffsetTable } from './offset-table.ts';
import type { Sink } from './sink.ts';
import { struct, text, u8, u16, u32 } from './struct.ts';
import { MILLISECOND, setTime, ticksSince } from './time.ts';

const MAGIC = '\x05VNF';
const VERSION = 1;
/** Marks a converted file. Unlike a probe's, its packet lengths do not count a frame check sequence. */
const CONVERTED = 'Wireshark file';
const SENT = 0x40;

const FILE_HEADER = struct('little', 192, {
  magic: text(0, 4),
  packets: u32(4),
  startSecond: u32(8),
  media: u16(12),
  snapLength: u16(14),
  flags: u16(16),
  version: u16(18),
  description: text(128, 64),
});
const PACKET = struct('little', 20, {
  milliseconds: u32(0),
  length: u16(4),
  captured: u16(6),
  status: u32(8),
  hint: u8(12),
});

interface Medium {
  /** The interface type, as SNMP's ifType numbers it. */
  media: number;
  /** What each packet's header says that it holds. */
  hint: number;
  encap: number;
  fcsSize: number;
  serial?: boolean;
}

const MEDIA: readonly Medium[] = [
  { media: 6, hint: 2, encap: Encap.ether, fcsSize: 4 },
  { media: 9, hint: 3, encap: Encap.tr, fcsSize: 0 },
  { media: 16, hint: 1, encap: Encap.lapb, fcsSize: 2, serial: true },
  { media: 22, hint: 13, encap: Encap.chdlcWithDirection, fcsSize: 2, serial: true },
  { media: 22, hint: 14, encap: Encap.pppWithDirection, fcsSize: 2, serial: true },
  { media: 22, hint: 14, encap: Encap.ppp, fcsSize: 2, serial: true },
  { media: 32, hint: 12, encap: Encap.frelayWithDirection, fcsSize: 2, serial: true },
];

function open(input: Input): Opened {
  const { version, media, description, startSecond, snapLength, packets } = input.read(FILE_HEADER);
  if (version !== VERSION) throw input.unsupported(`version ${version}`);
  const candidates = MEDIA.filter((candidate) => candidate.media === media);
  if (candidates.length === 0) throw input.unsupported(`network type ${media}`);
  const first = input.peek(PACKET.size);
  const firstHint = first.length === PACKET.size ? PACKET.unpack(first).hint : undefined;
  const { encap, serial, fcsSize } = candidates.find(({ hint }) => hint === firstHint) ?? candidates[0];
  const surplus = description === CONVERTED ? 0 : fcsSize;
  let packetsLeft = packets;
  const next = (record: CaptureRecord): boolean => {
    if (packetsLeft-- <= 0) return false;
    const { milliseconds, length, captured, status } = input.read(PACKET);
    input.readPacket(record, captured, Math.max(length - surplus, captured));
    setTime(record, startSecond, milliseconds * MILLISECOND);
    if (serial) record.pseudoHeader = { sent: (status & SENT) !== 0 };
    return true;
  };
  const forget = (): void => {
    packetsLeft = packets;
  };
  return { encap, precision: 3, snapLength, hasInterface: true, next, forget };
}

function create(sink: Sink, encap: number): PacketWriter {
  const { media, hint, serial } = MEDIA.find((medium) => medium.encap === encap) ?? MEDIA[0];
  const table = new OffsetTable(sink);
  let startSecond: number | undefined;
  sink.write(FILE_HEADER.pack({}));
  return {
    write(record) {
      startSecond ??= record.seconds;
      const { length, capturedLength: captured } = record;
      const milliseconds = Number(ticksSince(startSecond, record, MILLISECOND));
      const status = serial && record.pseudoHeader?.sent ? SENT : 0;
      table.mark();
      sink.write(PACKET.pack({ milliseconds, length, captured, status, hint }));
      sink.writePacket(record);
    },
    finish() {
      table.write();
      const fixed = { magic: MAGIC, snapLength: MAX_U16, flags: 1, version: VERSION, description: CONVERTED };
      sink.rewrite(0, FILE_HEADER.pack({ ...fixed, packets: table.count, startSecond, media }));
    },
  };
}

export const visual: LegacyFormat = {
  name: 'visual',
  title: 'Visual Networks traffic capture',
  extensions: [],
  recognizes: (start) => startsWith(start, MAGIC),
  open,
  encaps: MEDIA.map(({ encap }) => encap),
  maxPacket: MAX_U16,
  rewrites: true,
  create,
};
