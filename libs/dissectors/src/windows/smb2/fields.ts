/** The fields that several commands of SMB2 share. */
import {
  bytes,
  type Field,
  type FieldTable,
  type FlagLabels,
  fields,
  flag,
  frameNumber,
  guid,
  relativeTime,
  string,
  u8,
  u16,
  u32,
  u64,
  YES_NO,
} from '@dorsal/epan';
import { bitsOf } from '../nt/bits.ts';
import { serviceTimeEvent } from '../nt/service-time.ts';
import { NT_STATUS } from '../nt/status.ts';
import { fileTime } from '../nt/time.ts';

export const COMMANDS = [
  'Negotiate Protocol',
  'Session Setup',
  'Session Logoff',
  'Tree Connect',
  'Tree Disconnect',
  'Create',
  'Close',
  'Flush',
  'Read',
  'Write',
  'Lock',
  'Ioctl',
  'Cancel',
  'KeepAlive',
  'Find',
  'Notify',
  'GetInfo',
  'SetInfo',
  'Break',
];

export const UNSOLICITED = 2n ** 64n - 1n;

export const HEX = { base: 'hex' } as const;
export const WIDE = { encoding: 'utf16le' } as const;

/** The options of a word of plain flags, named `prefix.key`. */
export function flagsOf(
  prefix: string,
  titles: Readonly<Record<string, readonly [mask: number, title: string]>>,
  labels?: FlagLabels,
): { base: 'hex'; bits: FieldTable } {
  return { base: 'hex', bits: bitsOf(prefix, titles, labels) };
}

export const header = fields('smb2', {
  protocol_id: u32('ProtocolId', HEX),
  header_len: u16('Header Length'),
  'credit.charge': u16('Credit Charge'),
  nt_status: u32('NT Status', { base: 'hex', labels: NT_STATUS }),
  channel_sequence: u16('Channel Sequence'),
  cmd: u16('Command', { labels: COMMANDS }),
  'credits.requested': u16('Credits requested'),
  'credits.granted': u16('Credits granted'),
  flags: u32('Flags', {
    base: 'hex',
    summary: 'set',
    bits: bitsOf('flags', {
      response: [0x1, 'Response', 'This is a RESPONSE', 'This is a REQUEST'],
      async: [0x2, 'Async command', 'This is an ASYNC command', 'This is a SYNC command'],
      chained: [0x4, 'Chained', 'This pdu is a CHAINED command', 'This pdu is NOT a chained command'],
      signature: [0x8, 'Signing', 'This pdu is SIGNED', 'This pdu is NOT signed'],
      priority_mask: [0x70, 'Priority', 'This pdu contains a PRIORITY', 'This pdu does NOT contain a PRIORITY'],
      dfs: [0x10000000, 'DFS operation', 'This is a DFS OPERATION', 'This is a normal operation'],
      replay: [0x20000000, 'Replay operation', 'This is a REPLAY OPERATION', 'This is NOT a replay operation'],
    }),
  }),
  chain_offset: u32('Chain Offset', HEX),
  msg_id: u64('Message ID', { format: (id) => (id === UNSOLICITED ? `unsolicited response (${id})` : `${id}`) }),
  pid: u32('Process Id', HEX),
  tid: u32('Tree Id', HEX),
  aid: u64('Async Id', HEX),
  sesid: u64('Session Id', HEX),
  signature: bytes('Signature', { size: 16 }),
  acct: string('Account', { generated: true }),
  domain: string('Domain', { generated: true }),
  host: string('Host', { generated: true }),
  auth_frame: u32('Authenticated in Frame', { generated: true }),
  tcon_frame: u32('Connected in Frame', { generated: true }),
  response_to: frameNumber('Response to'),
  response_in: frameNumber('Response in'),
  time: relativeTime('Time from request', { generated: true }),
  service_time: serviceTimeEvent(),
});

declare module '@dorsal/epan' {
  interface Events {
    'smb2.service_time': typeof header.service_time;
  }
}

const ATTRIBUTES = bitsOf(
  'file_attribute',
  {
    read_only: [0x1, 'Read Only'],
    hidden: [0x2, 'Hidden'],
    system: [0x4, 'System'],
    directory: [0x10, 'Directory'],
    archive: [0x20, 'Requires archived'],
    normal: [0x80, 'Normal'],
    temporary: [0x100, 'Temporary'],
    sparse: [0x200, 'Sparse'],
    reparse: [0x400, 'Reparse Point', 'Has an associated REPARSE POINT', 'Does NOT have an associated reparse point'],
    compressed: [0x800, 'Compressed', 'COMPRESSED', 'Uncompressed'],
    offline: [0x1000, 'Offline', 'OFFLINE', 'Online'],
    not_content_indexed: [
      0x2000,
      'Not Content Indexed',
      'Is not indexed by the content indexing service',
      'Is indexed by the content indexing service',
    ],
    encrypted: [0x4000, 'Encrypted'],
    integrity_stream: [0x8000, 'Integrity Stream', 'Has Integrity Support', 'Does NOT have Integrity Support'],
    no_scrub_data: [0x20000, 'No Scrub Data', 'Is [not ]excluded from the data integrity scan'],
  },
  YES_NO,
);

export const f = fields('smb2', {
  reserved: bytes('Reserved'),
  unknown: bytes('Unknown'),
  buffer_code: u16('StructureSize', {
    base: 'hex',
    bits: {
      'buffer_code.length': u16('Fixed Part Length', { mask: 0xfffe }),
      'buffer_code.dynamic': flag('Dynamic Part', 1),
    },
  }),
  'olb.offset': u32('Blob Offset', HEX),
  'olb.length': u32('Blob Length'),
  tree: string('Tree', WIDE),
  share_type: u8('Share Type', { base: 'hex', labels: { 1: 'Physical disk', 2: 'Named pipe', 3: 'Printer' } }),
  fid: guid('File Id'),
  open_frame: frameNumber('Frame handle opened', { name: 'dcerpc.nt.open_frame' }),
  close_frame: frameNumber('Frame handle closed', { name: 'dcerpc.nt.close_frame' }),
  filename: string('Filename', WIDE),
  'filename.len': u32('Filename Length'),
  file_attribute: u32('File Attributes', { base: 'hex', bits: ATTRIBUTES }),
  'create.time': fileTime('Create'),
  'last_access.time': fileTime('Last Access'),
  'last_write.time': fileTime('Last Write'),
  'last_change.time': fileTime('Last Change'),
  allocation_size: u64('Allocation Size'),
  eof: u64('End Of File'),
  file_id: u64('File Id', HEX),
  file_offset: u64('File Offset'),
  ea_size: u32('EA Size'),
  next_offset: u32('Next Offset'),
  output_buffer_len: u32('Output Buffer Length'),
  channel: u32('Channel', { base: 'hex', labels: ['None', 'RDMA V1', 'RDMA V1_INVALIDATE', 'RDMA TRANSFORM'] }),
  'create.oplock': u8('Oplock', {
    base: 'hex',
    labels: { 0: 'No oplock', 1: 'Level2 oplock', 8: 'Exclusive oplock', 9: 'Batch oplock', 255: 'Lease' },
  }),
});

export const TIMES: readonly Field[] = [
  f['create.time'],
  f['last_access.time'],
  f['last_write.time'],
  f['last_change.time'],
];
