import {
  bool,
  bytes,
  type Field,
  type FieldTable,
  fields,
  flag,
  ipv4,
  ipv6,
  none,
  SET,
  string,
  u8,
  u16,
  u32,
  u64,
} from '@dorsal/epan';

export const Signal = { hasAck: 1, wideAck: 2, hasMapping: 4, wideMapping: 8 } as const;

const generated = true;
const flags = (bits: FieldTable, summary?: 'set'): Field<number> =>
  u8('Multipath TCP flags', { name: 'tcp.options.mptcp.flags', base: 'hex', bits, summary });
const resetFlag = (title: string, mask: number): Field<boolean> => flag(title, mask, SET, { width: 4 });

const capabilities = {
  'checksumreq.flags': u8('Checksum required', { mask: 0x80 }),
  'extensibility.flag': u8('Extensibility', { mask: 0x40 }),
};

export const f = fields('tcp.options.mptcp', {
  version: u8('Multipath TCP version', { mask: 0x0f }),
  firstCapabilities: flags({
    ...capabilities,
    'sha1.flag': u8('Use HMAC-SHA1', { mask: 1 }),
    'reserved.flag': u8('Reserved', { base: 'hex', mask: 0x3e }),
  }),
  capabilities: flags({
    ...capabilities,
    'nomoresubflows.flag': u8('Do not attempt to establish new subflows to this address and port', { mask: 0x20 }),
    'sha256.flag': u8('Use HMAC-SHA256', { mask: 1 }),
    'reserved.flag': u8('Reserved', { base: 'hex', mask: 0x1e }),
  }),
  backup: flags({ 'backup.flag': u8('Backup flag', { mask: 1 }) }),
  signals: flags({
    'datafin.flag': u8('DATA_FIN', { mask: 0x10 }),
    'dseqn8.flag': u8('Data Sequence Number is 8 octets', { mask: Signal.wideMapping }),
    'dseqnpresent.flag': u8('Data Sequence Number, Subflow Sequence Number, Data-level Length, Checksum present', {
      mask: Signal.hasMapping,
    }),
    'dataack8.flag': u8('Data ACK is 8 octets', { mask: Signal.wideAck }),
    'dataackpresent.flag': u8('Data ACK is present', { mask: Signal.hasAck }),
  }),
  resets: flags(
    {
      'flag_U.flag': resetFlag('Flag U', 8),
      'flag_V.flag': resetFlag('Flag V', 4),
      'flag_W.flag': resetFlag('Flag W', 2),
      'flag_T.flag': resetFlag('Transient', 1),
    },
    'set',
  ),
  rst_reason: u8('TCPRST Reason', {
    base: 'hex',
    labels: [
      'Unspecified error',
      'MPTCP-specific error',
      'Lack of resources',
      'Administratively prohibited',
      'Too much outstanding data',
      'Unacceptable performance',
      'Middlebox interference',
    ],
  }),
  reserved: u16('Reserved', { base: 'hex', mask: 0x0fff }),
  sendkey: u64("Sender's Key"),
  recvkey: u64("Receiver's Key"),
  recvtok: u32("Receiver's Token"),
  sendrand: u32("Sender's Random Number"),
  sendtrunchmac: u64("Sender's Truncated HMAC"),
  sendhmac: bytes("Sender's HMAC"),
  addaddrtrunchmac: u64('Truncated HMAC'),
  rawdataack: u64('Original MPTCP Data ACK'),
  rawdataseqno: u64('Data Sequence Number'),
  subflowseqno: u32('Subflow Sequence Number'),
  datalvllen: u16('Data-level Length'),
  checksum: u16('Checksum', { base: 'hex' }),
  addrid: u8('Address ID'),
  ipver: u8('IP version', { mask: 0x0f }),
  echo: u8('Echo', { mask: 1 }),
  ipv4: ipv4('Advertised IPv4 Address'),
  ipv6: ipv6('Advertised IPv6 Address'),
  port: u16('Advertised port'),
});

export const analysis = fields('mptcp', {
  analysis: none('MPTCP analysis', { generated }),
  master: bool('Master flow', { generated }),
  stream: u32('Stream index', { generated }),
  'analysis.subflows': string('TCP subflow stream id(s)', { generated }),
  expected_token: u32('Subflow token generated from key', { generated }),
  expected_idsn: u64('Subflow expected IDSN', { generated, unit: ' (64bits version)' }),
  ack: u64('Multipath TCP Data ACK', { generated, unit: ' (Relative)' }),
  'dss.dsn': u64('DSS Data Sequence Number', { generated, unit: ' (Relative)' }),
  'rm_addr.count': u8('Number of removed addresses', { generated }),
});
