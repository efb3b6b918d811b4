import { bytes, fields, flag, float, frameNumber, i16, i32, relativeTime, string, u8, u16, u32 } from '@dorsal/epan';

export const FUNCTIONS: Readonly<Record<number, string>> = {
  1: 'Read Coils',
  2: 'Read Discrete Inputs',
  3: 'Read Holding Registers',
  4: 'Read Input Registers',
  5: 'Write Single Coil',
  6: 'Write Single Register',
  7: 'Read Exception Status',
  8: 'Diagnostics',
  11: 'Get Comm. Event Counters',
  12: 'Get Comm. Event Log',
  15: 'Write Multiple Coils',
  16: 'Write Multiple Registers',
  17: 'Report Slave ID',
  20: 'Read File Record',
  21: 'Write File Record',
  22: 'Mask Write Register',
  23: 'Read Write Register',
  24: 'Read FIFO Queue',
  43: 'Encapsulated Interface Transport',
  90: 'Unity (Schneider)',
};

export const EXCEPTIONS: Readonly<Record<number, string>> = {
  1: 'Illegal function',
  2: 'Illegal data address',
  3: 'Illegal data value',
  4: 'Slave device failure',
  5: 'Acknowledge',
  6: 'Slave device busy',
  8: 'Memory parity error',
  10: 'Gateway path unavailable',
  11: 'Gateway target device failed to respond',
};

export const DIAGNOSTICS: Readonly<Record<number, string>> = {
  0: 'Return Query Data',
  1: 'Restart Communications Option',
  2: 'Return Diagnostic Register',
  3: 'Change ASCII Input Delimiter',
  4: 'Force Listen Only Mode',
  10: 'Clear Counters and Diagnostic Register',
  11: 'Return Bus Message Count',
  12: 'Return Bus Communication Error Count',
  13: 'Return Bus Exception Error Count',
  14: 'Return Slave Message Count',
  15: 'Return Slave No Response Count',
  16: 'Return Slave NAK Count',
  17: 'Return Slave Busy Count',
  18: 'Return Bus Character Overrun Count',
  20: 'Clear Overrun Counter and Flag',
};

export const INTERFACES: Readonly<Record<number, string>> = {
  13: 'CANopen Request/Response ',
  14: 'Read Device Identification',
};

const IDENTIFICATIONS: Readonly<Record<number, string>> = {
  1: 'Basic Device Identification',
  2: 'Regular Device Identification',
  3: 'Extended Device Identification',
  4: 'Specific Identification Object',
};

const OBJECTS = {
  0: 'VendorName',
  1: 'ProductCode',
  2: 'MajorMinorRevision',
  3: 'VendorURL',
  4: 'ProductName',
  5: 'ModelName',
  6: 'UserApplicationName',
};

const CONFORMITIES = Object.fromEntries(
  [1, 2, 3].flatMap((level) => [
    [level, `${IDENTIFICATIONS[level]} (stream)`],
    [0x80 | level, `${IDENTIFICATIONS[level]} (stream and individual)`],
  ]),
);

const generated = true;

export const f = fields('modbus', {
  func_code: u8('Function Code', { mask: 0x7f, labels: FUNCTIONS }),
  exception_code: u8('Exception Code', { labels: EXCEPTIONS }),
  request_frame: frameNumber('Request Frame'),
  response_time: relativeTime('Time from request', { generated }),
  reference_num: u16('Reference Number'),
  reference_num_32: u32('Reference Number (32 bit)'),
  reference_type: u8('Reference Type'),
  read_reference_num: u16('Read Reference Number'),
  write_reference_num: u16('Write Reference Number'),
  word_cnt: u16('Word Count'),
  read_word_cnt: u16('Read Word Count'),
  write_word_cnt: u16('Write Word Count'),
  bit_cnt: u16('Bit Count'),
  byte_cnt: u8('Byte Count'),
  byte_cnt_16: u16('Byte Count (16-bit)'),
  padding: u8('Padding', { base: 'hex' }),
  and_mask: u16('AND mask', { base: 'hex' }),
  or_mask: u16('OR mask', { base: 'hex' }),
  data: bytes('Data'),
  bitnum: u16('Bit Number', { generated }),
  bitval: flag('Bit Value', 0x01),
  regnum16: u16('Register Number'),
  regnum32: u32('Register Number'),
  regval_uint16: u16('Register Value (UINT16)'),
  regval_int16: i16('Register Value (INT16)'),
  regval_uint32: u32('Register Value (UINT32)'),
  regval_int32: i32('Register Value (INT32)'),
  regval_float: float('Register Value (IEEE Float)'),
  diagnostic_code: u16('Diagnostic Code', { labels: DIAGNOSTICS }),
  ev_status: u16('Status', { base: 'hex' }),
  ev_count: u16('Event Count'),
  ev_msg_count: u16('Message Count'),
  event: u8('Event'),
  ev_recv_comm_err: u8('Communication Error', { mask: 0x02 }),
  ev_recv_char_over: u8('Character Overrun', { mask: 0x10 }),
  ev_recv_lo_mode: u8('Currently in Listen Only Mode', { mask: 0x20 }),
  ev_recv_broadcast: u8('Broadcast Received', { mask: 0x40 }),
  ev_send_read_ex: u8('Read Exception Sent', { mask: 0x01 }),
  ev_send_slave_abort_ex: u8('Slave Abort Exception Sent', { mask: 0x02 }),
  ev_send_slave_busy_ex: u8('Slave Busy Exception Sent', { mask: 0x04 }),
  ev_send_slave_nak_ex: u8('Slave Program NAK Exception Sent', { mask: 0x08 }),
  ev_send_write_timeout: u8('Write Timeout Error Occurred', { mask: 0x10 }),
  ev_send_lo_mode: u8('Currently in Listen Only Mode', { mask: 0x20 }),
  mei: u8('MEI type', { labels: INTERFACES }),
  read_device_id: u8('Read Device ID', { labels: IDENTIFICATIONS }),
  object_id: u8('Object ID', { labels: OBJECTS }),
  conformity_level: u8('Conformity Level', { base: 'hex', labels: CONFORMITIES }),
  more_follows: u8('More Follows', { base: 'hex' }),
  next_object_id: u8('Next Object ID'),
  num_objects: u8('Number of Objects'),
  objects_len: u8('Object length'),
  object_str_value: string('Object String Value'),
  object_value: bytes('Object Value'),
});

export const diagnostic = fields('modbus.diagnostic', {
  'return_query_data.request': bytes('Request Data'),
  'return_query_data.echo': bytes('Echo Data'),
  restart_communication_option: u16('Restart Communication Option', {
    base: 'hex',
    labels: { 0: 'Leave Log', 255: 'Clear Log' },
  }),
  return_diag_register: u16('Diagnostic Register Contents', { base: 'hex' }),
  ascii_input_delimiter: u8('CHAR', { base: 'hex' }),
  clear_ctr_diag_reg: u16('Clear Counters & Diag Register Echo'),
  bus_message_count: u16('Total Message Count'),
  bus_comm_error_count: u16('CRC Error Count'),
  bus_exception_error_count: u16('Exception Error Count'),
  slave_message_count: u16('Slave Message Count'),
  no_slave_response_count: u16('Slave No Response Count'),
  slave_nak_count: u16('Slave NAK Count'),
  slave_busy_count: u16('Slave Device Busy Count'),
  bus_char_overrun_count: u16('Slave Character Overrun Count'),
});
