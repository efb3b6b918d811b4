/** The operations by which a client makes itself known, and those of sessions. */
import { bool, bytes, fields, flag, type Reader, SET, string, u32, u64 } from '@dorsal/epan';
import { Flavor } from '../../rpc/authentication.ts';
import { choice, each, group, opaque, text } from '../../rpc/xdr.ts';
import { f as common, type Step } from '../common.ts';
import { bitmapOf } from './bitmap.ts';
import { enumerated, flagsOf, HEX, networkAddress, note, type Operations, time4, truth, v4 } from './parts.ts';

const SEQUENCE_FLAGS =
  `cb_path_down cb_gss_contexts_expiring cb_gss_contexts_expired expired_all_state_revoked expired_some_state_revoked
  admin_state_revoked recallable_state_revoked lease_moved restart_reclaim_needed cb_path_down_session
  backchannel_fault devid_changed devid_deleted`.split(/\s+/);

const exchangeFlags = {
  ...HEX,
  summary: 'set',
  bits: flagsOf(
    'exchange_id.flags',
    {
      confirmed_r: ['EXCHGID4_FLAG_CONFIRMED_R', 0x80000000],
      confirmed_rec_a: ['EXCHGID4_FLAG_UPD_CONFIRMED_REC_A', 0x40000000],
      pnfs_ds: ['EXCHGID4_FLAG_USE_PNFS_DS', 0x40000],
      pnfs_mds: ['EXCHGID4_FLAG_USE_PNFS_MDS', 0x20000],
      non_pnfs: ['EXCHGID4_FLAG_USE_NON_PNFS', 0x10000],
      bind_princ: ['EXCHGID4_FLAG_BIND_PRINC_STATEID', 0x100],
      moved_migr: ['EXCHGID4_FLAG_SUPP_MOVED_MIGR', 0x2],
      moved_refer: ['EXCHGID4_FLAG_SUPP_MOVED_REFER', 0x1],
    },
    SET,
  ),
} as const;
const sessionFlags = {
  ...HEX,
  summary: 'set',
  bits: flagsOf(
    'create_session.flags',
    {
      persist: ['CREATE_SESSION4_FLAG_PERSIST', 1],
      conn_back_chan: ['CREATE_SESSION4_FLAG_CONN_BACK_CHAN', 2],
      conn_rdma: ['CREATE_SESSION4_FLAG_CONN_RDMA', 4],
    },
    SET,
  ),
} as const;

export const sessionFields = fields('nfs', {
  'nfs_client_id4.id': bytes('id'),
  cb_program: u32('cb_program', HEX),
  'callback.ident': u32('callback_ident', HEX),
  'exchange_id.call_flags': u32('flags', exchangeFlags),
  'exchange_id.reply_flags': u32('flags', exchangeFlags),
  'exchange_id.state_protect': u32('eia_state_protect', { labels: enumerated(0, 'NONE MACH_CRED SSV', 'SP4_') }),
  op_mask: u32('op_mask', HEX),
  nii_domain4: string('Implementor DNS domain name(nii_domain)'),
  nii_name4: string('Implementation product name(nii_name)'),
  minorid4: u64('minor ID'),
  majorid4: bytes('major ID'),
  scope: bytes('server scope'),
  create_session_flags: u32('csa_flags', sessionFlags),
  granted_flags: u32('csr_flags', { ...sessionFlags, name: 'nfs.create_session_flags' }),
  padsize4: u32('hdr pad size'),
  maxreqsize4: u32('max req size'),
  maxrespsize4: u32('max resp size'),
  maxrespsizecached4: u32('max resp size cached'),
  maxops4: u32('max ops'),
  maxreqs4: u32('max reqs'),
  rdmachanattrs4: u32('RDMA chan attrs'),
  flavor4: u32('flavor'),
  stamp4: u32('stamp'),
  machinename4: string('machine name'),
  uid4: u32('uid'),
  gid4: u32('gid'),
  service4: u32('service'),
  bctsa_dir: u32('bctsa_dir', {
    ...HEX,
    labels: { ...enumerated(1, 'FORE BACK FORE_OR_BOTH', 'CDFC4_'), 7: 'CDFC4_BACK_OR_BOTH' },
  }),
  bctsa_use_conn_in_rdma_mode: bool('bctsa_use_conn_in_rdma_mode', { size: 4 }),
  bctsr_dir: u32('bctsr_dir', { ...HEX, labels: enumerated(1, 'FORE BACK BOTH', 'CDFS4_') }),
  bctsr_use_conn_in_rdma_mode: bool('bctsr_use_conn_in_rdma_mode', { size: 4 }),
  session_id4: bytes('sessionid', { size: 16 }),
  slotid: u32('slot id'),
  high_slotid: u32('high slot id'),
  target_high_slotid: u32('target high slot id'),
  cachethis4: truth('cache this?'),
  'sequence.flags': u32('status flags', {
    ...HEX,
    summary: 'set',
    bits: Object.fromEntries(
      SEQUENCE_FLAGS.map((key, bit) => [
        `sequence.flags.${key}`,
        flag(`SEQ4_STATUS_${key.toUpperCase()}`, 1 << bit, SET),
      ]),
    ),
  }),
  reclaim_one_fs4: truth('reclaim one fs?'),
});
const f = sessionFields;

const operationSet = bitmapOf(f.op_mask, v4.opcode);
const protectedOperations = [group('spo_must_enforce', operationSet), group('spo_must_allow', operationSet)];
const skippedWords =
  (count: number): Step =>
  (r) =>
    r.skip(4 * count);
const opaques: Step = each(opaque(common.data));
const protection = (...secretState: Step[]): Step =>
  choice(f['exchange_id.state_protect'], [[], protectedOperations, [...protectedOperations, ...secretState]]);
const implementation = (title: string): Step =>
  group(title, each(text(f.nii_domain4), text(f.nii_name4), group('Build timestamp(nii_date)', time4)));

const limits = [f.padsize4, f.maxreqsize4, f.maxrespsize4, f.maxrespsizecached4, f.maxops4, f.maxreqs4];
const channels = (prefix: string): Step[] =>
  ['fore', 'back'].flatMap((way) => [group(`${prefix}_${way}_chan_attrs`, ...limits), each(f.rdmachanattrs4)]);
const callbackSecurity: Step = each(
  choice(f.flavor4, {
    [Flavor.unix]: [f.stamp4, text(f.machinename4), f.uid4, f.gid4, each(f.gid4)],
    [Flavor.gss]: [f.service4, opaque(common.data), opaque(common.data)],
  }),
);

function renewed(r: Reader): string {
  return ` CID: 0x${r.read(v4.clientid).toString(16).padStart(16, '0')}`;
}

export const slot: readonly Step[] = [f.session_id4, v4.seqid, f.slotid, f.high_slotid];

export const SESSION_OPERATIONS: Operations = {
  SETCLIENTID: {
    call: [
      group('client', v4.verifier4, opaque(f['nfs_client_id4.id'])),
      group('callback', f.cb_program, group('cb_location', networkAddress)),
      f['callback.ident'],
    ],
    reply: [v4.clientid, v4.verifier4],
    failure: ['NFS4ERR_CLID_INUSE', networkAddress],
  },
  SETCLIENTID_CONFIRM: { call: [v4.clientid, v4.verifier4] },
  RENEW: { call: [(r, exchange) => note(exchange, renewed(r))] },
  EXCHANGE_ID: {
    call: [
      group('eia_clientowner', v4.verifier4, opaque(common.data), f['exchange_id.call_flags']),
      protection(opaques, opaques, skippedWords(2)),
      implementation('eia_client_impl_id'),
    ],
    reply: [
      v4.clientid,
      v4.seqid,
      f['exchange_id.reply_flags'],
      protection(skippedWords(4), opaques),
      group('eir_server_owner', f.minorid4, opaque(f.majorid4)),
      opaque(f.scope),
      implementation('eir_server_impl_id'),
    ],
  },
  CREATE_SESSION: {
    call: [v4.clientid, v4.seqid, f.create_session_flags, ...channels('csa'), f.cb_program, callbackSecurity],
    reply: [f.session_id4, v4.seqid, f.granted_flags, ...channels('csr')],
  },
  BACKCHANNEL_CTL: { call: [f.cb_program, callbackSecurity] },
  BIND_CONN_TO_SESSION: {
    call: [f.session_id4, f.bctsa_dir, f.bctsa_use_conn_in_rdma_mode],
    reply: [f.session_id4, f.bctsr_dir, f.bctsr_use_conn_in_rdma_mode],
  },
  SEQUENCE: { tier: 4, call: [...slot, f.cachethis4], reply: [...slot, f.target_high_slotid, f['sequence.flags']] },
  RECLAIM_COMPLETE: { call: [f.reclaim_one_fs4] },
  DESTROY_SESSION: { call: [f.session_id4] },
  DESTROY_CLIENTID: { call: [v4.clientid] },
};
