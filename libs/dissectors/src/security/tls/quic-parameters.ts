/** QUIC's transport parameters, RFC 9000 section 18, with those of its drafts and of common implementations. */
import { bytes, type Field, fields, hex, ipv4, ipv6, none, type Reader, string, u8, u16, u32, u64 } from '@dorsal/epan';
import { bigVarintAt, QUIC_VERSIONS, readVarint, showVersion, varintSize } from '../quic/wire.ts';

const version = (title: string): Field<number> => u32(title, { base: 'hex', labels: QUIC_VERSIONS });
const isGrease = (type: bigint): boolean => type % 31n === 27n;
const nameOf = (type: bigint): string | undefined => (isGrease(type) ? 'GREASE' : PARAMETERS.get(Number(type))?.[0]);

const TIME_STAMP_MODES = {
  1: 'I would like to receive TIME_STAMP frames',
  2: 'I am able to generate TIME_STAMP frames',
  3: 'I am able to generate TIME_STAMP frames and I would like to receive them',
};

const f = fields('tls.quic.parameter', {
  len: u16('Parameters Length', { name: 'tls.quic.len' }),
  type: u64('Type', { format: (type): string => `${nameOf(type) ?? 'Unknown'} (${hex(type, 2)})` }),
  length: u64('Length'),
  'lengt.old': u16('Length'),
  value: bytes('Value'),
  original_destination_connection_id: bytes('original_destination_connection_id'),
  max_idle_timeout: u64('max_idle_timeout'),
  stateless_reset_token: bytes('stateless_reset_token'),
  max_udp_payload_size: u64('max_udp_payload_size'),
  initial_max_data: u64('initial_max_data'),
  initial_max_stream_data_bidi_local: u64('initial_max_stream_data_bidi_local'),
  initial_max_stream_data_bidi_remote: u64('initial_max_stream_data_bidi_remote'),
  initial_max_stream_data_uni: u64('initial_max_stream_data_uni'),
  initial_max_streams_bidi: u64('initial_max_streams_bidi'),
  initial_max_streams_uni: u64('initial_max_streams_uni'),
  ack_delay_exponent: u64('ack_delay_exponent'),
  max_ack_delay: u64('max_ack_delay'),
  'preferred_address.ipv4address': ipv4('ipv4Address'),
  'preferred_address.ipv4port': u16('ipv4Port'),
  'preferred_address.ipv6address': ipv6('ipv6Address'),
  'preferred_address.ipv6port': u16('ipv6Port'),
  'preferred_address.connectionid.length': u8('Length'),
  'preferred_address.connectionid': bytes('connectionId'),
  'preferred_address.statelessresettoken': bytes('statelessResetToken', { size: 16 }),
  active_connection_id_limit: u64('Active Connection ID Limit'),
  initial_source_connection_id: bytes('Initial Source Connection ID'),
  retry_source_connection_id: bytes('Retry Source Connection ID'),
  max_datagram_frame_size: u64('max_datagram_frame_size'),
  'cibir_encoding.length': u64('length'),
  'cibir_encoding.offset': u64('offset'),
  loss_bits: u64('loss_bits'),
  enable_time_stamp_v2: u64('Enable TimestampV2', { labels: TIME_STAMP_MODES }),
  min_ack_delay: u64('min_ack_delay'),
  'google.user_agent': string('Google UserAgent'),
  'google.key_update_not_yet_supported': none('Google Key Update not yet supported'),
  'google.quic_version': version('Google QUIC version'),
  'google.supported_versions_length': u8('Google Supported Versions Length'),
  'google.supported_version': version('Google Supported Version'),
  'google.initial_rtt': u64('Google Initial RTT'),
  'google.support_handshake_done': none('Google Support Handshake Done'),
  'google.quic_params': bytes('Google QUIC parameters'),
  'google.connection_options': bytes('Google Connection options'),
  'facebook.partial_reliability': u64('Facebook Partial Reliability'),
  'vi.chosen_version': version('Chosen Version'),
  'vi.other_version': version('Other Version'),
});
export const quicParameterFields = f;

type Show = (r: Reader) => void;

/** A number that the parameter's label repeats. */
function amount(field: Field<bigint>, unit: string = ''): Show {
  return (r) => {
    const value = bigVarintAt(r);
    r.parent?.append(` ${value}${unit}`);
    readVarint(r, field);
  };
}

const plain =
  (field: Field<bigint>): Show =>
  (r) =>
    void (r.remaining > 0 && readVarint(r, field));
const whole =
  (field: Field): Show =>
  (r) =>
    void r.show(field, r.length);

function preferredAddress(r: Reader): void {
  r.showAll(f['preferred_address.ipv4address'], f['preferred_address.ipv4port']);
  r.showAll(f['preferred_address.ipv6address'], f['preferred_address.ipv6port']);
  r.show(f['preferred_address.connectionid'], r.read(f['preferred_address.connectionid.length']));
  r.show(f['preferred_address.statelessresettoken']);
}

function cibirEncoding(r: Reader): void {
  readVarint(r, f['cibir_encoding.length']);
  readVarint(r, f['cibir_encoding.offset']);
}

function googleVersions(r: Reader): void {
  r.show(f['google.quic_version']);
  if (r.remaining > 0) r.show(f['google.supported_versions_length']);
  while (r.remaining > 0) r.show(f['google.supported_version']);
}

function versionInformation(r: Reader): void {
  showVersion(r, f['vi.chosen_version']);
  while (r.remaining > 0) showVersion(r, f['vi.other_version']);
}

const PARAMETERS: ReadonlyMap<number, readonly [name: string, show?: Show]> = new Map([
  [0x00, ['original_destination_connection_id', whole(f.original_destination_connection_id)]],
  [0x01, ['max_idle_timeout', amount(f.max_idle_timeout, ' ms')]],
  [0x02, ['stateless_reset_token', whole(f.stateless_reset_token)]],
  [0x03, ['max_udp_payload_size', amount(f.max_udp_payload_size)]],
  [0x04, ['initial_max_data', amount(f.initial_max_data)]],
  [0x05, ['initial_max_stream_data_bidi_local', amount(f.initial_max_stream_data_bidi_local)]],
  [0x06, ['initial_max_stream_data_bidi_remote', amount(f.initial_max_stream_data_bidi_remote)]],
  [0x07, ['initial_max_stream_data_uni', amount(f.initial_max_stream_data_uni)]],
  [0x08, ['initial_max_streams_bidi', amount(f.initial_max_streams_bidi)]],
  [0x09, ['initial_max_streams_uni', amount(f.initial_max_streams_uni)]],
  [0x0a, ['ack_delay_exponent', plain(f.ack_delay_exponent)]],
  [0x0b, ['max_ack_delay', amount(f.max_ack_delay)]],
  [0x0c, ['disable_active_migration']],
  [0x0d, ['preferred_address', preferredAddress]],
  [0x0e, ['active_connection_id_limit', amount(f.active_connection_id_limit)]],
  [0x0f, ['initial_source_connection_id', whole(f.initial_source_connection_id)]],
  [0x10, ['retry_source_connection_id', whole(f.retry_source_connection_id)]],
  [0x11, ['version_information', versionInformation]],
  [0x20, ['max_datagram_frame_size', amount(f.max_datagram_frame_size)]],
  [0x1000, ['cibir_encoding', cibirEncoding]],
  [0x1057, ['loss_bits', plain(f.loss_bits)]],
  [0x2ab2, ['grease_quic_bit']],
  [0x3127, ['google_initial_rtt', amount(f['google.initial_rtt'], ' us')]],
  [0x3128, ['google_connection_options', whole(f['google.connection_options'])]],
  [0x3129, ['google_user_agent', whole(f['google.user_agent'])]],
  [0x312a, ['google_support_handshake_done', whole(f['google.support_handshake_done'])]],
  [0x312b, ['google_key_update_not_yet_supported', whole(f['google.key_update_not_yet_supported'])]],
  [0x4751, ['google_quic_params', whole(f['google.quic_params'])]],
  [0x4752, ['google_quic_version', googleVersions]],
  [0x7157, ['enable_time_stamp']],
  [0x7158, ['enable_time_stamp_v2', plain(f.enable_time_stamp_v2)]],
  [0xde1a, ['min_ack_delay', amount(f.min_ack_delay)]],
  [0xff00, ['facebook_partial_reliability', plain(f['facebook.partial_reliability'])]],
  [0xff03de1a, ['min_ack_delay', amount(f.min_ack_delay)]],
]);

function showParameter(r: Reader, hasFixedSizes: boolean): void {
  const item = r.group('Parameter');
  const size = hasFixedSizes ? 2 : varintSize(r);
  const type = hasFixedSizes ? r.bigAt(r.pos, size) : bigVarintAt(r);
  r.add(f.type, type, r.pos, size);
  r.skip(size);
  const length = hasFixedSizes ? r.read(f['lengt.old']) : readVarint(r, f.length);
  item?.append(`: ${nameOf(type) ?? `Unknown ${hex(type)}`} (len=${length})`);
  r.showAt(f.value, r.pos, length);
  const value = r.take(length);
  PARAMETERS.get(Number(type))?.[1]?.(value);
  r.close();
}

export function showQuicParameters(r: Reader): void {
  // Before draft 27 the list had a length of its own, and types and lengths were two bytes.
  const hasFixedSizes = r.length >= 6 && r.u16At(0) === r.length - 2;
  if (hasFixedSizes) r.show(f.len);
  while (r.remaining > 0) showParameter(r, hasFixedSizes);
}
