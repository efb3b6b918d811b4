import {
  bytes,
  type Field,
  fields,
  guid,
  MALFORMED,
  type Packet,
  protocol,
  type Reader,
  string,
  u16,
  u32,
  u64,
} from '@dorsal/epan';

const TYPES = [
  'INITATOR_NEGO',
  'ACCEPTOR_NEGO',
  'INITIATOR_META_DATA',
  'ACCEPTOR_META_DATA',
  'CHALLENGE',
  'AP_REQUEST',
  'VERIFY',
  'ALERT',
];
const Type = { lastNegotiation: 1, lastExchange: 5, verify: 6 } as const;
const HEADER_SIZE = 40;
const LENGTH_AT = 20;

const f = fields('negoex', {
  'message.sig': string('Signature', { size: 8 }),
  'message.type': u32('MessageType', { base: 'hex', labels: TYPES }),
  'message.seq_num': u32('SequenceNum'),
  'header.len': u32('cbHeaderLength'),
  'message.len': u32('cbMessageLength'),
  'message.conv_id': guid('ConversationID'),
  'message.random': bytes('Random', { size: 32 }),
  proto_version: u64('ProtocolVersion'),
  auth_scheme: guid('AuthScheme'),
  auth_scheme_array_offset: u32('AuthSchemeArrayOffset'),
  auth_scheme_array_count: u16('AuthSchemeCount'),
  auth_scheme_array_pad: bytes('AuthSchemePad', { size: 2 }),
  extension_array_offset: u32('ExtensionArrayOffset'),
  extension_array_count: u16('ExtensionCount'),
  extension_pad: bytes('ExtensionPad', { size: 2 }),
  exchange_vec_offset: u32('ExchangeOffset'),
  exchange_vec_byte_count: u16('ExchangeByteCount'),
  exchange_vec_pad: bytes('ExchangePad', { size: 2 }),
  exchange: bytes('Exchange Bytes'),
  checksum_scheme: u32('ChecksumScheme', { labels: { 1: 'rfc3961' } }),
  checksum_type: u32('ChecksumType'),
  checksum_vec_offset: u32('ChecksumOffset'),
  checksum_vec_count: u16('ChecksumCount'),
  checksum_pad: bytes('ChecksumPad', { size: 2 }),
  checksum: bytes('Checksum'),
  errorcode: u32('ErrorCode', { base: 'hex' }),
});

type Vector = readonly [title: string, offset: Field<number>, count: Field<number>, pad: Field, member?: Field];

const SCHEMES: Vector = [
  'AuthSchemes',
  f.auth_scheme_array_offset,
  f.auth_scheme_array_count,
  f.auth_scheme_array_pad,
  f.auth_scheme,
];
const EXTENSIONS: Vector = ['Extensions', f.extension_array_offset, f.extension_array_count, f.extension_pad];
const EXCHANGE: Vector = ['Exchange', f.exchange_vec_offset, f.exchange_vec_byte_count, f.exchange_vec_pad, f.exchange];
const CHECKSUM: Vector = ['Checksum Vector', f.checksum_vec_offset, f.checksum_vec_count, f.checksum_pad, f.checksum];

/** An offset from the start of the message and a count, with what they point to. */
function showVector(r: Reader, vector: Vector): void {
  const [title, offsetField, countField, pad, member] = vector;
  const item = r.group();
  const offset = r.read(offsetField);
  const length = r.read(countField);
  r.show(pad);
  item?.setLabel(`${title}: ${length}${vector === EXCHANGE ? ' bytes' : ''} at ${offset}`);
  if (member?.type === 'bytes') r.showAt(member, offset, length);
  else if (member) for (let index = 0; index < length; index++) r.showAt(member, offset + index * member.size);
  r.close();
}

function showBody(r: Reader, type: number): void {
  if (type <= Type.lastNegotiation) {
    r.showAll(f['message.random'], f.proto_version);
    showVector(r, SCHEMES);
    showVector(r, EXTENSIONS);
    return;
  }
  r.show(f.auth_scheme);
  if (type <= Type.lastExchange) showVector(r, EXCHANGE);
  else if (type === Type.verify) {
    r.group('Checksum');
    r.showAll(f['header.len'], f.checksum_scheme, f.checksum_type);
    showVector(r, CHECKSUM);
    r.close();
  } else r.show(f.errorcode);
}

function showMessage(r: Reader, p: Packet): void {
  const type = r.u32At(8);
  const name = TYPES[type] ?? 'Unknown NEGOEX message type';
  p.info?.add(', ', name);
  r.group('', r.length)?.setLabel(`NEGOEX ${name}`);
  r.group('Header');
  r.showAll(
    f['message.sig'],
    f['message.type'],
    f['message.seq_num'],
    f['header.len'],
    f['message.len'],
    f['message.conv_id'],
  );
  r.close();
  if (type < TYPES.length) showBody(r, type);
  r.close();
}

/** The extended negotiation of SPNEGO, MS-NEGOEX. */
export const negoex = protocol({
  name: 'negoex',
  title: 'SPNEGO Extended Negotiation Security Mechanism',
  fields: f,
  dissect(r, p) {
    r.little = true;
    while (r.remaining > 0) {
      const length = r.u32At(r.pos + LENGTH_AT);
      if (length < HEADER_SIZE) throw MALFORMED;
      showMessage(r.take(length), p);
    }
  },
});
