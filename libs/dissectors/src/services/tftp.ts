import {
  bytes,
  counter,
  event,
  expecting,
  expert,
  type Flow,
  Fragments,
  fields,
  frameNumber,
  groupState,
  type Packet,
  pref,
  preferences,
  printable,
  protocol,
  type Reader,
  stringz,
  u16,
  u32,
} from '@dorsal/epan';
import { fragmentFields } from '../shared/fragments.ts';
import type { TransferredFile } from '../shared/transferred-file.ts';

const Opcode = { read: 1, write: 2, data: 3, ack: 4, error: 5, optionAck: 6, information: 255 } as const;

const OPCODES: Readonly<Record<number, string>> = {
  1: 'Read Request',
  2: 'Write Request',
  3: 'Data Packet',
  4: 'Acknowledgement',
  5: 'Error Code',
  6: 'Option Acknowledgement',
  255: 'Information (MSDP)',
};

const ERRORS: Readonly<Record<number, string>> = {
  0: 'Not defined',
  1: 'File not found',
  2: 'Access violation',
  3: 'Disk full or allocation exceeded',
  4: 'Illegal TFTP Operation',
  5: 'Unknown transfer ID',
  6: 'File already exists',
  7: 'No such user',
  8: 'Option negotiation failed',
};

const f = fields('tftp', {
  opcode: u16('Opcode', { labels: OPCODES }),
  source_file: stringz('Source File'),
  destination_file: stringz('Destination File'),
  request_frame: frameNumber('Request frame'),
  type: stringz('Type'),
  block: u16('Block'),
  'block.full': u32('Full Block Number', { generated: true }),
  'error.code': u16('Error code', { labels: ERRORS }),
  'error.message': stringz('Error message'),
  'option.name': stringz('Option name'),
  'option.value': stringz('Option value'),
  error: expert('warning', 'response', 'TFTP ERROR packet'),
  likely_tsize_probe: expert('chat', 'request', 'Likely transfer size (tsize) probe'),
  blocksize_range: expert('warning', 'response', 'TFTP blocksize out of range'),
  reassembled_in: frameNumber('Reassembled TFTP in frame'),
  'reassembled.data': bytes('Reassembled TFTP data'),
  object: event<TransferredFile>('Block of a file'),
});

declare module '@dorsal/epan' {
  interface Events {
    'tftp.object': typeof f.object;
  }
}

const fragments = fragmentFields(
  'tftp',
  'TFTP',
  'Fragment count',
  u32('Reassembled TFTP length', { name: 'tftp.reassembled.length' }),
);

const prefs = preferences('tftp', { defragment: pref.toggle("Join a file's blocks, and show it at the last", false) });

const PORT = 69;
const BlockSize = { usual: 512, least: 8, most: 65464 } as const;
const BLOCK_NUMBERS = 0x10000;
const ABANDONED = [0, 8];
const REQUEST = /^[ -~]+\0(?:netascii|octet|mail)\0/i;

interface Transfer {
  request?: { readonly opcode: number; readonly file: string; readonly frame: number };
  blockSize: number;
  /** The newest block that came in order. */
  block: number;
  asksSize: boolean;
  lastOpcode: number;
  /** That which holds this state. */
  readonly flow: Flow;
}

declare module '@dorsal/epan' {
  interface ExpectedData {
    /** The key of its transfer. */
    tftp: number;
  }
}

const transferKeys = counter('tftp transfers');
/** By key; one whose request was not seen is its flow's own. */
const transfers = groupState(
  'tftp transfer',
  (flow): Transfer => ({ flow, blockSize: BlockSize.usual, block: 0, asksSize: false, lastOpcode: 0 }),
  200,
);
/** The blocks so far, under `tftp.defragment`. */
const files = new Fragments('tftp', {
  source: 'Reassembled TFTP',
  fields: { ...fragments, data: f['reassembled.data'] },
  reassembledIn: f.reassembled_in,
});

function readOptions(r: Reader, p: Packet, transfer: Transfer): void {
  while (r.remaining > 0) {
    const item = r.group();
    const name = r.read(f['option.name']);
    const value = r.read(f['option.value']);
    item?.setLabel(printable(`Option: ${name} = ${value}`));
    p.info?.append(printable(`, ${name}=${value}`));
    if (name.toLowerCase() === 'tsize' && value === '0') transfer.asksSize = true;
    if (name.toLowerCase() === 'blksize') {
      const size = Number.parseInt(value, 10);
      if (size >= BlockSize.least && size <= BlockSize.most) transfer.blockSize = size;
      else r.expert(f.blocksize_range);
    }
    r.close();
  }
}

function readRequest(r: Reader, p: Packet, opcode: number): void {
  const file = r.read(opcode === Opcode.read ? f.source_file : f.destination_file);
  const key = transferKeys.next(p);
  const transfer = transfers.at(p, key);
  transfer.request = { opcode, file, frame: p.number };
  // The server answers from a port of its own.
  p.expect('tftp', { transport: 'udp', address: p.src, port: p.srcPort, data: key });
  p.info?.append(`, File: ${printable(file)}`);
  const mode = r.read(f.type);
  p.info?.append(`, Transfer type: ${printable(mode)}`);
  readOptions(r, p, transfer);
}

/** Block numbers wrap; the full one is that nearest to the last. */
function readBlockNumber(r: Reader, p: Packet, transfer: Transfer): number {
  const block = r.read(f.block);
  const full = block + Math.max(0, Math.round((transfer.block - block) / BLOCK_NUMBERS)) * BLOCK_NUMBERS;
  r.add(f['block.full'], full);
  p.info?.append(`, Block: ${full}`);
  return full;
}

/** Takes the next block. Returns the whole file at its last, and until then the block. */
function reassemble(r: Reader, p: Packet, { block, blockSize, flow }: Transfer): Reader {
  const isLast = r.remaining < blockSize;
  if (r.available >= r.remaining)
    return files.add(r, p, { flow, key: 0, isFirst: block === 1 && !isLast && p.flow !== undefined, isLast }) ?? r;
  files.find(p, 0, flow)?.drop(p);
  return r;
}

function readData(r: Reader, p: Packet, transfer: Transfer): void {
  const block = readBlockNumber(r, p, transfer);
  if (r.remaining < transfer.blockSize) p.info?.append(' (last)');
  const isNext = block === transfer.block + 1;
  if (isNext) {
    transfer.block = block;
    if (transfer.request && p.wants(f.object)) {
      const { file: fileName, frame } = transfer.request;
      p.emit(f.object, {
        host: '',
        contentType: '',
        fileName,
        body: r.bytesAt(r.pos, r.available),
        transfer: frame,
        awaitsMore: r.remaining === transfer.blockSize,
      });
    }
  }
  const data = isNext && p.preference(prefs.defragment) ? reassemble(r, p, transfer) : r;
  if (data.remaining > 0) p.call('data', data);
}

function readError(r: Reader, p: Packet, { asksSize, lastOpcode }: Transfer): void {
  const code = r.read(f['error.code']);
  p.info?.append(`, Code: ${ERRORS[code] ?? `Unknown (${code})`}`);
  const message = r.read(f['error.message']);
  p.info?.append(`, Message: ${printable(message)}`);
  const isProbe = asksSize && lastOpcode === Opcode.optionAck && ABANDONED.includes(code);
  r.expert(isProbe ? f.likely_tsize_probe : f.error);
}

function showRequest(r: Reader, { request }: Transfer): void {
  if (!request) return;
  r.add(f.destination_file, request.file)?.generated();
  r.add(f.request_frame, request.frame)?.setLabel(`${OPCODES[request.opcode]} in frame ${request.frame}`);
}

function isRequest(r: Reader): boolean {
  const opcode = r.u16At(0);
  return (opcode === Opcode.read || opcode === Opcode.write) && REQUEST.test(r.textAt(2, r.captured - 2));
}

/** The Trivial File Transfer Protocol, RFC 1350, with the options of RFC 2347. */
export const tftp = protocol({
  name: 'tftp',
  title: 'Trivial File Transfer Protocol',
  column: 'TFTP',
  fields: [f, fragments],
  preferences: prefs,
  joins: { 'udp.port': [PORT] },
  heuristics: { udp: { name: 'tftp', priority: 20, test: isRequest } },
  calls: ['data'],
  setsUp: ['tftp'],
  dissect(r, p) {
    const opcode = r.read(f.opcode);
    p.info?.set(OPCODES[opcode] ?? `Unknown (0x${opcode.toString(16).padStart(4, '0')})`);
    if (opcode === Opcode.read || opcode === Opcode.write) return readRequest(r, p, opcode);
    const key = expecting(p.expectation, 'tftp')?.data;
    const transfer = key === undefined ? transfers.of(p) : transfers.at(p, key);
    showRequest(r, transfer);
    if (opcode === Opcode.data) readData(r, p, transfer);
    else if (opcode === Opcode.ack) readBlockNumber(r, p, transfer);
    else if (opcode === Opcode.error) readError(r, p, transfer);
    else if (opcode === Opcode.optionAck || opcode === Opcode.information) readOptions(r, p, transfer);
    else p.call('data', r);
    transfer.lastOpcode = opcode;
  },
});
