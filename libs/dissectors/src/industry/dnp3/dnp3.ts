import {
  bytes,
  checksumStatus,
  eachMessage,
  expert,
  type Field,
  type FragmentFields,
  Fragments,
  type Framing,
  fields,
  flag,
  frameNumber,
  hex,
  none,
  type Packet,
  preferences,
  protocol,
  type Reader,
  readChecksum,
  reassemblySwitch,
  SET,
  u8,
  u16,
  u32,
} from '@dorsal/epan';
import { applicationFields, controlText, readApplication } from './application.ts';
import { objectFields } from './objects.ts';
import { f as pointFields, QUALITIES } from './points.ts';

const START = 0x0564;
const HEADER_LENGTH = 10;
/** The length counts the control byte and the addresses. */
const COUNTED_HEADER = 5;
const CHUNK = 16;
const CRC_SIZE = 2;
const CRC_POLYNOMIAL = 0xa6bc;
const PRIMARY = 0x40;
const Transport = { final: 0x80, first: 0x40, sequence: 0x3f } as const;

const PRIMARY_FUNCTIONS: Readonly<Record<number, string>> = {
  0: 'Reset of Remote Link',
  1: 'Reset of User Process',
  2: 'Test Function For Link',
  3: 'User Data',
  4: 'Unconfirmed User Data',
  9: 'Request Link Status',
};

const SECONDARY_FUNCTIONS: Readonly<Record<number, string>> = {
  0: 'ACK',
  1: 'NACK',
  11: 'Status of Link',
  14: 'Link Service Not Functioning',
  15: 'Link Service Not Used or Implemented',
};

const base = 'hex';
const little = true;
const direction = { 'ctl.dir': flag('Direction', 0x80, SET), 'ctl.prm': flag('Primary', PRIMARY, SET) };

const f = fields('dnp3', {
  start: u16('Start Bytes', { base }),
  len: u8('Length'),
  ctl: u8('Control', {
    base,
    bits: {
      ...direction,
      'ctl.fcb': flag('Frame Count Bit', 0x20, SET),
      'ctl.fcv': flag('Frame Count Valid', 0x10, SET),
      'ctl.prifunc': u8('Control Function Code', { mask: 0x0f, labels: PRIMARY_FUNCTIONS }),
    },
  }),
  secondaryControl: u8('Control', {
    name: 'dnp3.ctl',
    base,
    bits: {
      ...direction,
      'ctl.dfc': flag('Data Flow Control', 0x10, SET),
      'ctl.secfunc': u8('Control Function Code', { mask: 0x0f, labels: SECONDARY_FUNCTIONS }),
    },
  }),
  dst: u16('Destination', { little }),
  src: u16('Source', { little }),
  addr: u16('Address', { little, hidden: true }),
  'tr.ctl': u8('Transport Control', {
    base,
    summary: 'set',
    bits: {
      'tr.fin': flag('Final', Transport.final, SET),
      'tr.fir': flag('First', Transport.first, SET),
      'tr.seq': u8('Sequence', { mask: Transport.sequence }),
    },
  }),
  chunk: bytes('Data Chunk', { name: 'dnp.data_chunk' }),
  chunkLength: u16('Data Chunk length', { name: 'dnp.data_chunk_len', generated: true }),
  frameSize: u32('PDU Size', { name: 'udp.pdu.size', generated: true }),
  'al.frag_data': bytes('DNP3.0 AL Fragment Data'),
  'al.fragment.reassembled_in': frameNumber('Reassembled PDU In Frame'),
});

const headerCrc = fields('', {
  value: u16('Data Link Header checksum', { name: 'dnp3.hdr.CRC', base, little }),
  status: checksumStatus('Data Link Header Checksum Status', { name: 'dnp.hdr.CRC.status' }),
  bad: expert('warning', 'checksum', 'Data Link Header Checksum incorrect', { name: 'dnp3.hdr.CRC.incorrect' }),
});

const chunkCrc = fields('', {
  value: u16('Data Chunk checksum', { name: 'dnp.data_chunk.CRC', base, little }),
  status: checksumStatus('Data Chunk Checksum Status', { name: 'dnp.data_chunk.CRC.status' }),
  bad: expert('warning', 'checksum', 'Data Chunk Checksum incorrect', { name: 'dnp3.data_chunk.CRC.incorrect' }),
});

const pieces = fields('', {
  list: none('DNP 3.0 AL Fragments', { name: 'dnp3.al.fragments' }),
  piece: frameNumber('DNP 3.0 AL Fragment', { name: 'dnp3.al.fragment' }),
  count: u32('Fragment count', { name: 'dnp3.al.fragment.count' }),
  length: u32('Reassembled DNP length', { name: 'dnp3.al.fragment.reassembled.length' }),
}) satisfies FragmentFields;

const messages = new Fragments('dnp3', {
  source: 'Reassembled DNP 3.0 Application Layer message',
  fields: pieces,
  reassembledIn: f['al.fragment.reassembled_in'],
});

export function crcOf(data: Uint8Array): number {
  let crc = 0;
  for (const byte of data) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ CRC_POLYNOMIAL : crc >> 1;
  }
  return ~crc & 0xffff;
}

/** Checks the bytes from `start` against the checksum that follows them. */
function verify(r: Reader, own: typeof headerCrc, start: number): boolean {
  const expected = crcOf(r.bytesAt(start, r.pos - start));
  const isRight = r.u16At(r.pos, true) === expected;
  readChecksum(r, own, expected);
  return isRight;
}

function readAddress(r: Reader, field: Field<number>): number {
  const address = r.peek(field);
  r.show(f.addr);
  return address;
}

/** Returns how many bytes of user data follow. */
function readLinkHeader(r: Reader, p: Packet): number {
  const line = r.group('', HEADER_LENGTH);
  r.show(f.start);
  const length = r.read(f.len);
  const control = r.u8At();
  const isPrimary = (control & PRIMARY) !== 0;
  const name =
    (isPrimary ? PRIMARY_FUNCTIONS : SECONDARY_FUNCTIONS)[control & 0x0f] ??
    `Unknown function (${hex(control & 0x0f, 2)})`;
  const flags = ['DIR', 'PRM', ...(isPrimary ? ['FCB', 'FCV'] : ['RES', 'DFC'])];
  const text = [...flags.filter((_, bit) => control & (0x80 >> bit)), name].join(', ');
  r.show(isPrimary ? f.ctl : f.secondaryControl)?.append(` (${text})`);
  const to = readAddress(r, f.dst);
  const from = readAddress(r, f.src);
  line?.setLabel(`Data Link Layer, Len: ${length}, From: ${from}, To: ${to}, ${text}`);
  p.info?.add(', ', `from ${from} to ${to}, len=${length}, ${name}`);
  verify(r, headerCrc, 0);
  r.close();
  return length - COUNTED_HEADER;
}

/** The user data without its checksums, if they are all right. */
function readChunks(r: Reader, length: number): Buffer | undefined {
  const chunks: Uint8Array[] = [];
  let isRight = true;
  r.group('Data Chunks');
  for (let at = 0; at < length && isRight; at += CHUNK) {
    const start = r.pos;
    r.group()?.setLabel(`Data Chunk: ${chunks.length}`);
    chunks.push(r.read(f.chunk, Math.min(CHUNK, length - at)));
    r.add(f.chunkLength, r.pos - start, start);
    isRight = verify(r, chunkCrc, start);
    r.close();
  }
  r.close();
  return isRight ? Buffer.concat(chunks) : undefined;
}

function reassemble(r: Reader, p: Packet, control: number, data: Buffer): Reader | undefined {
  const message = messages.awaiting(p, { isFirst: (control & Transport.first) !== 0 && p.flow !== undefined });
  message?.add(p, data);
  if (message && control & Transport.final) return message.finish(p);
  message?.showEnd(r, p);
  const [sequence, end] = [control & Transport.sequence, message?.endsIn(p)];
  const note = end ? `fragment ${sequence}, reassembled in packet ${end}` : `Unreassembled fragment ${sequence}`;
  p.info?.append(` (Application Layer ${note})`).fence();
  p.readerOf(data).show(f['al.frag_data']);
  return undefined;
}

function readFrame(r: Reader, p: Packet): void {
  if (p.transport === 'udp') {
    r.enter(p.transportRoot);
    r.add(f.frameSize, r.length, 0, r.captured);
    r.close();
  }
  p.openRoot(r, r.length);
  const length = readLinkHeader(r, p);
  if (length <= 0) return;
  const control = r.peek(f['tr.ctl']);
  // The two flags are named in the order in which they apply.
  r.last?.append(
    `(${controlText(((control & Transport.first) << 1) | ((control & Transport.final) >> 1) | (control & Transport.sequence), ['FIR', 'FIN'])})`,
  );
  const data = readChunks(r, length);
  const message = data && reassemble(r, p, control, data.subarray(1));
  if (message) readApplication(message, p);
}

const prefs = preferences('dnp3', { desegment: reassemblySwitch() });

const FRAMING: Framing = {
  reassembly: prefs.desegment,
  header: HEADER_LENGTH,
  length(r) {
    const data = Math.max(r.u8At(2) - COUNTED_HEADER, 0);
    return HEADER_LENGTH + data + Math.ceil(data / CHUNK) * CRC_SIZE;
  },
};

const hasStart = (r: Reader): boolean => (r.captured > 1 ? r.u16At(0) === START : r.u8At(0) === START >> 8);
const isFrame = (r: Reader): boolean => hasStart(r) && r.u16At(8, true) === crcOf(r.bytesAt(0, 8));

/** The Distributed Network Protocol, IEEE 1815: its link, transport and application layers. */
export const dnp3 = protocol({
  name: 'dnp3',
  title: 'Distributed Network Protocol 3.0',
  column: 'DNP 3.0',
  ownRoot: true,
  fields: [f, headerCrc, chunkCrc, pieces, applicationFields, objectFields, pointFields, ...Object.values(QUALITIES)],
  preferences: prefs,
  joins: { 'tcp.port': [20000], 'udp.port': [20000], 'tls.port': [19999] },
  heuristics: {
    tcp: { name: 'dnp3_tcp', priority: 10, test: isFrame, disabled: true },
    udp: { name: 'dnp3_udp', priority: 130, test: isFrame, disabled: true },
  },
  accepts: hasStart,
  dissect: (r, p) => eachMessage(r, p, FRAMING, readFrame),
});
