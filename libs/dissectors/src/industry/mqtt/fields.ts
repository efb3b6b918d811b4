import { bool, bytes, expert, type Field, fields, flag, SET, string, u8, u16, u64 } from '@dorsal/epan';

export const TYPES: Readonly<Record<number, string>> = {
  ...[
    'Reserved',
    'Connect Command',
    'Connect Ack',
    'Publish Message',
    'Publish Ack',
    'Publish Received',
    'Publish Release',
    'Publish Complete',
    'Subscribe Request',
    'Subscribe Ack',
    'Unsubscribe Request',
    'Unsubscribe Ack',
    'Ping Request',
    'Ping Response',
    'Disconnect Req',
    'Authentication Exchange',
  ],
};

export const QOS = {
  0: 'At most once delivery (Fire and Forget)',
  1: 'At least once delivery (Acknowledged deliver)',
  2: 'Exactly once delivery (Assured Delivery)',
  3: 'Reserved',
};

const RETURN_CODES = {
  0: 'Connection Accepted',
  1: 'Connection Refused: unacceptable protocol version',
  2: 'Connection Refused: identifier rejected',
  3: 'Connection Refused: server unavailable',
  4: 'Connection Refused: bad user name or password',
  5: 'Connection Refused: not authorized',
};

const RETAIN_HANDLING = {
  0: 'Send msgs at subscription time',
  1: 'Send msgs if subscription does not exist',
  2: 'Do not send msgs at subscription time',
  3: 'Reserved',
};

/** Version 5 has one list of reasons, in which only the lowest codes depend on the packet. */
const REASONS = {
  0: 'Success',
  4: 'Disconnect with Will Message',
  16: 'No matching subscribers',
  17: 'No subscription existed',
  24: 'Continue authentication',
  25: 'Re-authenticate',
  128: 'Unspecified error',
  129: 'Malformed Packet',
  130: 'Protocol Error',
  131: 'Implementation specific error',
  132: 'Unsupported Protocol Version',
  133: 'Client Identifier not valid',
  134: 'Bad User Name or Password',
  135: 'Not authorized',
  136: 'Server unavailable',
  137: 'Server busy',
  138: 'Banned',
  139: 'Server shutting down',
  140: 'Bad authentication method',
  141: 'Keep Alive timeout',
  142: 'Session taken over',
  143: 'Topic Filter invalid',
  144: 'Topic Name invalid',
  145: 'Packet Identifier in use',
  146: 'Packet Identifier not found',
  147: 'Receive Maximum exceeded',
  148: 'Topic Alias invalid',
  149: 'Packet too large',
  150: 'Message rate too high',
  151: 'Quota exceeded',
  152: 'Administrative action',
  153: 'Payload format invalid',
  154: 'Retain not supported',
  155: 'QoS not supported',
  156: 'Use another server',
  157: 'Server moved',
  158: 'Shared Subscription not supported',
  159: 'Connection rate exceeded',
  160: 'Maximum connect time',
  161: 'Subscription Identifiers not supported',
  162: 'Wildcard Subscription not supported',
};

function reason(own?: Readonly<Record<number, string>>): Field<number> {
  return u8('Reason Code', { labels: { ...REASONS, ...own } });
}

const text = (title: string): Field<string> => string(title, { encoding: 'utf8' });

const msgtype = u8('Message Type', { mask: 0xf0, labels: TYPES });
const delivery = { dupflag: flag('DUP Flag', 0x08, SET), qos: u8('QoS Level', { mask: 0x06, labels: QOS }) };

function header(bits: Record<string, Field>): Field<number> {
  return u8('Header Flags', { name: 'mqtt.hdrflags', base: 'hex', summary: 'set', bits: { msgtype, ...bits } });
}

export const f = fields('mqtt', {
  header: header({ hdr_reserved: u8('Reserved', { mask: 0x0f }) }),
  publishHeader: header({ ...delivery, retain: flag('Retain', 0x01, SET) }),
  oldHeader: header({ ...delivery, retain_reserved: u8('Reserved', { mask: 0x01 }) }),
  len: u64('Msg Len'),
  proto_len: u16('Protocol Name Length'),
  protoname: text('Protocol Name'),
  ver: u8('Version', { labels: { 3: 'MQTT v3.1', 4: 'MQTT v3.1.1', 5: 'MQTT v5.0' } }),
  conflags: u8('Connect Flags', {
    base: 'hex',
    summary: 'set',
    bits: {
      'conflag.uname': flag('User Name Flag', 0x80, SET),
      'conflag.passwd': flag('Password Flag', 0x40, SET),
      'conflag.retain': flag('Will Retain', 0x20, SET),
      'conflag.qos': u8('QoS Level', { mask: 0x18, labels: QOS }),
      'conflag.willflag': flag('Will Flag', 0x04, SET),
      'conflag.cleansess': flag('Clean Session Flag', 0x02, SET),
      'conflag.reserved': flag('(Reserved)', 0x01, SET),
    },
  }),
  kalive: u16('Keep Alive'),
  clientid_len: u16('Client ID Length'),
  clientid: text('Client ID'),
  willtopic_len: u16('Will Topic Length'),
  willtopic: text('Will Topic'),
  willmsg_len: u16('Will Message Length'),
  willmsg: bytes('Will Message'),
  willmsg_text: text('Will Message'),
  username_len: u16('User Name Length'),
  username: text('User Name'),
  passwd_len: u16('Password Length'),
  passwd: text('Password'),
  'conack.flags.reserved': bool('Reserved', { flagLabels: SET }),
  'conack.flags': u8('Acknowledge Flags', {
    base: 'hex',
    summary: 'set',
    bits: {
      'conack.flags.reserved': flag('Reserved', 0xfe, SET),
      'conack.flags.sp': flag('Session Present', 0x01, SET),
    },
  }),
  'conack.val': u8('Return Code', { labels: RETURN_CODES }),
  msgid: u16('Message Identifier'),
  topic_len: u16('Topic Length'),
  topic: text('Topic'),
  msg: bytes('Message'),
  msg_text: text('Message'),
  'sub.qos': u8('Requested QoS', { labels: QOS }),
  'suback.qos': u8('Granted QoS', { labels: { ...QOS, 128: 'Failure' } }),
  subscription_options: u8('Subscription Options', {
    base: 'hex',
    summary: 'set',
    bits: {
      subscription_options_reserved: u8('Reserved', { mask: 0xc0, base: 'hex' }),
      subscription_options_retain: u8('Retain Handling', { mask: 0x30, labels: RETAIN_HANDLING }),
      subscription_options_rap: flag('Retain As Published', 0x08, SET),
      subscription_options_nl: flag('No Local', 0x04, SET),
      subscription_options_qos: u8('QoS', { mask: 0x03, labels: QOS }),
    },
  }),
  'connack.reason_code': reason(),
  'puback.reason_code': reason(),
  'pubrec.reason_code': reason(),
  'pubrel.reason_code': reason(),
  'pubcomp.reason_code': reason(),
  'suback.reason_code': reason({ 0: 'Granted QoS 0', 1: 'Granted QoS 1', 2: 'Granted QoS 2' }),
  'unsuback.reason_code': reason(),
  'disconnect.reason_code': reason({ 0: 'Normal disconnection' }),
  'auth.reason_code': reason(),
  illegal_topic_length: expert('warning', 'protocol', 'Length cannot be 0'),
  unknown_version: expert('note', 'protocol', 'Unknown version (missing the CONNECT packet?)'),
});
