import {
  bool,
  bytes,
  double,
  expert,
  type Field,
  type FieldTable,
  fields,
  flag,
  float,
  i8,
  i16,
  i32,
  i64,
  none,
  SET,
  string,
  stringz,
  u8,
  u16,
  u24,
  u32,
  u64,
} from '@dorsal/epan';
import { COLUMN_TYPES, COMMANDS, collation, SHUTDOWNS, TRACKERS } from './labels.ts';

/** Flags from the lowest bit up. One without a title is not shown. */
function flags(prefix: string, titles: Readonly<Record<string, string>>): FieldTable {
  const entries = Object.entries(titles).map(
    ([key, title], bit) => [`${prefix}.${key}`, flag(title, 1 << bit, SET)] as const,
  );
  return Object.fromEntries(entries.filter(([, field]) => field.title !== ''));
}

const CAPABILITIES = flags('caps', {
  lp: 'Long Password',
  fr: 'Found Rows',
  lf: 'Long Column Flags',
  cd: 'Connect With Database',
  ns: "Don't Allow database.table.column",
  cp: 'Can use compression protocol',
  ob: 'ODBC Client',
  li: 'Can Use LOAD DATA LOCAL',
  is: "Ignore Spaces before '('",
  cu: 'Speaks 4.1 protocol (new flag)',
  ia: 'Interactive Client',
  sl: 'Switch to SSL after handshake',
  ii: 'Ignore sigpipes',
  ta: 'Knows about transactions',
  rs: 'Speaks 4.1 protocol (old flag)',
  sc: 'Can do 4.1 authentication',
});

const EXTENDED_CAPABILITIES: FieldTable = {
  ...flags('caps', {
    ms: 'Multiple statements',
    mr: 'Multiple results',
    pm: 'PS Multiple results',
    pa: 'Plugin Auth',
    ca: 'Connect attrs',
    lenenc: 'Plugin Auth LENENC Client Data',
    ep: 'Client can handle expired passwords',
    session_track: 'Session variable tracking',
    deprecate_eof: 'Deprecate EOF',
    optional_metadata: 'Client can hanle optional resultset metadata',
    compress_zsd: 'ZSTD Compression Algorithm',
    query_attrs: 'Query Attributes',
    mf_auth: 'Multifactor Authentication',
    cap_ext: 'Capability Extension',
  }),
  'caps.unused': u16('Unused', { mask: 0xc000, base: 'hex' }),
};

// Wireshark gives this flag the name of another.
EXTENDED_CAPABILITIES['caps.lenenc'].name = 'mysql.caps.pm';

const STATUS = flags('stat', {
  it: 'In transaction',
  ac: 'AUTO_COMMIT',
  mu: 'Multi query / Unused',
  mr: 'More results',
  bi: 'Bad index used',
  ni: 'No index used',
  cr: 'Cursor exists',
  lr: 'Last row sent',
  dr: 'Database dropped',
  bs: 'No backslash escapes',
  mc: 'Metadata changed',
  query_was_slow: 'Query was slow',
  ps_out_params: 'PS Out Params',
  trans_readonly: 'In Trans Readonly',
  session_state_changed: 'Session state changed',
});

const COLUMN_FLAGS = flags('field.flags', {
  not_null: 'Not null',
  primary_key: 'Primary key',
  unique_key: 'Unique key',
  multiple_key: 'Multiple key',
  blob: 'Blob',
  unsigned: 'Unsigned',
  zero_fill: 'Zero fill',
  binary: '',
  enum: 'Enum',
  auto_increment: 'Auto increment',
  timestamp: 'Timestamp',
  set: 'Set',
});

const REFRESH = flags('rfsh', {
  grants: 'reload permissions',
  log: 'flush logfiles',
  tables: 'flush tables',
  hosts: 'flush hosts',
  status: 'reset statistics',
  threads: 'empty thread cache',
  slave: 'flush slave status',
  master: 'flush master status',
});

const MARIADB_CAPABILITIES = flags('caps', {
  pr: 'Progress indication',
  cm: 'Multi commands',
  bo: 'Bulk Operations',
  em: 'Extended metadata',
  me: 'Cache metadata',
});

export const NULL_MARK = 0xfb;

const base = 'hex';
const text = (title: string): Field<string> => string(title, { encoding: 'utf8' });

const PREFIXES: Readonly<Record<number, string>> = {
  [NULL_MARK]: '(NULL)',
  252: ' Length in following 2 bytes',
  253: ' Length in following 3 bytes',
  254: ' Length in following 8 bytes',
};

export const mariadb = fields('mariadb', {
  prefix: u8('Prefix', { format: (prefix) => `${prefix}${PREFIXES[prefix] ?? ''}` }),
  length: u64('Length'),
  charset: u8('Charset', { labels: collation }),
  server_language: u8('Server Language', { labels: collation }),
  'extcaps.server': u32('MariaDB Extended Server Capabilities', { base, bits: MARIADB_CAPABILITIES }),
  'extcaps.client': u32('MariaDB Extended Client Capabilities', { base, bits: MARIADB_CAPABILITIES }),
});

export const f = fields('mysql', {
  packet_length: u24('Packet Length'),
  packet_number: u8('Packet Number'),
  compressed_packet_length: u24('Compressed Packet Length'),
  compressed_packet_number: u8('Compressed Packet Number'),
  compressed_packet_length_uncompressed: u24('Uncompressed Packet Length'),
  payload: bytes('Payload'),
  unused: bytes('Unused'),

  server_greeting: none('Server Greeting'),
  protocol: u8('Protocol'),
  version: stringz('Version'),
  thread_id: u32('Thread ID'),
  salt: stringz('Salt'),
  salt2: stringz('Salt'),
  'caps.server': u16('Server Capabilities', { base, bits: CAPABILITIES }),
  'extcaps.server': u16('Extended Server Capabilities', { base, bits: EXTENDED_CAPABILITIES }),
  server_language: u8('Server Language', { labels: collation }),
  server_status: u16('Server Status', { base, bits: STATUS }),
  'auth_plugin.length': u8('Authentication Plugin Length'),
  auth_plugin: stringz('Authentication Plugin'),

  login_request: none('Login Request'),
  'caps.client': u16('Client Capabilities', { base, bits: CAPABILITIES }),
  'extcaps.client': u16('Extended Client Capabilities', { base, bits: EXTENDED_CAPABILITIES }),
  max_packet: u32('MAX Packet'),
  charset: u8('Charset', { labels: collation }),
  user: stringz('Username'),
  passwd: bytes('Password'),
  schema: string('Schema'),
  client_auth_plugin: string('Client Auth Plugin'),
  connattrs: none('Connection Attributes'),
  'connattrs.length': u64('Connection Attributes length'),
  'connattrs.attr': none('Connection Attribute'),
  'connattrs.name.length': u64('Connection Attribute Name Length'),
  'connattrs.name': stringz('Connection Attribute Name'),
  'connattrs.value.length': u64('Connection Attribute Value Length'),
  'connattrs.value': stringz('Connection Attribute Value'),
  'compression.zstd_level': u8('ZSTD Compression Level'),
  'auth_switch_request.name': string('Auth Method Name'),
  'auth_switch_request.data': bytes('Auth Method Data'),
  'auth_switch_response.data': bytes('Auth Method Data'),

  request: none('Request Command'),
  command: u8('Command', { labels: COMMANDS }),
  query: text('Statement'),
  query_attrs: none('Query Attributes'),
  query_attrs_count: u8('Count'),
  query_attrs_send_types_to_server: bool('Send types to server'),
  query_attr_name_type: u16('Attribute Name Type', { base }),
  query_attr_name: text('Attribute Name'),
  query_attr_value: text('Attribute Value'),
  table_name: stringz('Table Name'),
  refresh: u8('Refresh Option', { base, bits: REFRESH }),
  shutdown: u8('Shutdown Level', { labels: SHUTDOWNS }),
  option: u16('Option', { labels: { 0: 'multi statements on', 1: 'multi statements off' } }),
  stmt_id: u32('Statement ID'),
  param: u16('Parameter'),
  num_params: u16('Number of parameter'),
  num_rows: u32('Rows to fetch'),
  exec_flags: u8('Flags', {
    labels: { 0: 'Defaults', 1: 'Read-only cursor', 2: 'Cursor for update', 4: 'Scrollable cursor' },
  }),
  exec_iter: u32('Iterations (unused)'),
  new_parameter_bound_flag: u8('New parameter bound flag', {
    labels: { 0: 'Subsequent call', 1: 'First call or rebound' },
  }),
  exec_param: none('Parameter'),
  'exec.unsigned': u8('Unsigned'),

  response_code: u8('Response Code', { base, labels: { 0: 'OK Packet', 254: 'EOF Packet', 255: 'ERR Packet' } }),
  eof: u8('EOF marker'),
  error_code: u16('Error Code'),
  sqlstate: string('SQL state', { size: 5 }),
  'error.message': text('Error message'),
  message: stringz('Message'),
  affected_rows: u64('Affected Rows'),
  insert_id: u64('Last INSERT ID'),
  warnings: u16('Warnings'),
  num_fields: u64('Number of fields'),
  metadata_follows: u8('send metadata'),
  extra: u64('Extra data'),
  'field.catalog': text('Catalog'),
  'field.db': text('Database'),
  'field.table': text('Table'),
  'field.org_table': text('Original table'),
  'field.name': text('Name'),
  'field.org_name': text('Original name'),
  'field.charsetnr': u16('Charset number', { labels: collation }),
  'field.length': u32('Length'),
  'field.type': u8('Type', { labels: COLUMN_TYPES }),
  'field.flags': u16('Flags', { base, bits: COLUMN_FLAGS }),
  'field.decimals': u8('Decimals'),
  'field.default': text('Default'),
  extmeta_data: none('Extended metadata data'),
  extmeta: none('Extended metadata'),
  'extmeta.length': u64('Extended metadata length'),
  'extmeta.key': u64('Extended metadata key'),
  'extmeta.type': text('Extended metadata type'),
  'extmeta.format': text('Extended metadata format'),
  'row.text': text('text'),
  'row.nullbuffer': bytes('Row null buffer'),
  session_track: none('Session Track'),

  'command.invalid': expert('warning', 'protocol', 'Unknown/invalid command code'),
  unknown_response: expert('warning', 'undecoded', 'unknown/invalid response'),
  prepare_response_needed: expert('warning', 'undecoded', 'PREPARE Response packet is needed to dissect the payload'),
  streamed_param: expert(
    'chat',
    'sequence',
    'This parameter was streamed, its value can be found in Send BLOB packets',
  ),
});

export const track = fields('mysql.session_track', {
  data: none('Session tracking data'),
  'data.length': u64('Session tracking data length'),
  type: u8('Session tracking type', { labels: TRACKERS }),
  length: u64('Session tracking length'),
  'sysvar.length': u64('System variable change Length'),
  'sysvar.name': stringz('System variable change Name'),
  'sysvar.value': stringz('System variable change Value'),
  'schema.length': u64('Schema change length'),
  schema: stringz('Schema change'),
  state_change: stringz('State change'),
  'gtids.encoding': u8('GTIDs encoding'),
  'gtids.length': u64('GTIDs length'),
  gtids: stringz('GTIDs'),
  'transaction_characteristics.length': u64('Transaction characteristics length'),
  transaction_characteristics: stringz('Transaction characteristics'),
  'transaction_state.length': u64('Transaction state length'),
  transaction_state: stringz('Transaction state'),
});

/** The values of prepared statements. */
export const value = fields('mysql.exec.field', {
  tiny: i8('Value (INT8)'),
  unsigned_tiny: u8('Value (UINT8)'),
  short: i16('Value (INT16)'),
  unsigned_short: u16('Value (UINT16)'),
  long: i32('Value (INT32)'),
  unsigned_long: u32('Value (UINT32)'),
  longlong: i64('Value (INT64)'),
  unsigned_longlong: u64('Value (UINT64)'),
  float: float('Value (Float)'),
  double: double('Value (Double)'),
  string: text('Value (String)'),
  null: none('Value: -NULL-'),
  'datetime.length': i8('Length'),
  year: i16('Year'),
  month: i8('Month'),
  day: i8('Day'),
  hour: i8('Hour'),
  minute: i8('Minute'),
  second: i8('Second'),
  secondb: i32('Billionth of a second'),
  'time.length': i8('Length'),
  'time.sign': u8('Flags', { labels: ['Positive', 'Negative'] }),
  'time.days': i32('Days'),
});
