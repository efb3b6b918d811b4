import { bytes, type Field, type FieldTable, fields, flag, ipv4, ipv6, stringz, u8, u16, u32 } from '@dorsal/epan';
import { numbered } from '../../shared/steps.ts';

export const CHUNK_TYPES: Readonly<Record<number, string>> = {
  ...numbered(
    0,
    'DATA',
    'INIT',
    'INIT_ACK',
    'SACK',
    'HEARTBEAT',
    'HEARTBEAT_ACK',
    'ABORT',
    'SHUTDOWN',
    'SHUTDOWN_ACK',
    'ERROR',
    'COOKIE_ECHO',
    'COOKIE_ACK',
    'ECNE',
    'CWR',
    'SHUTDOWN_COMPLETE',
    'AUTH',
    'NR_SACK',
  ),
  64: 'I_DATA',
  128: 'ASCONF_ACK',
  129: 'PKTDROP',
  130: 'RE_CONFIG',
  132: 'PAD',
  192: 'FORWARD_TSN',
  193: 'ASCONF',
  194: 'I_FORWARD_TSN',
  255: 'IETF_EXTENSION',
};

export const HMACS = ['Reserved', 'SHA-1', 'Reserved', 'SHA-256'];

const PAYLOAD_PROTOCOLS = {
  ...numbered(
    0,
    'not specified',
    'IUA',
    'M2UA',
    'M3UA',
    'SUA',
    'M2PA',
    'V5UA',
    'H.248/MEGACO',
    'BICC/Q.2150.3',
    'TALI',
    'DUA',
    'ASAP',
    'ENRP',
    'H.323',
  ),
  ...numbered(
    18,
    'S1 Application Protocol (S1AP)',
    'RUA',
    'HNBAP',
    'ForCES-HP',
    'ForCES-MP',
    'ForCES-LP',
    'SBc-AP',
    'NBAP',
    'Unassigned',
    'X2AP',
  ),
  ...numbered(45, 'SSH', 'DIAMETER', 'DIAMETER over DTLS'),
  ...numbered(50, 'WebRTC Control', 'WebRTC String', 'WebRTC Binary Partial (Deprecated)', 'WebRTC Binary'),
  ...numbered(60, 'NGAP', 'XnAP', 'F1 AP'),
};

export const DataFlag = { last: 1, first: 2, unordered: 4 } as const;
export const CREDIT = 'Advertised receiver window credit (a_rwnd)';

const chunkFlags = (bits?: FieldTable): Field<number> =>
  u8('Chunk flags', { name: 'sctp.chunk_flags', base: 'hex', bits });
const reflected = (): Field<boolean> => flag('T-Bit', 1, ['Tag reflected', 'Tag not reflected']);

export const f = fields('sctp', {
  srcport: u16('Source port', { port: 'sctp' }),
  dstport: u16('Destination port', { port: 'sctp' }),
  port: u16('Port', { port: 'sctp', hidden: true }),
  verification_tag: u32('Verification tag', { base: 'hex' }),
  assoc_index: u16('Association index', { generated: true, format: () => 'disabled (enable in preferences)' }),
  chunk_type: u8('Chunk type', {
    labels: CHUNK_TYPES,
    bits: {
      chunk_bit_1: flag('Bit', 0x80, [
        'Skip chunk and continue processing of the packet',
        'Stop processing of the packet',
      ]),
      chunk_bit_2: flag('Bit', 0x40, ['Do report', 'Do not report']),
    },
  }),
  plainFlags: chunkFlags(),
  dataFlags: chunkFlags({
    data_i_bit: flag('I-Bit', 8, ['Send SACK immediately', 'Possibly delay SACK']),
    data_u_bit: flag('U-Bit', DataFlag.unordered, ['Unordered delivery', 'Ordered delivery']),
    data_b_bit: flag('B-Bit', DataFlag.first, ['First segment', 'Subsequent segment']),
    data_e_bit: flag('E-Bit', DataFlag.last, ['Last segment', 'Not the last segment']),
  }),
  sackFlags: chunkFlags({ sack_nounce_sum: u8('Nounce sum', { mask: 1 }) }),
  nrSackFlags: chunkFlags({ nr_sack_nounce_sum: u8('Nounce sum', { mask: 1 }) }),
  abortFlags: chunkFlags({ abort_t_bit: reflected() }),
  completeFlags: chunkFlags({ shutdown_complete_t_bit: reflected() }),
  chunk_length: u16('Chunk length'),
  chunk_value: bytes('Chunk value'),
  chunk_padding: bytes('Chunk padding'),
  initiate_tag: u32('Initiate tag', { base: 'hex', hidden: true }),
  cookie: bytes('Cookie'),
  data_tsn: u32('Transmission sequence number (relative)'),
  data_tsn_raw: u32('Transmission sequence number (absolute)'),
  data_sid: u16('Stream identifier', { base: 'hex' }),
  data_ssn: u16('Stream sequence number'),
  data_reserved: u16('Reserved'),
  data_mid: u32('Message identifier'),
  data_fsn: u32('Fragment sequence number'),
  data_payload_proto_id: u32('Payload protocol identifier', { labels: PAYLOAD_PROTOCOLS }),
  shutdown_cumulative_tsn_ack: u32('Cumulative TSN Ack'),
  ecne_lowest_tsn: u32('Lowest TSN'),
  cwr_lowest_tsn: u32('Lowest TSN'),
  forward_tsn_tsn: u32('New cumulative TSN'),
  forward_tsn_sid: u16('Stream identifier'),
  forward_tsn_ssn: u16('Stream sequence number'),
  i_forward_tsn_tsn: u32('New cumulative TSN'),
  i_forward_tsn_sid: u16('Stream identifier'),
  i_forward_tsn_flags: u16('Flags', {
    base: 'hex',
    bits: {
      i_forward_tsn_res: u16('Reserved', { mask: 0xfffe }),
      i_forward_tsn_u_bit: flag('U-Bit', 1, ['Unordered messages', 'Ordered messages']),
    },
  }),
  forward_tsn_mid: u32('Message identifier'),
  asconf_seq_nr_number: u32('Sequence number', { base: 'hex' }),
  asconf_ack_seq_nr_number: u32('Sequence number', { base: 'hex' }),
  shared_key_id: u16('Shared key identifier'),
  hmac_id: u16('HMAC identifier', { labels: HMACS }),
  hmac: bytes('HMAC'),
  parameter_length: u16('Parameter length'),
  parameter_value: bytes('Parameter value'),
  parameter_padding: bytes('Parameter padding'),
  parameter_ipv4_address: ipv4('IP Version 4 address'),
  parameter_ipv6_address: ipv6('IP Version 6 address'),
  parameter_heartbeat_information: bytes('Heartbeat information'),
  parameter_state_cookie: bytes('State cookie'),
  parameter_cookie_preservative_incr: u32('Suggested Cookie life-span increment (msec)'),
  parameter_hostname: stringz('Hostname'),
  parameter_supported_address_type: u16('Supported address type', {
    labels: { 5: 'IPv4 address', 6: 'IPv6 address', 11: 'Hostname address' },
  }),
  random_number: bytes('Random number'),
  chunk_type_to_auth: u8('Chunk type', { labels: CHUNK_TYPES }),
  supported_chunk_type: u8('Supported chunk type', { labels: CHUNK_TYPES }),
  correlation_id: u32('Correlation_id', { base: 'hex' }),
  adaptation_layer_indication: u32('Indication', { base: 'hex' }),
  cause_length: u16('Cause length'),
  cause_information: bytes('Cause information'),
  cause_padding: bytes('Cause padding'),
});

export type InitFields = Readonly<Record<'tag' | 'credit' | 'outbound' | 'inbound' | 'tsn', Field<number>>>;

function initFields(prefix: string): InitFields {
  return fields('sctp', {
    tag: u32('Initiate tag', { name: `${prefix}_initiate_tag`, base: 'hex' }),
    credit: u32(CREDIT, { name: `${prefix}_credit` }),
    outbound: u16('Number of outbound streams', { name: `${prefix}_nr_out_streams` }),
    inbound: u16('Number of inbound streams', { name: `${prefix}_nr_in_streams` }),
    tsn: u32('Initial TSN', { name: `${prefix}_initial_tsn` }),
  });
}

export const init = initFields('sctp.init');
export const initAck = initFields('sctp.initack');
