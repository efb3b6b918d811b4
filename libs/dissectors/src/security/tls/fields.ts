/** The fields that TLS and DTLS have in common, each under its own prefix. */
import {
  absoluteTime,
  bytes,
  count,
  durationText,
  expert,
  fields,
  hex,
  none,
  oid,
  string,
  u8,
  u16,
  u24,
  u32,
} from '@dorsal/epan';
import { CIPHER_SUITES } from './cipher-suites.ts';
import * as labels from './labels.ts';

const base = 'hex';
const generated = true;

function schemeText(scheme: number): string {
  const pair = `${labels.HASHES[scheme >> 8] ?? 'Unknown'} ${labels.SIGNATURES[scheme & 0xff] ?? 'Unknown'}`;
  return `${labels.SIGNATURE_SCHEMES[scheme] ?? pair} (${hex(scheme, 4)})`;
}

function lifetimeText(seconds: number): string {
  return count(seconds, 'second') + (seconds >= 60 ? ` (${durationText(seconds)})` : '');
}

/** Signed certificate timestamps, which certificates and OCSP responses carry too. */
export const timestampFields = (prefix: string) => ({
  ...fields(`${prefix}.handshake`, {
    sig_hash_alg: u16('Signature Algorithm', { base, labels: labels.SIGNATURE_SCHEMES, format: schemeText }),
    sig_hash_hash: u8('Signature Hash Algorithm Hash', { labels: labels.HASHES }),
    sig_hash_sig: u8('Signature Hash Algorithm Signature', { labels: labels.SIGNATURES }),
  }),
  ...fields(`${prefix}.sct`, {
    scts_length: u16('Serialized SCT List Length'),
    sct_length: u16('Serialized SCT Length'),
    sct_version: u8('SCT Version'),
    sct_logid: bytes('Log ID', { size: 32 }),
    sct_timestamp: absoluteTime('Timestamp', { utc: true }),
    sct_extensions_length: u16('Extensions length'),
    sct_extensions: none('Extensions'),
    sct_signature_length: u16('Signature Length'),
    sct_signature: bytes('Signature'),
  }),
  ...fields(`${prefix}.malformed`, {
    buffer_too_small: expert('error', 'malformed', 'Malformed message, not enough data is available'),
    trailing_data: expert('warning', 'protocol', 'Undecoded trailing data is present'),
  }),
});

const recordFields = (prefix: string) => ({
  ...fields(prefix, {
    record: none('Record Layer'),
    'record.content_type': u8('Content Type', { labels: labels.CONTENT_TYPES }),
    'record.version': u16('Version', { base, labels: labels.VERSIONS }),
    'record.length': u16('Length'),
    change_cipher_spec: none('Change Cipher Spec Message'),
    resumed: expert('note', 'sequence', 'This session reuses previously negotiated keys (Session resumption)'),
    alert_message: none('Alert Message'),
    'alert_message.level': u8('Level', { labels: labels.ALERT_LEVELS }),
    'alert_message.desc': u8('Description', { labels: labels.ALERTS }),
    app_data: bytes('Encrypted Application Data'),
    app_data_proto: string('Application Data Protocol', { generated }),
    heartbeat_message: none('Heartbeat Message'),
    handshake: none('Handshake Protocol'),
    'record.length.invalid': expert('error', 'protocol', 'Record fragment length is too small or too large'),
  }),
  ...fields(`${prefix}.heartbeat_message`, {
    heartbeatType: u8('Type', { name: `${prefix}.heartbeat_message.type`, labels: { 1: 'Request', 2: 'Response' } }),
    payload_length: u16('Payload Length'),
    'payload_length.invalid': expert('error', 'malformed', 'Invalid heartbeat payload length'),
    payload: bytes('Payload', { label: ({ length }) => `Payload (${count(length, 'byte')})` }),
    padding: bytes('Padding', { label: ({ length }) => `Padding and HMAC (${count(length, 'byte')})` }),
  }),
});

const messageFields = (prefix: string) =>
  fields(`${prefix}.handshake`, {
    type: u8('Handshake Type', { labels: labels.HANDSHAKE_TYPES }),
    length: u24('Length'),
    version: u16('Version', { base, labels: labels.VERSIONS }),
    random: bytes('Random', { size: 32 }),
    random_time: absoluteTime('GMT Unix Time'),
    random_bytes: bytes('Random Bytes', { size: 28 }),
    session_id_length: u8('Session ID Length'),
    session_id: bytes('Session ID'),
    cipher_suites_length: u16('Cipher Suites Length'),
    ciphersuites: none('Cipher Suites'),
    ciphersuite: u16('Cipher Suite', { base, labels: CIPHER_SUITES }),
    comp_methods_length: u8('Compression Methods Length'),
    comp_methods: none('Compression Methods'),
    comp_method: u8('Compression Method', { labels: { 0: 'null', 1: 'DEFLATE', 64: 'LZS' } }),
    ja3_full: string('JA3 Fullstring', { generated }),
    ja3: string('JA3', { generated }),
    ja3s_full: string('JA3S Fullstring', { generated }),
    ja3s: string('JA3S', { generated }),
    session_ticket_lifetime_hint: u32('Session Ticket Lifetime Hint', { format: lifetimeText }),
    session_ticket_age_add: u32('Session Ticket Age Add'),
    session_ticket_nonce_length: u8('Session Ticket Nonce Length'),
    session_ticket_nonce: bytes('Session Ticket Nonce'),
    session_ticket_length: u16('Session Ticket Length'),
    session_ticket: bytes('Session Ticket'),
    certificate_request_context_length: u8('Certificate Request Context Length'),
    certificate_request_context: bytes('Certificate Request Context'),
    certificates_length: u24('Certificates Length'),
    certificates: none('Certificates'),
    certificate_length: u24('Certificate Length'),
    certificate: bytes('Certificate'),
    cert_types_count: u8('Certificate types count'),
    cert_types: none('Certificate types'),
    cert_type: u8('Certificate type', { labels: labels.CLIENT_CERTIFICATE_TYPES }),
    sig_hash_alg_len: u16('Signature Hash Algorithms Length'),
    sig_hash_algs: none('Signature Algorithms'),
    dnames_len: u16('Distinguished Names Length'),
    dnames: none('Distinguished Names'),
    dname_len: u16('Distinguished Name Length'),
    dname: none('Distinguished Name'),
    ocsp_response_list_len: u24('OCSP Response List Length'),
    ocsp_response_len: u24('OCSP Response Length'),
    'client_cert_vrfy.sig_len': u16('Signature length'),
    'client_cert_vrfy.sig': bytes('Signature'),
    cert_url_type: u8('Certificate Chain Type', { labels: { 1: 'Individual Certificates', 2: 'PKI Path' } }),
    'cert_url.url_hash_len': u16('URL and Hash list Length'),
    'cert_url.url_hash': none('URL and Hash'),
    'cert_url.url_len': u16('URL Length'),
    'cert_url.url': string('URL'),
    'cert_url.padding': none('Padding', { size: 1 }),
    'cert_url.sha1': bytes('SHA1 Hash', { size: 20 }),
    verify_data: none('Verify Data'),
    md5_hash: none('MD5 Hash', { size: 16 }),
    sha_hash: none('SHA-1 Hash', { size: 20 }),
    'key_update.request_update': u8('Key Update Request', {
      labels: { 0: 'update_not_requested', 1: 'update_requested' },
    }),
    npn_selected_protocol_len: u8('Selected Protocol Length'),
    npn_selected_protocol: string('Selected Protocol'),
    npn_padding_len: u8('Padding Length'),
    npn_padding: bytes('Padding'),
  });

const keyExchangeFields = (prefix: string) =>
  fields(`${prefix}.handshake`, {
    server_curve_type: u8('Curve Type', {
      base,
      labels: { 1: 'explicit_prime', 2: 'explicit_char2', 3: 'named_curve' },
    }),
    server_named_curve: u16('Named Curve', { base, labels: labels.GROUPS }),
    server_point_len: u8('Pubkey Length'),
    server_point: bytes('Pubkey'),
    client_point_len: u8('Pubkey Length'),
    client_point: bytes('Pubkey'),
    p_len: u16('p Length'),
    p: bytes('p'),
    g_len: u16('g Length'),
    g: bytes('g'),
    ys_len: u16('Pubkey Length'),
    ys: bytes('Pubkey'),
    yc_len: u16('Pubkey Length'),
    yc: bytes('Pubkey'),
    modulus_len: u16('Modulus Length'),
    modulus: bytes('Modulus'),
    exponent_len: u16('Exponent Length'),
    exponent: bytes('Exponent'),
    epms_len: u16('Encrypted PreMaster length'),
    epms: bytes('Encrypted PreMaster'),
    hint_len: u16('Hint Length'),
    hint: bytes('Hint'),
    identity_len: u16('Identity Length'),
    identity: bytes('Identity'),
    sig_len: u16('Signature Length'),
    sig: bytes('Signature'),
  });

const POINT_FORMATS = { 0: 'uncompressed', 1: 'ansiX962_compressed_prime', 2: 'ansiX962_compressed_char2' };
const HEARTBEAT_MODES = { 1: 'Peer allowed to send requests', 2: 'Peer not allowed to send requests' };
const PSK_MODES = { 0: 'PSK-only key establishment (psk_ke)', 1: 'PSK with (EC)DHE key establishment (psk_dhe_ke)' };

const extensionFields = (prefix: string) => ({
  ...fields(`${prefix}.handshake`, {
    extensions_length: u16('Extensions Length'),
    'extension.type': u16('Type', { labels: labels.EXTENSION_TYPES }),
    'extension.len': u16('Length'),
    'extension.data': bytes('Data'),
    extensions_server_name_list_len: u16('Server Name list length'),
    extensions_server_name_type: u8('Server Name Type', { labels: { 0: 'host_name' } }),
    extensions_server_name_len: u16('Server Name length'),
    extensions_server_name: string('Server Name'),
    max_fragment_length: u8('Maximum Fragment Length', { labels: labels.from(1, ['512', '1024', '2048', '4096']) }),
    extensions_status_request_list_len: u16('Certificate Status List Length'),
    extensions_status_request_type: u8('Certificate Status Type', { labels: { 1: 'OCSP', 2: 'OCSP Multi' } }),
    extensions_status_request_len: u16('Certificate Status Length'),
    extensions_status_request_responder_ids_len: u16('Responder ID list Length'),
    extensions_status_request_exts_len: u16('Request Extensions Length'),
    'status_request.undecoded': expert('note', 'undecoded', 'Responder ID list or Request Extensions are not decoded'),
    'cert_type.types_len': u8('Certificate Type List Length'),
    'cert_type.types': none('Certificate Type List'),
    'cert_type.type': u8('Certificate Type', { base, labels: { 0: 'X.509', 1: 'OpenPGP', 2: 'Raw Public Key' } }),
    extensions_supported_groups_length: u16('Supported Groups List Length'),
    extensions_supported_groups: none('Supported Groups List'),
    extensions_supported_group: u16('Supported Group', { base, labels: labels.GROUPS }),
    extensions_ec_point_formats_length: u8('EC point formats Length'),
    extensions_ec_point_formats: none('EC point formats'),
    extensions_ec_point_format: u8('EC point format', { labels: POINT_FORMATS }),
    extensions_srp_len: u8('SRP username length'),
    extensions_srp_username: string('SRP username'),
    'extension.heartbeat.mode': u8('Mode', { labels: HEARTBEAT_MODES }),
    extensions_alpn_len: u16('ALPN Extension Length'),
    extensions_alpn_list: none('ALPN Protocol'),
    extensions_alpn_str_len: u8('ALPN string length'),
    extensions_alpn_str: string('ALPN Next Protocol'),
    extensions_npn_str_len: u8('Protocol string length'),
    extensions_npn: string('Next Protocol'),
    extensions_alps_len: u16('ALPS Extension Length'),
    extensions_alps_alpn_list: none('Supported ALPN List'),
    extensions_alps_alpn_str_len: u8('Supported ALPN Length'),
    extensions_alps_alpn_str: string('Supported ALPN'),
    'extensions_alps.settings': bytes('ALPN Opaque Settings'),
    extensions_padding_data: bytes('Padding Data'),
    extensions_reneg_info_len: u8('Renegotiation info extension length'),
    extensions_reneg_info: bytes('Renegotiation info'),
    extensions_key_share_client_length: u16('Client Key Share Length'),
    extensions_key_share_group: u16('Group', { labels: labels.GROUPS }),
    extensions_key_share_key_exchange_length: u16('Key Exchange Length'),
    extensions_key_share_key_exchange: bytes('Key Exchange'),
    extensions_key_share_selected_group: u16('Selected Group', { labels: labels.GROUPS }),
    'cred.valid_time': u32('Valid Time'),
    'cred.pubkey_len': u24('Subject Public Key Info Length'),
    'cred.pubkey': bytes('Subject Public Key Info'),
    'cred.signature_len': u16('Signature Length'),
    'cred.signature': bytes('Signature'),
  }),
  ...fields(`${prefix}.handshake.extensions`, {
    'psk.identities.length': u16('Identities Length'),
    'psk.identity.identity_length': u16('Identity Length'),
    'psk.identity.identity': bytes('Identity'),
    'psk.identity.obfuscated_ticket_age': u32('Obfuscated Ticket Age'),
    'psk.binders_len': u16('PSK Binders length'),
    'psk.binders': none('PSK Binders'),
    'psk.identity.selected': u16('Selected Identity'),
    supported_versions_len: u8('Supported Versions length'),
    supported_version: u16('Supported Version', { base, labels: labels.VERSIONS }),
    cookie_len: u16('Cookie length'),
    cookie: bytes('Cookie'),
  }),
  ...fields(`${prefix}.extension`, {
    psk_ke_modes_length: u8('PSK Key Exchange Modes Length'),
    psk_ke_mode: u8('PSK Key Exchange Mode', { labels: PSK_MODES }),
    oid_filters_length: u16('OID Filters Length'),
    'oid_filters.oid_length': u8('Certificate Extension OID Length'),
    'oid_filters.oid': oid('Certificate Extension OID'),
    'oid_filters.values_length': u16('Certificate Extension Values Length'),
  }),
  ...fields(`${prefix}.compress_certificate`, {
    algorithms_length: u8('Algorithms Length'),
    algorithm: u16('Algorithm', { labels: { 1: 'zlib', 2: 'brotli', 3: 'zstd' } }),
    uncompressed_length: u24('Uncompressed Length'),
    'compressed_certificate_message.length': u24('Length'),
    compressed_certificate_message: bytes('Compressed Certificate Message'),
  }),
  ...fields(prefix, {
    decompression_error: expert('error', 'protocol', 'Decompression error'),
    'early_data.max_early_data_size': u32('Maximum Early Data Size'),
    record_size_limit: u16('Record Size Limit'),
    connection_id_length: u8('Connection ID length'),
    connection_id: bytes('Connection ID'),
    'esni.suite': u16('Cipher Suite', { base, labels: CIPHER_SUITES }),
    'esni.record_digest_length': u16('Record Digest Length'),
    'esni.record_digest': bytes('Record Digest'),
    'esni.encrypted_sni_length': u16('Encrypted SNI Length'),
    'esni.encrypted_sni': bytes('Encrypted SNI'),
    'esni.nonce': bytes('Nonce', { size: 16 }),
  }),
});

export const commonFields = (prefix: string) => ({
  ...recordFields(prefix),
  ...messageFields(prefix),
  ...keyExchangeFields(prefix),
  ...extensionFields(prefix),
  ...timestampFields(prefix),
});

export type CommonFields = ReturnType<typeof commonFields>;
export type TimestampFields = ReturnType<typeof timestampFields>;

const SRTP_PROFILES = {
  ...labels.from(1, ['SRTP_AES128_CM_HMAC_SHA1_80', 'SRTP_AES128_CM_HMAC_SHA1_32']),
  ...labels.from(5, ['SRTP_NULL_HMAC_SHA1_80', 'SRTP_NULL_HMAC_SHA1_32']),
  ...labels.from(7, ['SRTP_AEAD_AES_128_GCM', 'SRTP_AEAD_AES_256_GCM']),
};

/** What only the handshake of DTLS has. */
export const datagramFields = fields('dtls', {
  'handshake.cookie_length': u8('Cookie Length'),
  'handshake.cookie': bytes('Cookie'),
  'use_srtp.protection_profiles_length': u16('SRTP Protection Profiles Length'),
  'use_srtp.protection_profile': u16('SRTP Protection Profile', { base, labels: SRTP_PROFILES }),
  'use_srtp.mki_length': u8('MKI Length'),
  'use_srtp.mki': bytes('MKI'),
});
