/** The compound procedure of NFS version 4: RFC 7530, and RFC 8881 for sessions. */
import {
  bool,
  bytes,
  type Field,
  fields,
  flag,
  hex,
  type Reader,
  SET,
  string,
  u16,
  u32,
  u64,
  YES_NO,
} from '@dorsal/epan';
import type { Procedures } from '../rpc/program.ts';
import { type Exchange, group, opaque, readString, showParts, text, xdrFields } from '../rpc/xdr.ts';
import { askedRights, supportedRights } from './access.ts';
import { f, type Step, statusNames } from './common.ts';
import { readHandle } from './handle.ts';
import { v3 } from './version3-fields.ts';
import { attributeFields, readAttributes, readBitmap } from './version4-attributes.ts';

const LATER_ERRORS =
  'DELAY SAME DENIED EXPIRED LOCKED GRACE FHEXPIRED SHARE_DENIED WRONGSEC CLID_INUSE RESOURCE MOVED NOFILEHANDLE MINOR_VERS_MISMATCH STALE_CLIENTID STALE_STATEID OLD_STATEID BAD_STATEID BAD_SEQID';
const STATUSES = statusNames('NFS4_OK', 'NFS4ERR_', {
  13: 'ACCESS',
  10052: 'BADSESSION',
  ...Object.fromEntries(LATER_ERRORS.split(' ').map((name, index) => [10008 + index, name])),
});

const FIRST_OPCODE = 3;
const OPCODES: Readonly<Record<number, string>> = Object.fromEntries(
  (
    'ACCESS CLOSE COMMIT CREATE DELEGPURGE DELEGRETURN GETATTR GETFH LINK LOCK LOCKT LOCKU LOOKUP LOOKUPP NVERIFY OPEN ' +
    'OPENATTR OPEN_CONFIRM OPEN_DOWNGRADE PUTFH PUTPUBFH PUTROOTFH READ READDIR READLINK REMOVE RENAME RENEW RESTOREFH ' +
    'SAVEFH SECINFO SETATTR SETCLIENTID SETCLIENTID_CONFIRM VERIFY WRITE RELEASE_LOCKOWNER BACKCHANNEL_CTL ' +
    'BIND_CONN_TO_SESSION EXCHANGE_ID CREATE_SESSION DESTROY_SESSION FREE_STATEID GET_DIR_DELEGATION GETDEVINFO ' +
    'GETDEVLIST LAYOUTCOMMIT LAYOUTGET LAYOUTRETURN SECINFO_NO_NAME SEQUENCE SET_SSV TEST_STATEID WANT_DELEG ' +
    'DESTROY_CLIENTID RECLAIM_COMPLETE'
  )
    .split(' ')
    .map((name, index) => [FIRST_OPCODE + index, name]),
);

const STABILITIES = ['UNSTABLE4', 'DATA_SYNC4', 'FILE_SYNC4'];
const SESSION_FLAGS = (
  'cb_path_down cb_gss_contexts_expiring cb_gss_contexts_expired expired_all_state_revoked expired_some_state_revoked ' +
  'admin_state_revoked recallable_state_revoked lease_moved restart_reclaim_needed cb_path_down_session ' +
  'backchannel_fault devid_changed devid_deleted'
).split(' ');
const OPEN_FLAGS = { confirm: 0x2, locktype_posix: 0x4, preserve_unlinked: 0x8, may_notify_lock: 0x20 };

const HEX = { base: 'hex' } as const;
const truth = (title: string): Field<boolean> => bool(title, { size: 4, flagLabels: YES_NO });

export const v4 = fields('nfs', {
  tag: string('Tag'),
  minorversion: u32('minorversion'),
  'ops.count': u32('Operations'),
  opcode: u32('Opcode', { labels: OPCODES }),
  main_opcode: u32('Main Opcode', { labels: OPCODES, generated: true }),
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
  count4: u32('count'),
  eof: u32('eof'),
  'read.data_length': u32('Read length'),
  'write.data_length': u32('Write length'),
  stable_how4: u32('stable', { labels: STABILITIES }),
  committed: u32('committed', { name: 'nfs.stable_how4', labels: STABILITIES }),
  verifier4: u64('verifier', HEX),
  cookie4: u64('cookie'),
  cookie_verf4: u64('cookie_verf'),
  dircount: u32('dircount'),
  maxcount: u32('maxcount'),
  'dirlist4.eof': truth('EOF'),
  'change_info.atomic': truth('Atomic'),
  'changeid4.before': u64('changeid (before)'),
  'changeid4.after': u64('changeid (after)'),
  'open4.share_access': u32('share_access', {
    labels: { 1: 'OPEN4_SHARE_ACCESS_READ', 2: 'OPEN4_SHARE_ACCESS_WRITE', 3: 'OPEN4_SHARE_ACCESS_BOTH' },
  }),
  'open4.share_deny': u32('share_deny', {
    labels: ['NONE', 'READ', 'WRITE', 'BOTH'].map((name) => `OPEN4_SHARE_DENY_${name}`),
  }),
  open_owner4: bytes('owner'),
  'open.opentype': u32('Open Type', { labels: ['OPEN4_NOCREATE', 'OPEN4_CREATE'] }),
  createmode4: u32('Create Mode', { labels: ['UNCHECKED4', 'GUARDED4', 'EXCLUSIVE4', 'EXCLUSIVE4_1'] }),
  'open.claim_type': u32('Claim Type', {
    labels: ['NULL', 'PREVIOUS', 'DELEGATE_CUR', 'DELEGATE_PREV', 'FH'].map((name) => `CLAIM_${name}`),
  }),
  open_rflags: u32('result flags', {
    ...HEX,
    summary: 'set',
    bits: Object.fromEntries(
      Object.entries(OPEN_FLAGS).map(([key, mask]) => [`open_rflags.${key}`, flag(key.replaceAll('_', ' '), mask)]),
    ),
  }),
  'open.delegation_type': u32('Delegation Type', {
    labels: ['NONE', 'READ', 'WRITE', 'NONE_EXT'].map((name) => `OPEN_DELEGATE_${name}`),
  }),
  session_id4: bytes('sessionid', { size: 16 }),
  slotid: u32('slot id'),
  high_slotid: u32('high slot id'),
  target_high_slotid: u32('target high slot id'),
  cachethis4: truth('cache this?'),
  'sequence.flags': u32('status flags', {
    ...HEX,
    summary: 'set',
    bits: Object.fromEntries(
      SESSION_FLAGS.map((key, bit) => [
        `sequence.flags.${key}`,
        flag(`SEQ4_STATUS_${key.toUpperCase()}`, 1 << bit, SET),
      ]),
    ),
  }),
  reclaim_one_fs4: truth('reclaim one fs?'),
});

/** A step returns this when the rest of the compound cannot be found. */
const LOST = Symbol('lost');

/** What the Info column says of the operation being read. */
function note(exchange: Exchange, words: string): void {
  exchange.notes?.push(words);
}

const noted =
  (title: string, field: Field<number> | Field<bigint>): Step =>
  (r, exchange) =>
    note(exchange, ` ${title}: ${r.read<unknown>(field)}`);
const component: Step = (r, exchange) => note(exchange, ` ${readString(r, v4['pathname.component'])}`);

function withinDirectory(r: Reader, exchange: Exchange): void {
  const name = readString(r, v4['pathname.component']);
  note(exchange, ` DH: ${exchange.handle ? `${exchange.handle}/` : ''}${name}`);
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

function state(r: Reader, exchange: Exchange): void {
  const hash = shortHash(r.bytesAt(r.pos, 16));
  r.open(v4.stateid, 16)?.setLabel('StateID');
  r.add(v4['stateid.hash'], hash, r.pos, 16);
  r.show(v4['stateid.seqid']);
  const other = r.read(v4['stateid.other']);
  r.add(v4['stateid.other_hash'], process.getBuiltinModule('node:zlib').crc32(other), r.pos - 12, 12);
  r.close();
  note(exchange, ` StateID: ${hex(hash, 4)}`);
}

const quietly =
  (step: Step): Step =>
  (r, { p, memo }) =>
    showParts(r, { p, memo }, [step]);
const change = (title: string = 'change_info'): Step =>
  group(title, v4['change_info.atomic'], v4['changeid4.before'], v4['changeid4.after']);
const currentHandle: Step = (_, exchange) => exchange.handle && note(exchange, ` FH: ${exchange.handle}`);

function data(length: Field<number>): Step {
  return (r, exchange) => {
    const size = r.peek(length);
    showParts(r, exchange, [opaque(f.data)]);
    if (length === v4['write.data_length']) note(exchange, ` Len: ${size}`);
  };
}

const Open = { create: 1, exclusive: 2, byName: 0, byHandle: 4, noDelegation: 0 } as const;
const SYMBOLIC_LINK = 5;
const DEVICES = [3, 4];

function opening(r: Reader, exchange: Exchange): unknown {
  if (r.read(v4['open.opentype']) === Open.create) {
    const mode = r.read(v4.createmode4);
    if (mode >= Open.exclusive) r.show(v4.verifier4);
    if (mode !== Open.exclusive) readAttributes(r, exchange);
  }
  const claim = r.u32At();
  r.open(v4['open.claim_type']);
  r.skip(4);
  if (claim === Open.byName) withinDirectory(r, exchange);
  r.close();
  return claim === Open.byName || claim === Open.byHandle || LOST;
}

function creation(r: Reader): void {
  const type = r.read(attributeFields.nfs_ftype4);
  if (type === SYMBOLIC_LINK) readString(r, f['symlink.to']);
  else if (DEVICES.includes(type)) r.showAll(v3.specdata1, v3.specdata2);
}

function directoryEntry(r: Reader, exchange: Exchange): void {
  const item = r.group('Entry');
  r.show(xdrFields.value_follows);
  r.show(v4.cookie4);
  const name = readString(r, f.name);
  item?.append(`: ${name}`);
  readAttributes(r, exchange);
  r.close();
}

function directoryEntries(r: Reader, exchange: Exchange): void {
  while (r.u32At() !== 0) directoryEntry(r, exchange);
  r.show(xdrFields.value_follows);
}

const putHandle: Step = (r, exchange) => {
  exchange.handle = readHandle(r, 'FileHandle');
};
const sequence = [v4.session_id4, v4.seqid, v4.slotid, v4.high_slotid];

/** By name: how much it says about the compound (the lower the more), its arguments and its results. */
const OPERATIONS: Readonly<Record<string, readonly [tier: number, call: readonly Step[], reply?: readonly Step[]]>> = {
  ACCESS: [2, [currentHandle, askedRights], [supportedRights]],
  CLOSE: [1, [v4.seqid, state], [quietly(state)]],
  COMMIT: [1, [currentHandle, noted('Offset', v4.offset4), noted('Len', v4.count4)], [v4.verifier4]],
  CREATE: [1, [creation, (r) => readString(r, v4['pathname.component']), readAttributes], [change(), readBitmap]],
  DELEGRETURN: [1, [state]],
  GETATTR: [3, [readBitmap, currentHandle], [readAttributes]],
  GETFH: [4, [], [(r) => readHandle(r, 'Filehandle')]],
  LINK: [1, [text(v4['pathname.component'])], [change()]],
  LOOKUP: [1, [withinDirectory]],
  LOOKUPP: [1, []],
  NVERIFY: [2, [readAttributes, currentHandle]],
  OPEN: [
    1,
    [v4.seqid, v4['open4.share_access'], v4['open4.share_deny'], v4.clientid, opaque(v4.open_owner4), opening],
    [
      state,
      change(),
      v4.open_rflags,
      readBitmap,
      (r) => r.read(v4['open.delegation_type']) === Open.noDelegation || LOST,
    ],
  ],
  OPEN_CONFIRM: [1, [quietly(state), v4.seqid], [quietly(state)]],
  PUTFH: [4, [putHandle]],
  PUTPUBFH: [3, []],
  PUTROOTFH: [3, []],
  READ: [1, [state, noted('Offset', v4.offset4), noted('Len', v4.count4)], [v4.eof, data(v4['read.data_length'])]],
  READDIR: [
    1,
    [v4.cookie4, v4.cookie_verf4, v4.dircount, v4.maxcount, readBitmap, currentHandle],
    [v4.verifier4, group('Directory Listing', directoryEntries, v4['dirlist4.eof'])],
  ],
  READLINK: [1, [], [text(f['symlink.to'])]],
  REMOVE: [1, [withinDirectory], [change()]],
  RENAME: [
    1,
    [(_, exchange) => note(exchange, ' From:'), component, (_, exchange) => note(exchange, ' To:'), component],
    [change('source_cinfo'), change('target_cinfo')],
  ],
  RENEW: [1, [v4.clientid]],
  RESTOREFH: [4, []],
  SAVEFH: [4, []],
  SETATTR: [1, [quietly(state), readAttributes, currentHandle], [readBitmap]],
  SETCLIENTID_CONFIRM: [1, [v4.clientid, v4.verifier4]],
  VERIFY: [1, [readAttributes, currentHandle]],
  WRITE: [
    1,
    [state, noted('Offset', v4.offset4), v4.stable_how4, data(v4['write.data_length'])],
    [v4.count4, v4.committed, v4.verifier4],
  ],
  DESTROY_SESSION: [1, [v4.session_id4]],
  SEQUENCE: [4, [...sequence, v4.cachethis4], [...sequence, v4.target_high_slotid, v4['sequence.flags']]],
  DESTROY_CLIENTID: [1, [v4.clientid]],
  RECLAIM_COMPLETE: [1, [v4.reclaim_one_fs4]],
};

function readStatus(r: Reader): number {
  const status = r.peek(v4.nfsstat4);
  r.show(f.status);
  return status;
}

interface Summary {
  readonly opcode: number;
  readonly tier: number;
  readonly text: string;
  readonly isLast: boolean;
}

function readOperation(r: Reader, exchange: Exchange, isReply: boolean): Summary {
  const opcode = r.u32At();
  const name = OPCODES[opcode] ?? 'Unknown';
  const [tier = 1, call, reply = call && []] = OPERATIONS[name] ?? [];
  r.open(v4.opcode);
  r.skip(4);
  exchange.notes = [name];
  const status = isReply ? readStatus(r) : 0;
  if (status !== 0) note(exchange, ` Status: ${STATUSES[status] ?? `Unknown error: ${status}`}`);
  const steps = isReply ? reply : call;
  const isLost = (step: Step): boolean => (typeof step === 'function' ? step(r, exchange) : r.show(step)) === LOST;
  const isLast = status !== 0 || steps === undefined || steps.some(isLost);
  r.close();
  return { opcode, tier: status === 0 ? tier : 0, text: exchange.notes.join(''), isLast };
}

function compound(isReply: boolean): Step {
  return (r, exchange) => {
    const { p } = exchange;
    if (isReply) readStatus(r);
    const tag = readString(r, v4.tag);
    if (!isReply) r.show(v4.minorversion);
    const length = r.u32At();
    const item = r.open(v4['ops.count'])?.setLabel(`Operations (count: ${length})`);
    const summaries: Summary[] = [];
    for (r.skip(4); summaries.length < length && !summaries.at(-1)?.isLast; )
      summaries.push(readOperation(r, exchange, isReply));
    r.close();
    const names = summaries.map(({ opcode }) => OPCODES[opcode]);
    if (!isReply) item?.append(`: ${names.join(', ')}`);
    p.root?.append(`, Ops(${length}):${names.map((name) => ` ${name}`).join(isReply ? '' : ',')}`);
    const top = summaries.reduce((least, { tier }) => Math.min(least, tier), Infinity);
    const main = summaries.filter(({ tier }) => tier === top);
    for (const { opcode } of main) r.add(v4.main_opcode, opcode);
    p.info?.append(`${tag && ` ${tag}`} ${main.map((each) => each.text).join(' | ')}`);
  };
}

export const VERSION_4: Procedures = { COMPOUND: [[compound(false)], [compound(true)]] };
