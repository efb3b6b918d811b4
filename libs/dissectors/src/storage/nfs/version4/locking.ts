/** The operations that make and end state: opens, delegations and locks. */
import { bytes, expert, fields, flag, none, type Reader, SET, u32, u64 } from '@dorsal/epan';
import { array, choice, type Exchange, group, opaque, readString, showParts, union } from '../../rpc/xdr.ts';
import type { Step } from '../common.ts';
import { readEntry } from './acl.ts';
import { readAttributes, readBitmap } from './attributes.ts';
import {
  change,
  currentHandle,
  enumerated,
  flagsOf,
  HEX,
  note,
  noteDirectory,
  noted,
  notedState,
  type Operations,
  readState,
  readStatus,
  truth,
  v4,
} from './parts.ts';

const Access = { mode: 0x3, wish: 0xff00, notices: 0x30000 } as const;
const Claim = { previous: 1, currentDelegation: 2, currentDelegationByHandle: 5 } as const;
const NAMING_CLAIMS = [0, 2, 3];
const WISHES = ['NO_PREFERENCE', 'READ_DELEG', 'WRITE_DELEG', 'ANY_DELEG', 'NO_DELEG', 'CANCEL'];
const TO_END_OF_FILE = 2n ** 64n - 1n;

export const lockingFields = fields('nfs', {
  'open4.share_access': u32('share_access', { labels: enumerated(1, 'READ WRITE BOTH', 'OPEN4_SHARE_ACCESS_') }),
  want: u32('wants', {
    ...HEX,
    labels: Object.fromEntries(WISHES.map((name, index) => [index << 8, `OPEN4_SHARE_ACCESS_WANT_${name}`])),
  }),
  want_notification: u32('want notification', {
    ...HEX,
    bits: {
      'want_notification.when_resrc_avail': flag('want_signal_deleg_when_resrc_avail', 0x10000, SET),
      want_push_deleg_when_uncontended: flag('want_push_deleg_when_uncontended', 0x20000, SET),
    },
  }),
  'open4.share_deny': u32('share_deny', { labels: enumerated(0, 'NONE READ WRITE BOTH', 'OPEN4_SHARE_DENY_') }),
  open_owner4: bytes('owner'),
  'open.opentype': u32('Open Type', { labels: ['OPEN4_NOCREATE', 'OPEN4_CREATE'] }),
  createmode4: u32('Create Mode', { labels: ['UNCHECKED4', 'GUARDED4', 'EXCLUSIVE4', 'EXCLUSIVE4_1'] }),
  'open.claim_type': u32('Claim Type', {
    labels: enumerated(0, 'NULL PREVIOUS DELEGATE_CUR DELEGATE_PREV FH DELEG_CUR_FH DELEG_PREV_FH', 'CLAIM_'),
  }),
  delegate_type: u32('delegate_type'),
  open_rflags: u32('result flags', {
    ...HEX,
    summary: 'set',
    bits: flagsOf('open_rflags', {
      confirm: ['confirm', 0x2],
      locktype_posix: ['locktype posix', 0x4],
      preserve_unlinked: ['preserve unlinked', 0x8],
      may_notify_lock: ['may notify lock', 0x20],
    }),
  }),
  'open.delegation_type': u32('Delegation Type', {
    labels: enumerated(0, 'NONE READ WRITE NONE_EXT', 'OPEN_DELEGATE_'),
  }),
  recall4: truth('recall'),
  recall: truth('Recall'),
  'open.limit_by': u32('Space Limit', { labels: enumerated(1, 'SIZE BLOCKS', 'NFS_LIMIT_') }),
  filesize: u64('filesize'),
  num_blocks: u32('num_blocks'),
  bytes_per_block: u32('bytes_per_block'),
  'open.why_no_delegation': u32('why no delegation', {
    labels: enumerated(
      0,
      `NOT_WANTED CONTENTION RESOURCE NOT_SUPP_FTYPE WRITE_DELEG_NOT_SUPP_FTYPE NOT_SUPP_UPGRADE NOT_SUPP_DOWNGRADE
      CANCELLED IS_DIR`,
      'WND4_',
    ),
  }),
  locktype4: u32('locktype', { labels: enumerated(1, 'READ_LT WRITE_LT READW_LT WRITEW_LT') }),
  'lock.reclaim': truth('reclaim?'),
  'lock.locker.new_lock_owner': truth('new lock owner?'),
  lock_seqid: u32('lock_seqid', HEX),
  lock_owner4: bytes('owner'),
  'test_stateid.stateids': none('StateID List'),
  'test_stateid.results': none('StateID Result List'),
  'stateid.deprecated': expert('warning', 'protocol', 'State ID deprecated in CLOSE responses [RFC7530 16.2.5]'),
});
const f = lockingFields;

function shareAccess(r: Reader): void {
  const access = r.u32();
  r.add(f['open4.share_access'], access & Access.mode, r.pos - 4, 4);
  if (access & Access.wish) r.add(f.want, access & Access.wish, r.pos - 4, 4);
  if (access & Access.notices) r.addUnit(f.want_notification, access & Access.notices, r.pos - 4, 4);
  r.show(f['open4.share_deny']);
}

const howToOpen: Step = union(f['open.opentype'], {
  1: [choice(f.createmode4, [[readAttributes], [readAttributes], [v4.verifier4], [v4.verifier4, readAttributes]])],
});

function claim(r: Reader, exchange: Exchange): void {
  r.open(f['open.claim_type']);
  const type = r.u32();
  if (type === Claim.previous) r.show(f.delegate_type);
  if (type === Claim.currentDelegation || type === Claim.currentDelegationByHandle) readState(r);
  noteDirectory(exchange, NAMING_CLAIMS.includes(type) ? readString(r, v4['pathname.component']) : '');
  r.close();
}

const NO_DELEGATION_EXTENDED = 3;
const permissions: Step = (r) => readEntry(r);
const spaceLimit: Step = choice(f['open.limit_by'], { 1: [f.filesize], 2: [f.num_blocks, f.bytes_per_block] });
/** Two of the reasons go on to say whether the server will offer one later. */
const refusal: Step = choice(f['open.why_no_delegation'], { 1: [(r) => r.skip(4)], 2: [(r) => r.skip(4)] });

function delegation(r: Reader, exchange: Exchange): void {
  const type = r.u32At();
  showParts(r, exchange, type === NO_DELEGATION_EXTENDED ? [grant, refusal] : [grant]);
}

const grant: Step = union(f['open.delegation_type'], {
  1: [readState, f.recall4, permissions],
  2: [readState, f.recall, spaceLimit, permissions],
});

function closedState(r: Reader): void {
  r.expert(f['stateid.deprecated'], r.show(v4.stateid, 16));
}

function range(r: Reader, exchange: Exchange): void {
  showParts(r, exchange, [currentHandle, noted('Offset', v4.offset4)]);
  const length = r.read(v4.length4);
  note(exchange, ` Length: ${length === TO_END_OF_FILE ? '<End of File>' : `${length} `}`);
}

export const lockOwner: Step = group('Owner', v4.clientid, opaque(f.lock_owner4));
const locker: Step = choice(f['lock.locker.new_lock_owner'], [
  [readState, f.lock_seqid],
  [v4.seqid, readState, f.lock_seqid, lockOwner],
]);
const denied = ['NFS4ERR_DENIED', v4.offset4, v4.length4, f.locktype4, lockOwner] as const;

export const LOCKING_OPERATIONS: Operations = {
  OPEN: {
    call: [v4.seqid, shareAccess, v4.clientid, opaque(f.open_owner4), howToOpen, claim],
    reply: [notedState, change(), f.open_rflags, readBitmap, delegation],
  },
  OPEN_CONFIRM: { call: [readState, v4.seqid], reply: [readState] },
  OPEN_DOWNGRADE: { call: [readState, v4.seqid, shareAccess], reply: [readState] },
  CLOSE: { call: [v4.seqid, notedState], reply: [closedState] },
  DELEGPURGE: { call: [v4.clientid] },
  DELEGRETURN: { call: [notedState] },
  LOCK: { call: [f.locktype4, f['lock.reclaim'], range, locker], reply: [readState], failure: denied },
  LOCKT: { call: [f.locktype4, v4.offset4, v4.length4, lockOwner], failure: denied },
  LOCKU: { call: [f.locktype4, v4.seqid, readState, range], reply: [readState] },
  RELEASE_LOCKOWNER: { call: [lockOwner] },
  FREE_STATEID: { call: [notedState] },
  TEST_STATEID: {
    call: [array(f['test_stateid.stateids'], readState)],
    reply: [array(f['test_stateid.results'], readStatus)],
  },
};
