import { bool, bytes, expert, type Field, fields, string, u8, u32 } from '@dorsal/epan';

const generated = true;

export const f = fields('ssh', {
  protocol: string('Protocol'),
  direction: bool('Direction', { generated, flagLabels: ['server-to-client', 'client-to-server'] }),
  packet_length: u32('Packet Length'),
  packet_length_encrypted: bytes('Packet Length (encrypted)', { size: 4 }),
  padding_length: u8('Padding Length'),
  padding_string: bytes('Padding String'),
  payload: bytes('Payload'),
  encrypted_packet: bytes('Encrypted Packet'),

  seq_num: u32('Sequence number'),
  message_code: u8('Message Code'),
  cookie: bytes('Cookie', { size: 16 }),
  first_kex_packet_follows: u8('First KEX Packet Follows'),
  'kex.reserved': bytes('Reserved', { size: 4 }),
  'kex.hassh_algorithms': string('hasshAlgorithms', { generated }),
  'kex.hassh': string('hassh', { generated }),
  'kex.hasshserver_algorithms': string('hasshServerAlgorithms', { generated }),
  'kex.hasshserver': string('hasshServer', { generated }),
  mpint_length: u32('Multi Precision Integer Length'),
  'dh.e': bytes('DH client e'),
  'dh.f': bytes('DH server f'),
  'dh_gex.min': u32('DH GEX Min'),
  'dh_gex.nbits': u32('DH GEX Number of Bits'),
  'dh_gex.max': u32('DH GEX Max'),
  'dh_gex.p': bytes('DH GEX modulus (P)'),
  'dh_gex.g': bytes('DH GEX base (G)'),
  'ecdh.q_c_length': u32("ECDH client's ephemeral public key length"),
  'ecdh.q_c': bytes("ECDH client's ephemeral public key (Q_C)"),
  'ecdh.q_s_length': u32("ECDH server's ephemeral public key length"),
  'ecdh.q_s': bytes("ECDH server's ephemeral public key (Q_S)"),
  'packet_length.error': expert('warning', 'protocol', 'Overly large number'),

  'key_length.error': expert('error', 'protocol', 'Invalid key length'),
});

export const key = fields('ssh.host_key', {
  length: u32('Host key length'),
  type_length: u32('Host key type length'),
  type: string('Host key type'),
  data: bytes('Host key data'),
  'rsa.e': bytes('RSA public exponent (e)'),
  'rsa.n': bytes('RSA modulus (N)'),
  'dsa.p': bytes('DSA prime modulus (p)'),
  'dsa.q': bytes('DSA prime divisor (q)'),
  'dsa.g': bytes('DSA subgroup generator (g)'),
  'dsa.y': bytes('DSA public key (y)'),
  'ecdsa.id_length': u32('ECDSA elliptic curve identifier length'),
  'ecdsa.id': string('ECDSA elliptic curve identifier'),
  'ecdsa.q_length': u32('ECDSA public key length'),
  'ecdsa.q': bytes('ECDSA public key (Q)'),
  'eddsa.key_length': u32('EdDSA public key length'),
  'eddsa.key': bytes('EdDSA public key'),
});

export const signature = fields('ssh.host_sig', {
  length: u32('Host signature length'),
  type_length: u32('Host signature type length'),
  type: string('Host signature type'),
  data: bytes('Host signature data'),
  rsa: bytes('RSA signature'),
  dsa: bytes('DSA signature'),
});

const eachWay = (name: string): string[] => [`${name}_client_to_server`, `${name}_server_to_client`];

/** The name-lists of a KEXINIT, in order. */
export const NAME_LISTS: readonly (readonly [length: Field<number>, names: Field<string>])[] = [
  'kex_algorithms',
  'server_host_key_algorithms',
  ...['encryption_algorithms', 'mac_algorithms', 'compression_algorithms', 'languages'].flatMap(eachWay),
].map((name) => [
  u32(`${name} length`, { name: `ssh.${name}_length` }),
  string(`${name} string`, { name: `ssh.${name}` }),
]);

export const listFields = fields('ssh', Object.fromEntries(NAME_LISTS.flat().entries()));
