/** What the operations of NFS version 4 are made of. */
import {
  Address,
  bool,
  bytes,
  type Field,
  type FieldTable,
  type FlagLabels,
  fields,
  flag,
  hex,
  ipv4,
  type Reader,
  string,
  u16,
  u32,
  u64,
  YES_NO,
} from '@dorsal/epan';
import { numbered } from '../../../shared/steps.ts';
import { type Exchange, group, opaque, readString, showParts, text } from '../../rpc/xdr.ts';
import { f, type Step } from '../common.ts';
import { statusNames, VERSION_4_ERRORS } from '../statuses.ts';

export interface Operation {
  readonly call?: readonly Step[];
  readonly reply?: readonly Step[];
  /** What follows a status other than success: the one given, or any. */
  readonly failure?: readonly [status: string | undefined, ...steps: Step[]];
  /** How little it says about its compound; the operations of the lowest tier are the main ones. 1 unless given. */
  readonly tier?: number;
}

/** By name. */
export type Operations = Readonly<Record<string, Operation>>;

export const STATUSES = statusNames('NFS4_OK', 'NFS4ERR_', VERSION_4_ERRORS);

/** Labels for consecutive values, from names that blanks separate. */
export const enumerated = (first: number, names: string, prefix: string = ''): Record<number, string> =>
  numbered(first, ...names.split(/\s+/).map((name) => prefix + name));

export const OPCODES: Readonly<Record<number, string>> = {
  ...enumerated(
    3,
    `ACCESS CLOSE COMMIT CREATE DELEGPURGE DELEGRETURN GETATTR GETFH LINK LOCK LOCKT LOCKU LOOKUP LOOKUPP NVERIFY OPEN
    OPENATTR OPEN_CONFIRM OPEN_DOWNGRADE PUTFH PUTPUBFH PUTROOTFH READ READDIR READLINK REMOVE RENAME RENEW RESTOREFH
    SAVEFH SECINFO SETATTR SETCLIENTID SETCLIENTID_CONFIRM VERIFY WRITE RELEASE_LOCKOWNER BACKCHANNEL_CTL
    BIND_CONN_TO_SESSION EXCHANGE_ID CREATE_SESSION DESTROY_SESSION FREE_STATEID GET_DIR_DELEGATION GETDEVINFO
    GETDEVLIST LAYOUTCOMMIT LAYOUTGET LAYOUTRETURN SECINFO_NO_NAME SEQUENCE SET_SSV TEST_STATEID WANT_DELEG
    DESTROY_CLIENTID RECLAIM_COMPLETE ALLOCATE COPY COPY_NOTIFY DEALLOCATE IO_ADVISE LAYOUTERROR LAYOUTSTATS
    OFFLOAD_CANCEL OFFLOAD_STATUS READ_PLUS SEEK WRITE_SAME CLONE GETXATTR SETXATTR LISTXATTRS REMOVEXATTR`,
  ),
  10044: 'ILLEGAL',
};

export const HEX = { base: 'hex' } as const;
export const truth = (title: string): Field<boolean> => bool(title, { size: 4, flagLabels: YES_NO });

/** Flags by the end of their filter name, each with its title and mask. */
export function flagsOf(
  prefix: string,
  list: Readonly<Record<string, readonly [title: string, mask: number]>>,
  labels?: FlagLabels,
): FieldTable {
  return Object.fromEntries(
    Object.entries(list).map(([key, [title, mask]]) => [`${prefix}.${key}`, flag(title, mask, labels)]),
  );
}

const STABILITIES = ['UNSTABLE4', 'DATA_SYNC4', 'FILE_SYNC4'];

export const v4 = fields('nfs', {
  tag: string('Tag'),
  minorversion: u32('minorversion'),
  opcode: u32('Opcode', { labels: OPCODES }),
  nfsstat4: u32('Status', { labels: STATUSES }),
  'pathname.component': string('Name'),
  seqid: u32('seqid', HEX),
  clientid: u64('clientid', HEX),
  stateid: bytes('StateID'),
  'stateid.hash': u16('StateID Hash', { ...HEX, generated: true }),
  'stateid.seqid': u32('StateID seqid'),
  'stateid.other': bytes('StateID Other', { size: 12 }),
  'stateid.other_hash': u32('StateID Other hash', { ...HEX, generated: true }),
  offset4: u64('offset'),
  length4: u64('length'),
  count4: u32('count'),
  maxcount: u32('maxcount'),
  eof: u32('eof'),
  'read.data_length': u32('Read length'),
  stable_how4: u32('stable', { labels: STABILITIES }),
  committed: u32('committed', { name: 'nfs.stable_how4', labels: STABILITIES }),
  verifier4: u64('verifier', HEX),
  'change_info.atomic': truth('Atomic'),
  'changeid4.before': u64('changeid (before)'),
  'changeid4.after': u64('changeid (after)'),
  'nfstime4.seconds': u64('seconds'),
  'nfstime4.nseconds': u32('nseconds'),
  'fsid4.major': u64('fsid4.major'),
  'fsid4.minor': u64('fsid4.minor'),
  layouttype: u32('layout type', {
    labels: enumerated(1, 'NFSV4_1_FILES OSD2_OBJECTS BLOCK_VOLUME FLEX_FILES SCSI', 'LAYOUT4_'),
  }),
  r_netid: string('r_netid'),
  r_addr: string('r_addr'),
  'universal_address.ipv4': ipv4('universal_address', { generated: true }),
});

/** What the Info column says of the operation being read. */
export function note(exchange: Exchange, words: string): void {
  exchange.notes?.push(words);
}

export const said =
  (words: string): Step =>
  (_, exchange) =>
    note(exchange, ` ${words}`);
export const noted =
  (title: string, field: Field<number> | Field<bigint>): Step =>
  (r, exchange) =>
    note(exchange, ` ${title}: ${r.read<unknown>(field)}`);
export const currentHandle: Step = (_, exchange) => note(exchange, ` FH: ${exchange.handle ?? hex(0, 8)}`);
export const handleIfAny: Step = (_, exchange) => exchange.handle && note(exchange, ` FH: ${exchange.handle}`);

export const component: Step = text(v4['pathname.component']);

export function noteDirectory(exchange: Exchange, name: string): void {
  note(exchange, exchange.handle ? ` DH: ${exchange.handle}/${name}` : ` ${name}`);
}

/** CRC-16 of X.25, which tells states apart at a glance. */
function shortHash(data: Uint8Array): number {
  let crc = 0xffff;
  for (const byte of data) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0x8408 : crc >> 1;
  }
  return crc ^ 0xffff;
}

/** Shows a state ID, and returns its hash. */
export function readState(r: Reader): number {
  const hash = shortHash(r.bytesAt(r.pos, 16));
  r.open(v4.stateid, 16)?.setLabel('StateID');
  r.add(v4['stateid.hash'], hash, r.pos, 16);
  r.show(v4['stateid.seqid']);
  const other = r.read(v4['stateid.other']);
  r.add(v4['stateid.other_hash'], process.getBuiltinModule('node:zlib').crc32(other), r.pos - 12, 12);
  r.close();
  return hash;
}

export const notedState: Step = (r, exchange) => note(exchange, ` StateID: ${hex(readState(r), 4)}`);

export function readStatus(r: Reader): number {
  const status = r.peek(v4.nfsstat4);
  r.show(f.status);
  return status;
}

export const change = (title: string = 'change_info'): Step =>
  group(title, v4['change_info.atomic'], v4['changeid4.before'], v4['changeid4.after']);
export const time4: Step = (r) => r.showAll(v4['nfstime4.seconds'], v4['nfstime4.nseconds']);
export const fileSystem = (title: string): Step => group(title, v4['fsid4.major'], v4['fsid4.minor']);

/** File data, whose length is also a field of its own. Returns that. */
export function readData(r: Reader, exchange: Exchange, length: Field<number> = v4['read.data_length']): number {
  const size = r.peek(length);
  showParts(r, exchange, [opaque(f.data)]);
  return size;
}

/** A transport, and an address whose last two numbers are the port: RFC 5665. */
export function networkAddress(r: Reader): void {
  const transport = readString(r, v4.r_netid);
  const start = r.pos;
  const numbers = /^\d+(\.\d+){5}$/.exec(readString(r, v4.r_addr))?.[0].split('.').map(Number);
  if (!numbers) return;
  const host = numbers.slice(0, 4);
  r.add(v4['universal_address.ipv4'], Address.ipv4(Buffer.from(host).readUInt32BE()), start, r.pos - start)?.setLabel(
    `IPv4 address ${host.join('.')}, protocol=${transport}, port=${numbers[4] * 256 + numbers[5]}`,
  );
}
