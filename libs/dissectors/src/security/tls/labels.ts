/** The registries of TLS, but for its cipher suites. */
import type { Labels } from '@dorsal/epan';

type Table = Readonly<Record<number, string>>;

/** Labels for consecutive values. */
export function from(first: number, names: readonly string[]): Table {
  return Object.fromEntries(names.map((name, index) => [first + index, name]));
}

/** RFC 8701 reserves 0x0a0a, 0x1a1a and so on, to be sent and ignored. */
export function isGrease(value: number): boolean {
  return (value & 0x0f0f) === 0x0a0a && value >> 8 === (value & 0xff);
}

export const GREASE: Table = Object.fromEntries(
  Array.from({ length: 16 }, (_, index) => [0x0a0a + index * 0x1010, 'Reserved (GREASE)']),
);

export const Version = {
  unknown: 0,
  ssl2: 0x0002,
  dtlsOpenSsl: 0x0100,
  gmtls: 0x0101,
  ssl3: 0x0300,
  tls10: 0x0301,
  tls11: 0x0302,
  tls12: 0x0303,
  tls13: 0x0304,
  dtls12: 0xfefd,
  dtls10: 0xfeff,
} as const;

export function isDatagramVersion(version: number): boolean {
  return version === Version.dtls10 || version === Version.dtls12 || version === Version.dtlsOpenSsl;
}

export const VERSIONS: Table = {
  [Version.ssl2]: 'SSL 2.0',
  [Version.dtlsOpenSsl]: 'DTLS 1.0 (OpenSSL pre 0.9.8f)',
  [Version.gmtls]: 'GMTLS',
  ...from(Version.ssl3, ['SSL 3.0', 'TLS 1.0', 'TLS 1.1', 'TLS 1.2', 'TLS 1.3']),
  ...from(
    0x7f0e,
    Array.from({ length: 15 }, (_, index) => `TLS 1.3 (draft ${14 + index})`),
  ),
  64279: 'TLS 1.3 (Facebook draft 23)',
  64282: 'TLS 1.3 (Facebook draft 26)',
  [Version.dtls12]: 'DTLS 1.2',
  [Version.dtls10]: 'DTLS 1.0',
  ...GREASE,
};

/** As the Protocol column names them. */
export const SHORT_VERSIONS: Table = {
  [Version.ssl2]: 'SSLv2',
  [Version.dtlsOpenSsl]: VERSIONS[Version.dtlsOpenSsl],
  [Version.gmtls]: 'GMTLSv1',
  ...from(Version.ssl3, ['SSLv3', 'TLSv1', 'TLSv1.1', 'TLSv1.2', 'TLSv1.3']),
  [Version.dtls12]: 'DTLSv1.2',
  [Version.dtls10]: 'DTLSv1.0',
};

export const Content = {
  changeCipherSpec: 20,
  alert: 21,
  handshake: 22,
  applicationData: 23,
  heartbeat: 24,
  connectionId: 25,
} as const;

export function isContentType(type: number): boolean {
  return type >= Content.changeCipherSpec && type <= Content.connectionId;
}

export const CONTENT_TYPES: Table = from(Content.changeCipherSpec, [
  'Change Cipher Spec',
  'Alert',
  'Handshake',
  'Application Data',
  'Heartbeat',
  'Connection ID',
]);

export const Handshake = {
  helloRequest: 0,
  clientHello: 1,
  serverHello: 2,
  helloVerifyRequest: 3,
  newSessionTicket: 4,
  endOfEarlyData: 5,
  helloRetryRequest: 6,
  encryptedExtensions: 8,
  certificate: 11,
  serverKeyExchange: 12,
  certificateRequest: 13,
  serverHelloDone: 14,
  certificateVerify: 15,
  clientKeyExchange: 16,
  finished: 20,
  certificateUrl: 21,
  certificateStatus: 22,
  keyUpdate: 24,
  compressedCertificate: 25,
  nextProtocol: 67,
} as const;

export const HANDSHAKE_TYPES: Table = {
  0: 'Hello Request',
  1: 'Client Hello',
  2: 'Server Hello',
  3: 'Hello Verify Request',
  4: 'New Session Ticket',
  5: 'End of Early Data',
  6: 'Hello Retry Request',
  8: 'Encrypted Extensions',
  11: 'Certificate',
  12: 'Server Key Exchange',
  13: 'Certificate Request',
  14: 'Server Hello Done',
  15: 'Certificate Verify',
  16: 'Client Key Exchange',
  20: 'Finished',
  21: 'Client Certificate URL',
  22: 'Certificate Status',
  23: 'Supplemental Data',
  24: 'Key Update',
  25: 'Compressed Certificate',
  67: 'Encrypted Extensions',
};

export const ALERT_LEVELS: Table = { 1: 'Warning', 2: 'Fatal' };

export const ALERTS: Table = {
  0: 'Close Notify',
  1: 'End of Early Data',
  10: 'Unexpected Message',
  20: 'Bad Record MAC',
  21: 'Decryption Failed',
  22: 'Record Overflow',
  30: 'Decompression Failure',
  40: 'Handshake Failure',
  41: 'No Certificate',
  42: 'Bad Certificate',
  43: 'Unsupported Certificate',
  44: 'Certificate Revoked',
  45: 'Certificate Expired',
  46: 'Certificate Unknown',
  47: 'Illegal Parameter',
  48: 'Unknown CA',
  49: 'Access Denied',
  50: 'Decode Error',
  51: 'Decrypt Error',
  60: 'Export Restriction',
  70: 'Protocol Version',
  71: 'Insufficient Security',
  80: 'Internal Error',
  86: 'Inappropriate Fallback',
  90: 'User Canceled',
  100: 'No Renegotiation',
  109: 'Missing Extension',
  110: 'Unsupported Extension',
  111: 'Certificate Unobtainable',
  112: 'Unrecognized Name',
  113: 'Bad Certificate Status Response',
  114: 'Bad Certificate Hash Value',
  115: 'Unknown PSK Identity',
  116: 'Certificate Required',
  120: 'No application Protocol',
  121: 'ECH Required',
};

export const words = (text: string): string[] => text.split(/\s+/);

export const Extension = {
  supportedGroups: 10,
  pointFormats: 11,
  encryptThenMac: 22,
  extendedMasterSecret: 23,
  sessionTicket: 35,
  earlyData: 42,
  supportedVersions: 43,
} as const;

export const EXTENSION_TYPES: Table = {
  ...words(`server_name max_fragment_length client_certificate_url trusted_ca_keys truncated_hmac status_request
    user_mapping client_authz server_authz cert_type supported_groups ec_point_formats srp signature_algorithms use_srtp
    heartbeat application_layer_protocol_negotiation status_request_v2 signed_certificate_timestamp
    client_certificate_type server_certificate_type padding encrypt_then_mac extended_master_secret token_binding
    cached_info`),
  27: 'compress_certificate',
  28: 'record_size_limit',
  34: 'delegated_credentials',
  35: 'session_ticket',
  40: 'Reserved (key_share)',
  ...from(41, words('pre_shared_key early_data supported_versions cookie psk_key_exchange_modes')),
  46: 'Reserved (ticket_early_data_info)',
  ...from(47, words('certificate_authorities oid_filters post_handshake_auth signature_algorithms_cert key_share')),
  52: 'transparency_info',
  53: 'connection_id (deprecated)',
  ...from(54, words('connection_id external_id_hash external_session_id quic_transport_parameters ticket_request')),
  59: 'dnssec_chain',
  13172: 'next_protocol_negotiation',
  17513: 'application_settings',
  30031: 'channel_id_old',
  30032: 'channel_id',
  65281: 'renegotiation_info',
  65445: 'quic_transport_parameters (drafts version)',
  65486: 'encrypted_server_name',
  ...GREASE,
};

export const GROUPS: Table = {
  ...from(
    1,
    words(`sect163k1 sect163r1 sect163r2 sect193r1 sect193r2 sect233k1 sect233r1 sect239k1 sect283k1 sect283r1
      sect409k1 sect409r1 sect571k1 sect571r1 secp160k1 secp160r1 secp160r2 secp192k1 secp192r1 secp224k1 secp224r1
      secp256k1 secp256r1 secp384r1 secp521r1 brainpoolP256r1 brainpoolP384r1 brainpoolP512r1 x25519 x448`),
  ),
  41: 'curveSM2',
  ...from(0x100, words('ffdhe2048 ffdhe3072 ffdhe4096 ffdhe6144 ffdhe8192')),
  ...from(0x23a, words('kyber512 bikel3 kyber768 kyber1024')),
  ...from(0x2f3a, words('p256_kyber512 p384_bikel3 p384_kyber768 p521_kyber1024')),
  ...from(0xff01, words('arbitrary_explicit_prime_curves arbitrary_explicit_char2_curves')),
  ...GREASE,
};

export const SIGNATURE_SCHEMES: Table = {
  513: 'rsa_pkcs1_sha1',
  515: 'ecdsa_sha1',
  1025: 'rsa_pkcs1_sha256',
  1027: 'ecdsa_secp256r1_sha256',
  1281: 'rsa_pkcs1_sha384',
  1283: 'ecdsa_secp384r1_sha384',
  1537: 'rsa_pkcs1_sha512',
  1539: 'ecdsa_secp521r1_sha512',
  1800: 'sm2sig_sm3',
  ...from(0x804, words('rsa_pss_rsae_sha256 rsa_pss_rsae_sha384 rsa_pss_rsae_sha512 ed25519 ed448')),
  ...from(0x809, words('rsa_pss_pss_sha256 rsa_pss_pss_sha384 rsa_pss_pss_sha512')),
};

export const HASHES: Table = { ...words('None MD5 SHA1 SHA224 SHA256 SHA384 SHA512 SM3') };
export const SIGNATURES: Table = { ...words('Anonymous RSA DSA ECDSA SM2') };

export const CLIENT_CERTIFICATE_TYPES: Labels = {
  ...from(1, ['RSA Sign', 'DSS Sign', 'RSA Fixed DH', 'DSS Fixed DH']),
  ...from(21, ['GOST R 34.10-94', 'GOST R 34.10-2001']),
  ...from(64, ['ECDSA Sign', 'RSA Fixed ECDH', 'ECDSA Fixed ECDH']),
  80: 'IBC Params',
};
