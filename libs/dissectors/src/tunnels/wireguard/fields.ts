import { absoluteTime, bool, bytes, expert, fields, frameNumber, none, string, u8, u32, u64 } from '@dorsal/epan';

export const TYPES: Readonly<Record<number, string>> = {
  1: 'Handshake Initiation',
  2: 'Handshake Response',
  3: 'Cookie Reply',
  4: 'Transport Data',
};
export const KEY_LENGTH = 32;
export const TAG_LENGTH = 16;

export const f = fields('wg', {
  type: u8('Type', { labels: TYPES }),
  reserved: bytes('Reserved', { size: 3 }),
  sender: u32('Sender', { base: 'hex', little: true }),
  receiver: u32('Receiver', { base: 'hex', little: true }),
  ephemeral: string('Ephemeral'),
  'ephemeral.known_privkey': bool('Has Private Key', { generated: true }),
  encrypted_static: none('Encrypted Static', { size: KEY_LENGTH + TAG_LENGTH }),
  static: string('Static Public Key'),
  'static.known_pubkey': bool('Known Public Key', { generated: true }),
  'static.known_privkey': bool('Has Private Key', { generated: true }),
  'timestamp.value': absoluteTime('Timestamp', { utc: true }),
  'timestamp.tai64_label': u64('TAI64 Label'),
  'timestamp.nanoseconds': u32('Nanoseconds'),
  receiver_pubkey: string('Receiver Static Public Key', { generated: true }),
  'receiver_pubkey.known_privkey': bool('Has Private Key', { generated: true }),
  handshake_ok: bool('Handshake decryption successful', { generated: true }),
  encrypted_timestamp: none('Encrypted Timestamp', { size: 12 + TAG_LENGTH }),
  encrypted_empty: none('Encrypted Empty', { size: TAG_LENGTH }),
  mac1: bytes('mac1', { size: 16 }),
  mac2: bytes('mac2', { size: 16 }),
  nonce: bytes('Nonce', { size: 24 }),
  encrypted_cookie: bytes('Encrypted Cookie', { size: 16 + TAG_LENGTH }),
  counter: u64('Counter', { little: true }),
  encrypted_packet: none('Encrypted Packet'),
  stream: u32('Stream index', { generated: true }),
  response_in: frameNumber('Response in Frame'),
  response_to: frameNumber('Response to Frame'),
  keepalive: expert('chat', 'sequence', 'This is a Keepalive message'),
  decryption_error: expert('warning', 'decryption', 'Packet data decryption failed'),
});
