import {
  absoluteTime,
  bytes,
  eachMessage,
  Fragments,
  type Framing,
  fields,
  frameNumber,
  hex,
  none,
  type Packet,
  pref,
  preferences,
  protocol,
  type Reader,
  StreamRequest,
  u8,
  u16,
  u24,
  u32,
  u64,
} from '@dorsal/epan';

const Opcode = { control: 4, ack: 5, data: 6, dataV2: 9, resetV3: 10, controlWithKey: 11 } as const;
const OPCODES: Readonly<Record<number, string>> = {
  1: 'P_CONTROL_HARD_RESET_CLIENT_V1',
  2: 'P_CONTROL_HARD_RESET_SERVER_V1',
  3: 'P_CONTROL_SOFT_RESET_V1',
  4: 'P_CONTROL_V1',
  5: 'P_ACK_V1',
  6: 'P_DATA_V1',
  7: 'P_CONTROL_HARD_RESET_CLIENT_V2',
  8: 'P_CONTROL_HARD_RESET_SERVER_V2',
  9: 'P_DATA_V2',
  10: 'P_CONTROL_HARD_RESET_CLIENT_V3',
  11: 'P_CONTROL_WKC_V1',
};
/** Older versions cut the control channel into pieces of this size; a shorter one ends a flight. */
const FRAGMENT_LENGTH = 100;
/** tls-crypt always uses HMAC-SHA-256. */
const CRYPT_TAG_LENGTH = 32;
const TCP_FRAMING: Framing = { header: 2, length: (r) => r.u16At(0) + 2 };

const f = fields('openvpn', {
  plen: u16('Packet Length'),
  type: u8('Type', {
    base: 'hex',
    format: (type) => `${hex(type, 2)} [opcode/key_id]`,
    bits: { opcode: u8('Opcode', { base: 'hex', mask: 0xf8, labels: OPCODES }), keyid: u8('Key ID', { mask: 7 }) },
  }),
  peerid: u24('Peer ID'),
  sessionid: u64('Session ID'),
  hmac: bytes('HMAC'),
  pid: u32('Replay-Packet-ID'),
  net_time: absoluteTime('Net Time'),
  mpidarraylength: u8('Message Packet-ID Array Length'),
  mpidarrayelement: u32('Message Packet-ID Array Element'),
  rsessionid: u64('Remote Session ID'),
  mpid: u32('Message Packet-ID'),
  data: bytes('Data'),
  wkc: bytes('Wrapped client key'),
  wkc_len: u16('Wrapped client key length'),
  fragment_bytes: bytes('Fragment bytes'),
});

const fragments = fields('openvpn', {
  list: none('Message fragments', { name: 'openvpn.fragments' }),
  piece: frameNumber('Message fragment', { name: 'openvpn.fragment' }),
  count: u32('Message fragment count', { name: 'openvpn.fragment.count' }),
  length: u32('Reassembled message length', { name: 'openvpn.reassembled.length' }),
});

const options = preferences('openvpn', {
  tls_auth_hmac_size: pref.integer('Bytes in the HMAC of tls-auth', 20),
  long_format: pref.toggle('The packet ID of tls-auth has a time', true),
});

const flights = new Fragments('openvpn', { source: 'Reassembled Message', fields: fragments });

/** Without tls-auth these bytes are a count and a packet ID, which are mostly zero. */
function hasHmac(r: Reader): boolean {
  return r.bytesAt(r.pos, 4).filter((byte) => byte === 0).length <= 1;
}

function showControlHeader(r: Reader, p: Packet, opcode: number): void {
  r.show(f.sessionid);
  if (hasHmac(r)) {
    r.show(f.hmac, p.preference(options.tls_auth_hmac_size));
    if (r.remaining >= 8) r.show(f.pid);
    if (r.remaining >= 4 && p.preference(options.long_format)) r.show(f.net_time);
  }
  if (r.remaining === 0) return;
  const acknowledged = r.read(f.mpidarraylength);
  if (acknowledged > 0) {
    r.group('Packet-ID Array');
    for (let index = 0; index < acknowledged; index++) r.show(f.mpidarrayelement);
    r.close();
    if (r.remaining >= 8) r.show(f.rsessionid);
  }
  if (opcode !== Opcode.ack && r.remaining >= 4) r.show(f.mpid);
}

function showRest(r: Reader, label: string, field: typeof f.data): void {
  r.group('', r.remaining)?.setLabel(`${label} (${r.remaining} bytes)`);
  r.show(field, r.remaining);
  r.close();
}

/** The messages of tls-crypt-v2 that end in the client's key. All after the tag is encrypted. */
function showWithWrappedKey(r: Reader): void {
  r.showAll(f.sessionid, f.pid, f.net_time);
  r.show(f.hmac, CRYPT_TAG_LENGTH);
  const keyLength = r.u16At(r.length - f.wkc_len.size);
  const encrypted = r.take(r.remaining - keyLength);
  if (encrypted.length > 0) showRest(encrypted, 'Data', f.data);
  r.group('', keyLength)?.setLabel(`Wrapped client key (${keyLength} bytes)`);
  r.show(f.wkc, keyLength);
  r.showAt(f.wkc_len, r.length - f.wkc_len.size);
  r.close();
}

/** The TLS records that this piece of the control channel completes. */
function gather(r: Reader, p: Packet): Reader | undefined {
  const isLast = r.remaining !== FRAGMENT_LENGTH;
  if (isLast && !flights.find(p)) return r;
  const piece = r.bytesAt(r.pos, r.remaining);
  const flight = flights.of(p);
  const isKept = flight.add(p, piece);
  showRest(r, 'Message fragment', f.fragment_bytes);
  return isLast || !isKept ? flight.finish(p) : undefined;
}

function dissectMessage(r: Reader, p: Packet): void {
  p.openRoot(r, r.length);
  if (p.transport === 'tcp') r.show(f.plen);
  const opcode = r.read(f.type) >> 3;
  p.info?.set(`MessageType: ${OPCODES[opcode] ?? 'Unknown Messagetype'}`);
  if (opcode === Opcode.dataV2) r.show(f.peerid);
  else if (opcode === Opcode.resetV3 || opcode === Opcode.controlWithKey) showWithWrappedKey(r);
  else if (opcode !== Opcode.data) showControlHeader(r, p, opcode);
  if (r.remaining > 0 && opcode !== Opcode.control) showRest(r, 'Data', f.data);
  const records = r.remaining > 0 && gather(r, p);
  if (!records) return;
  // A record that goes on in the next message is unfinished, not malformed.
  if (p.transport === 'tcp') records.stream = new StreamRequest();
  p.call('tls', records);
}

/** OpenVPN, from its protocol description. */
export const openvpn = protocol({
  name: 'openvpn',
  title: 'OpenVPN Protocol',
  column: 'OpenVPN',
  fields: [f, fragments],
  preferences: options,
  joins: { 'udp.port': [1194], 'tcp.port': [1194] },
  calls: ['tls'],
  ownRoot: true,
  dissect: (r, p) => (p.transport === 'tcp' ? eachMessage(r, p, TCP_FRAMING, dissectMessage) : dissectMessage(r, p)),
});
