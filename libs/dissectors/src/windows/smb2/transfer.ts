/** Reading, writing, flushing and locking: MS-SMB2, sections 2.2.17 to 2.2.22, 2.2.26 and 2.2.27. */
import { bytes, fields, none, type Reader, u8, u16, u32, u64 } from '@dorsal/epan';
import { bitsOf } from '../nt/bits.ts';
import { Status } from '../nt/status.ts';
import { reportPiece } from '../smb/files.ts';
import { offerToPipe } from '../smb/pipe-data.ts';
import { f, flagsOf, HEX } from './fields.ts';
import { Blob, type Command, type Message, SMB2_PIPE, showHandle, showLayout } from './message.ts';

export const transferFields = fields('smb2', {
  read_padding: u8('Padding', HEX),
  read_flags: u8('Flags', {
    base: 'hex',
    summary: 'set',
    bits: bitsOf('read_flags', {
      unbuffered: [1, 'Unbuffered', 'Client is [NOT ]asking for UNBUFFERED read'],
      compressed: [2, 'Compressed', 'Client is [NOT ]asking for COMPRESSED data'],
    }),
  }),
  read_length: u32('Read Length'),
  min_count: u32('Min Count'),
  remaining_bytes: u32('Remaining Bytes'),
  channel_info_blob: none('Channel Info Blob'),
  read_remaining: u32('Read Remaining'),
  'read.blob': bytes('Info'),
  data_offset: u16('Data Offset', HEX),
  write_length: u32('Write Length'),
  'write.flags': u32('Write Flags', {
    base: 'hex',
    summary: 'set',
    bits: bitsOf('write.flags', {
      write_through: [1, 'Write through', 'Client is [NOT ]asking for WRITE_THROUGH'],
      unbuffered: [2, 'Unbuffered', 'Client is [NOT ]asking for UNBUFFERED write'],
    }),
  }),
  'write.count': u32('Write Count'),
  'write.remaining': u32('Write Remaining'),
  channel_info_offset: u16('Channel Info Offset'),
  channel_info_length: u16('Channel Info Length'),
  lock_count: u16('Lock Count'),
  lock_info: none('Lock Info'),
  lock_length: u64('Length'),
  lock_flags: u32('Flags', {
    summary: 'set',
    ...flagsOf('lock_flags', {
      shared: [1, 'Shared'],
      exclusive: [2, 'Exclusive'],
      unlock: [4, 'Unlock'],
      fail_immediately: [0x10, 'Fail Immediately'],
    }),
  }),
});
const t = transferFields;

const LOCK_SIZE = 24;

function readRange({ r, p, request }: Message, lengthField: typeof t.read_length): number {
  const length = r.read(lengthField);
  const offset = r.read(f.file_offset);
  request.offset = Number(offset);
  p.info?.append(` Len:${length} Off:${offset}`);
  return length;
}

function handOn(data: Reader, { p, request }: Message): void {
  reportPiece(data, p, request.file, request.offset ?? 0);
  if (!offerToPipe(data, p, request.file, SMB2_PIPE)) p.call('data', data);
}

export const read: Command = {
  alsoWith: [Status.bufferOverflow],
  request(message) {
    const { r } = message;
    r.showAll(t.read_padding, t.read_flags);
    readRange(message, t.read_length);
    showHandle(message);
    r.showAll(t.min_count, f.channel, t.remaining_bytes);
    new Blob(r, 2, 2).show(t.channel_info_blob);
  },
  response(message) {
    const { r } = message;
    const data = new Blob(r, 1, 4, 1);
    showLayout(r, t.read_remaining, 4);
    data.show(t['read.blob'], (contents) => handOn(contents, message));
  },
};

export const write: Command = {
  request(message) {
    const { r } = message;
    const offset = r.read(t.data_offset);
    const length = readRange(message, t.write_length);
    showHandle(message);
    r.showAll(f.channel, t.remaining_bytes);
    const channel = new Blob(r, 2, 2);
    r.show(t['write.flags']);
    channel.show(t.channel_info_blob);
    handOn(r.windowAt(offset, length), message);
  },
  response: ({ r }) =>
    showLayout(r, 2, t['write.count'], t['write.remaining'], t.channel_info_offset, t.channel_info_length),
};

export const flush: Command = {
  request(message) {
    message.r.show(f.unknown, 6);
    showHandle(message);
  },
  response: ({ r }) => r.show(f.unknown, 2),
};

export const lock: Command = {
  request(message) {
    const { r } = message;
    const locks = r.read(t.lock_count);
    showLayout(r, 4);
    showHandle(message);
    for (let i = 0; i < locks; i++) {
      const offsetAt = r.pos;
      r.open(t.lock_info, LOCK_SIZE);
      showLayout(r.skip(8), t.lock_length, t.lock_flags, 4);
      r.close();
      r.showAt(f.file_offset, offsetAt);
    }
  },
  response: ({ r }) => r.show(f.unknown, 2),
};
