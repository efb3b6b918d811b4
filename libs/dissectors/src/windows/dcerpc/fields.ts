import {
  absoluteTime,
  bytes,
  count,
  event,
  expert,
  fields,
  flag,
  frameNumber,
  guid,
  none,
  relativeTime,
  SET,
  string,
  u8,
  u16,
  u32,
} from '@dorsal/epan';
import { bitsOf } from '../nt/bits.ts';
import type { Reply } from './names.ts';

export const TYPES = [
  'Request',
  'Ping',
  'Response',
  'Fault',
  'Working',
  'Nocall',
  'Reject',
  'Ack',
  'Cl_cancel',
  'Fack',
  'Cancel_ack',
  'Bind',
  'Bind_ack',
  'Bind_nak',
  'Alter_context',
  'Alter_context_resp',
  'AUTH3',
  'Shutdown',
  'Co_cancel',
  'Orphaned',
  'RPC-over-HTTP RTS',
];
export const Type = {
  request: 0,
  response: 2,
  fault: 3,
  reject: 6,
  bind: 11,
  bindAck: 12,
  bindNak: 13,
  alter: 14,
  alterResponse: 15,
  auth3: 16,
} as const;
export const AUTH_TYPES: Readonly<Record<number, string>> = {
  0: 'None',
  1: 'Kerberos 5',
  9: 'SPNEGO',
  10: 'NTLMSSP',
  14: 'SCHANNEL SSP',
  16: 'Kerberos SSP',
  21: 'Digest SSP',
  68: 'NETLOGON Secure Channel',
};
export const AUTH_LEVELS: Readonly<Record<number, string>> = {
  1: 'None',
  2: 'Connect',
  3: 'Call',
  4: 'Packet',
  5: 'Packet integrity',
  6: 'Packet privacy',
};
export const RESULTS = ['Acceptance', 'User rejection', 'Provider rejection', 'Negotiate ACK'];
export const REJECTIONS = [
  'Reason not specified',
  'Temporary congestion',
  'Local limit exceeded',
  'Called paddr unknown',
  'Protocol version not supported',
  'Default context not supported',
  'User data not readable',
  'No PSAP available',
  'Authentication type not recognized',
  'Invalid checksum',
];
export const FAULTS: Readonly<Record<number, string>> = Object.fromEntries([
  [0, 'Stub-defined exception'],
  [1, 'nca_s_fault_other'],
  [5, 'nca_s_fault_access_denied'],
  [0x6d8, 'nca_s_fault_cant_perform'],
  [0x6f7, 'nca_s_fault_ndr'],
  [0x721, 'nca_s_fault_sec_pkg_error'],
  [0x1c00001a, 'nca_s_fault_context_mismatch'],
  [0x1c00001c, 'nca_invalid_pres_context_id'],
  [0x1c010002, 'nca_op_rng_error'],
  [0x1c010003, 'nca_unk_if'],
  [0x1c01000b, 'nca_proto_error'],
]);
export const BYTE_ORDERS = ['Big-endian', 'Little-endian'];
export const CHARACTER_SETS = ['ASCII', 'EBCDIC'];
export const FLOAT_FORMATS = ['IEEE', 'VAX', 'Cray', 'IBM'];
export const TRAILER_COMMANDS: Readonly<Record<number, string>> = { 1: 'BITMASK_1', 2: 'PCONTEXT', 3: 'HEADER2' };

const HEX = { base: 'hex' } as const;
const RESERVED = 'Reserved for implementation';
const FUTURE = 'Reserved for future use (MBZ)';

/** Those that interfaces add too. */
export const stubFields = fields('dcerpc', {
  request_in: frameNumber('Request in frame'),
  stub_data: bytes('Stub data'),
  encrypted_stub_data: bytes('Encrypted stub data'),
  auth_padding: bytes('Auth Padding'),
  null_pointer: bytes('NULL Pointer', { size: 4 }),
  'nt.open_frame': frameNumber('Frame handle opened'),
  'nt.close_frame': frameNumber('Frame handle closed'),
  'nt.count': u32('Count'),
  'nt.domain_sid': string('Domain SID'),
  'lsa_String.name_len': u16('Name Len'),
  'lsa_String.name_size': u16('Name Size'),
  referent_id: u32('Referent ID', HEX),
  'array.max_count': u32('Max Count'),
  'array.offset': u32('Offset'),
  'array.actual_count': u32('Actual Count'),
});

export const f = fields('dcerpc', {
  ver: u8('Version'),
  ver_minor: u8('Version (minor)'),
  pkt_type: u8('Packet type', { labels: TYPES }),
  cn_flags: u8('Packet Flags', {
    ...HEX,
    bits: bitsOf(
      'cn_flags',
      {
        object: [0x80, 'Object'],
        maybe: [0x40, 'Maybe'],
        dne: [0x20, 'Did Not Execute'],
        mpx: [0x10, 'Multiplex'],
        reserved: [0x8, 'Reserved'],
        cancel_pending: [0x4, 'Cancel Pending'],
        last_frag: [0x2, 'Last Frag'],
        first_frag: [0x1, 'First Frag'],
      },
      SET,
    ),
  }),
  drep: bytes('Data Representation'),
  'drep.byteorder': u8('Byte order', { labels: BYTE_ORDERS }),
  'drep.character': u8('Character', { labels: CHARACTER_SETS }),
  'drep.fp': u8('Floating-point', { labels: FLOAT_FORMATS }),
  cn_frag_len: u16('Frag Length'),
  cn_auth_len: u16('Auth Length'),
  cn_call_id: u32('Call ID'),
  cn_max_xmit: u16('Max Xmit Frag'),
  cn_max_recv: u16('Max Recv Frag'),
  cn_assoc_group: u32('Assoc Group', HEX),
  cn_num_ctx_items: u8('Num Ctx Items'),
  cn_ctx_item: none('Ctx Item'),
  cn_ctx_id: u16('Context ID'),
  cn_num_trans_items: u8('Num Trans Items'),
  cn_bind_abstract_syntax: none('Abstract Syntax'),
  cn_bind_to_uuid: guid('Interface UUID'),
  cn_bind_if_ver: u16('Interface Ver'),
  cn_bind_if_ver_minor: u16('Interface Ver Minor'),
  cn_bind_trans: none('Transfer Syntax'),
  cn_bind_trans_id: guid('ID'),
  cn_bind_trans_ver: u32('ver'),
  cn_bind_trans_btfn: u16('Bind Time Features', {
    ...HEX,
    little: true,
    summary: 'set',
    bits: bitsOf('cn_bind_trans_btfn', {
      '01': [1, 'Security Context Multiplexing Supported'],
      '02': [2, 'Keep Connection On Orphan Supported'],
    }),
  }),
  cn_sec_addr_len: u16('Scndry Addr len'),
  cn_sec_addr: string('Scndry Addr'),
  cn_num_results: u8('Num results'),
  cn_ack_result: u16('Ack result', { labels: RESULTS }),
  cn_ack_reason: u16('Ack reason', {
    labels: [
      'Reason not specified',
      'Abstract syntax not supported',
      'Proposed transfer syntaxes not supported',
      'Local limit exceeded',
    ],
  }),
  cn_ack_trans_id: guid('Transfer Syntax'),
  cn_ack_trans_ver: u32('Syntax ver'),
  cn_reject_reason: u16('Reject reason', { labels: REJECTIONS }),
  cn_alloc_hint: u32('Alloc hint'),
  cn_cancel_count: u8('Cancel count'),
  cn_fault_flags: u8('Fault flags', {
    ...HEX,
    summary: 'set',
    bits: { 'cn_fault_flags.extended_error': flag('Extended error information present', 1) },
  }),
  cn_status: u32('Status', { ...HEX, labels: FAULTS }),
  reserved: bytes('Reserved', { size: 4 }),
  opnum: u16('Opnum'),
  obj_id: guid('Object UUID'),
  response_in: frameNumber('Response in frame'),
  time: relativeTime('Time from request', { generated: true }),
  reply: event<Reply>('Time that a call took'),
  auth_info: none('Auth Info'),
  auth_type: u8('Auth type', { labels: AUTH_TYPES }),
  auth_level: u8('Auth level', { labels: AUTH_LEVELS }),
  auth_pad_len: u8('Auth pad len'),
  auth_rsrvd: u8('Auth Rsrvd'),
  auth_ctx_id: u32('Auth Context ID'),
  auth_credentials: bytes('Auth Credentials'),
  auth_verifier: bytes('Auth Verifier'),
  payload_stub_data: none('Payload stub data'),
  fault_stub_data: bytes('Fault stub data'),
  fragment_data: bytes('Fragment data', { label: ({ length }) => `Fragment data (${count(length, 'byte')})` }),
  fragments: none('Reassembled DCE/RPC Fragments'),
  fragment: frameNumber('DCE/RPC Fragment'),
  'fragment.count': u32('Fragment count'),
  'reassembled.length': u32('Reassembled DCE/RPC length'),
  no_request_found: expert('note', 'sequence', 'No request to this DCE/RPC call found'),
  no_bind: expert('note', 'undecoded', 'No bind info for interface Context ID', { name: 'dcerpc.cn_ctx_id.no_bind' }),
  fault: expert('note', 'response', 'Fault', { name: 'dcerpc.cn_status.expert' }),
  bind_not_acknowledged: expert('warning', 'sequence', 'Bind not acknowledged'),

  dg_flags1: u8('Flags1', {
    ...HEX,
    summary: 'set',
    bits: bitsOf(
      '',
      {
        dg_flags1_rsrvd_80: [0x80, RESERVED],
        dg_flags1_broadcast: [0x40, 'Broadcast'],
        dg_flags1_idempotent: [0x20, 'Idempotent'],
        dg_flags1_maybe: [0x10, 'Maybe'],
        dg_flags1_nofack: [0x8, 'No Fack'],
        dg_flags1_frag: [0x4, 'Fragment'],
        dg_flags1_last_frag: [0x2, 'Last Fragment'],
        dg_flags1_rsrvd_01: [0x1, RESERVED],
      },
      SET,
    ),
  }),
  dg_flags2: u8('Flags2', {
    ...HEX,
    summary: 'set',
    bits: bitsOf(
      '',
      {
        ...Object.fromEntries(
          ['80', '40', '20', '10', '08', '04'].map((mask) => [
            `dg_flags2_rsrvd_${mask}`,
            [Number(`0x${mask}`), FUTURE] as const,
          ]),
        ),
        dg_flags2_cancel_pending: [0x2, 'Cancel Pending'],
        dg_flags2_rsrvd_01: [0x1, RESERVED],
      },
      SET,
    ),
  }),
  dg_serial_hi: u8('Serial High', HEX),
  dg_serial_lo: u8('Serial Low', HEX),
  dg_if_id: guid('Interface UUID'),
  dg_act_id: guid('Activity'),
  dg_server_boot: absoluteTime('Server boot time'),
  dg_if_ver: u32('Interface Ver'),
  dg_seqnum: u32('Sequence num'),
  dg_ihint: u16('Interface Hint', HEX),
  dg_ahint: u16('Activity Hint', HEX),
  dg_frag_len: u16('Fragment len'),
  dg_frag_num: u16('Fragment num'),
  dg_auth_proto: u8('Auth proto', { labels: AUTH_TYPES }),
  dg_status: u32('Status', { ...HEX, labels: FAULTS }),
});

declare module '@dorsal/epan' {
  interface Events {
    'dcerpc.reply': typeof f.reply;
  }
}

export const trailerFields = fields('dcerpc.rpc_sec_vt', {
  signature: bytes('SEC_VT_SIGNATURE', { size: 8 }),
  command: u16('Command', {
    ...HEX,
    summary: 'set',
    bits: {
      'command.cmd': u16('Cmd', { ...HEX, mask: 0x3fff, labels: TRAILER_COMMANDS }),
      'command.end': flag('SEC_VT_COMMAND_END', 0x4000),
      'command.must_process': flag('SEC_VT_MUST_PROCESS_COMMAND', 0x8000),
    },
  }),
  'command.length': u16('Length'),
  bitmask: u32('rpc_sec_vt_bitmask', {
    ...HEX,
    summary: 'set',
    bits: { 'bitmask.sign': flag('CLIENT_SUPPORT_HEADER_SIGNING', 1) },
  }),
  'pcontext.interface.uuid': guid('UUID'),
  'pcontext.interface.ver': u32('Version', HEX),
});
