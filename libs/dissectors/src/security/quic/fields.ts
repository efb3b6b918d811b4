import {
  bool,
  bytes,
  event,
  expert,
  fields,
  flag,
  frameNumber,
  none,
  ranges,
  string,
  u8,
  u32,
  u64,
} from '@dorsal/epan';
import type { StreamData } from '../../transport/ports.ts';
import { ALERTS, words } from '../tls/labels.ts';
import { codeField, QUIC_VERSIONS } from './wire.ts';

/** The bytes of one STREAM frame, in order. `stream` is the number of the connection. */
export interface QuicStreamData extends StreamData {
  readonly substream: number;
  readonly isFromServer: boolean;
}

const generated = true;

export const PACKET_TYPES = ['Initial', '0-RTT', 'Handshake', 'Retry'] as const;
export type LongType = (typeof PACKET_TYPES)[number];

export const f = fields('quic', {
  'connection.number': u32('Connection Number', { generated }),
  packet_length: u32('Packet Length', { generated }),
  header_form: u8('Header Form', { mask: 0x80, labels: { 0: 'Short Header', 1: 'Long Header' } }),
  fixed_bit: flag('Fixed Bit', 0x40),
  'long.packet_type': u8('Packet Type', { mask: 0x30, labels: PACKET_TYPES }),
  'long.packet_type_v2': u8('Packet Type', {
    mask: 0x30,
    labels: { 0: 'Retry', 1: 'Initial', 2: '0-RTT', 3: 'Handshake' },
  }),
  'long.reserved': u8('Reserved', { mask: 0x0c }),
  packet_number_length: u8('Packet Number Length', { mask: 0x03, labels: (code) => `${code + 1} bytes` }),
  'vn.unused': u8('Unused', { mask: 0x7f, base: 'hex' }),
  version: u32('Version', { base: 'hex', labels: QUIC_VERSIONS }),
  supported_version: u32('Supported Version', { base: 'hex', labels: QUIC_VERSIONS }),
  dcil: u8('Destination Connection ID Length'),
  dcid: bytes('Destination Connection ID'),
  scil: u8('Source Connection ID Length'),
  scid: bytes('Source Connection ID'),
  odcil: u8('Original Destination Connection ID Length'),
  odcid: bytes('Original Destination Connection ID'),
  token_length: u64('Token Length'),
  token: bytes('Token'),
  length: u64('Length'),
  packet_number: u64('Packet Number'),
  retry_token: bytes('Retry Token'),
  retry_integrity_tag: bytes('Retry Integrity Tag', { size: 16 }),
  short: none('QUIC Short Header'),
  spin_bit: flag('Spin Bit', 0x20),
  'short.reserved': u8('Reserved', { mask: 0x18 }),
  key_phase: flag('Key Phase Bit', 0x04),
  payload: bytes('Payload'),
  protected_payload: bytes('Protected Payload'),
  remaining_payload: bytes('Remaining Payload'),
  'connection.unknown': expert(
    'note',
    'protocol',
    'Unknown QUIC connection. Missing Initial Packet or migrated connection?',
  ),
  decryption_failed: expert('warning', 'decryption', 'Failed to decrypt handshake'),
  bad_retry: expert('warning', 'protocol', 'Retry Integrity Tag verification failure'),
  coalesced_padding_data: expert('note', 'protocol', 'Coalesced Padding Data'),
});

export const FRAME_TYPES = ranges(
  [0x00, 0x00, 'PADDING'],
  [0x01, 0x01, 'PING'],
  [0x02, 0x03, 'ACK'],
  [0x04, 0x04, 'RESET_STREAM'],
  [0x05, 0x05, 'STOP_SENDING'],
  [0x06, 0x06, 'CRYPTO'],
  [0x07, 0x07, 'NEW_TOKEN'],
  [0x08, 0x0f, 'STREAM'],
  [0x10, 0x10, 'MAX_DATA'],
  [0x11, 0x11, 'MAX_STREAM_DATA'],
  [0x12, 0x12, 'MAX_STREAMS (BIDI)'],
  [0x13, 0x13, 'MAX_STREAMS (UNI)'],
  [0x14, 0x14, 'DATA_BLOCKED'],
  [0x15, 0x15, 'STREAM_DATA_BLOCKED'],
  [0x16, 0x16, 'STREAMS_BLOCKED (BIDI)'],
  [0x17, 0x17, 'STREAMS_BLOCKED (UNI)'],
  [0x18, 0x18, 'NEW_CONNECTION_ID'],
  [0x19, 0x19, 'RETIRE_CONNECTION_ID'],
  [0x1a, 0x1a, 'PATH_CHALLENGE'],
  [0x1b, 0x1b, 'PATH_RESPONSE'],
  [0x1c, 0x1c, 'CONNECTION_CLOSE (Transport)'],
  [0x1d, 0x1d, 'CONNECTION_CLOSE (Application)'],
  [0x1e, 0x1e, 'HANDSHAKE_DONE'],
  [0x30, 0x31, 'DATAGRAM'],
  [0xac, 0xac, 'IMMEDIATE_ACK'],
  [0xaf, 0xaf, 'ACK_FREQUENCY'],
  [0x2f5, 0x2f5, 'TIME_STAMP'],
);

const ERRORS = words(`NO_ERROR INTERNAL_ERROR CONNECTION_REFUSED FLOW_CONTROL_ERROR STREAM_ID_ERROR STREAM_STATE_ERROR
  FINAL_SIZE_ERROR FRAME_ENCODING_ERROR TRANSPORT_PARAMETER_ERROR CONNECTION_ID_LIMIT_ERROR PROTOCOL_VIOLATION
  INVALID_TOKEN APPLICATION_ERROR CRYPTO_BUFFER_EXCEEDED KEY_UPDATE_ERROR AEAD_LIMIT_REACHED NO_VIABLE_PATH
  VERSION_NEGOTIATION_ERROR`);

/** The codes 0x100 to 0x1ff are TLS alerts. */
export const isCryptoError = (code: number): boolean => code >= 0x100 && code <= 0x1ff;
export const errorName = (code: number): string | undefined => (isCryptoError(code) ? 'CRYPTO_ERROR' : ERRORS[code]);

export const INITIATORS = ['Client-initiated', 'Server-initiated'];
export const DIRECTIONS = ['Bidirectional', 'Unidirectional'];

export const frameFields = fields('quic', {
  frame: none('Frame'),
  frame_type: codeField('Frame Type', FRAME_TYPES),
  'ft.unknown': expert('note', 'undecoded', 'Unknown Frame Type'),
  padding_length: u32('Padding Length', { generated }),
  'ack.largest_acknowledged': u64('Largest Acknowledged'),
  'ack.ack_delay': u64('ACK Delay'),
  'ack.ack_range_count': u64('ACK Range Count'),
  'ack.first_ack_range': u64('First ACK Range'),
  'ack.gap': u64('Gap'),
  'ack.ack_range': u64('ACK Range'),
  'ack.ect0_count': u64('ECT(0) Count'),
  'ack.ect1_count': u64('ECT(1) Count'),
  'ack.ecn_ce_count': u64('ECN-CE Count'),
  'rsts.stream_id': u64('Stream ID'),
  'rsts.application_error_code': u64('Application Error code'),
  'rsts.final_size': u64('Final Size'),
  'ss.stream_id': u64('Stream ID'),
  'ss.application_error_code': u64('Application Error code'),
  'crypto.offset': u64('Offset'),
  'crypto.length': u64('Length'),
  'crypto.crypto_data': none('Crypto Data'),
  'nt.length': u64('(Token) Length'),
  'nt.token': bytes('Token'),
  'stream.fin': flag('Fin', 0x01),
  'stream.len': flag('Len(gth)', 0x02),
  'stream.off': flag('Off(set)', 0x04),
  'stream.stream_id': u64('Stream ID', {
    bits: {
      'stream.initiator': u64('Stream initiator', { mask: 1, labels: INITIATORS }),
      'stream.direction': u64('Stream direction', { mask: 2, labels: DIRECTIONS }),
    },
  }),
  'stream.offset': u64('Offset'),
  'stream.length': u64('Length'),
  stream_data: bytes('Stream Data'),
  followed: event<QuicStreamData>('The bytes of a stream, in order', { name: 'quic.stream_data' }),
  'md.maximum_data': u64('Maximum Data'),
  'msd.stream_id': u64('Stream ID'),
  'msd.maximum_stream_data': u64('Maximum Stream Data'),
  'ms.max_streams': u64('Max Streams'),
  'sb.stream_data_limit': u64('Stream Data Limit'),
  'sdb.stream_id': u64('Stream ID'),
  'sib.stream_limit': u64('Stream Limit'),
  'nci.sequence': u64('Sequence'),
  'nci.retire_prior_to': u64('Retire Prior To'),
  'nci.connection_id.length': u8('Connection ID Length'),
  'nci.connection_id': bytes('Connection ID'),
  'nci.stateless_reset_token': bytes('Stateless Reset Token', { size: 16 }),
  'rci.sequence': u64('Sequence'),
  'path_challenge.data': bytes('Data', { size: 8 }),
  'path_response.data': bytes('Data', { size: 8 }),
  'cc.error_code': u64('Error code', { labels: errorName }),
  'cc.error_code.app': u64('Application Error code'),
  'cc.error_code.tls_alert': u8('TLS Alert Description', { labels: ALERTS }),
  'cc.frame_type': u64('Frame Type'),
  'cc.reason_phrase.length': u64('Reason phrase Length'),
  'cc.reason_phrase': string('Reason phrase'),
  'dg.length': u64('Datagram Length'),
  dg: bytes('Datagram'),
  'af.sequence_number': u64('Sequence Number'),
  'af.ack_eliciting_threshold': u64('Ack-Eliciting Threshold'),
  'af.request_max_ack_delay': u64('Request Max Ack Delay'),
  'af.last_byte': u8('Last Byte', {
    base: 'hex',
    summary: 'set',
    bits: {
      'af.reserved': u8('Reserved', { mask: 0xfc }),
      'af.ignore_ce': flag('Ignore CE', 0x01),
      'af.ignore_order': flag('Ignore Order', 0x02),
    },
  }),
  ts: u64('Time Stamp'),
  retransmission: expert('note', 'sequence', 'This QUIC frame has a reused stream offset (retransmission?)'),
});

declare module '@dorsal/epan' {
  interface Events {
    'quic.stream_data': typeof frameFields.followed;
  }
}

export const cryptoFragmentFields = fields('quic.crypto', {
  list: none('Reassembled QUIC CRYPTO Data Fragments', { name: 'quic.crypto.fragments' }),
  piece: frameNumber('QUIC CRYPTO Data Fragment', { name: 'quic.crypto.fragment' }),
  count: u32('Fragment count', { name: 'quic.crypto.fragment.count' }),
  overlap: bool('Fragment overlap', { name: 'quic.fragment.overlap' }),
});

const needsAllLayers = true;

export const streamFragmentFields = fields('quic', {
  list: none('Reassembled QUIC STREAM Data Fragments', { name: 'quic.fragments', needsAllLayers }),
  piece: frameNumber('QUIC STREAM Data Fragment', { name: 'quic.fragment', needsAllLayers }),
  count: u32('Fragment count', { name: 'quic.fragment.count', needsAllLayers }),
  length: u32('Reassembled QUIC STREAM Data length', { name: 'quic.reassembled.length', needsAllLayers }),
  data: bytes('Reassembled QUIC STREAM Data', { name: 'quic.reassembled.data', needsAllLayers }),
  reassembled_in: frameNumber('Reassembled PDU in frame', { needsAllLayers }),
});
