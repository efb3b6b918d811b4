import {
  eachMessage,
  type Field,
  type Framing,
  groupState,
  type Packet,
  pref,
  preferences,
  printable,
  protocol,
  type Reader,
} from '@dorsal/epan';
import { parseMediaType } from '../../shared/media/media-type.ts';
import { f, TYPES } from './fields.ts';
import { propertyFields, readCounted, readProperties, readVarint, showLength } from './properties.ts';

const Version = { unknown: 0, v31: 3, v311: 4, v5: 5 } as const;
const Type = { connect: 1, publish: 3, publishRelease: 6, subscribe: 8, unsubscribe: 10 } as const;
const ConnectFlag = { will: 0x04, password: 0x40, user: 0x80 } as const;
const QOS_BITS = 0x06;
const LONGEST_HEADER = 5;
/** In version 3.1 these have the flags of a PUBLISH too. */
const ACKNOWLEDGED: readonly number[] = [Type.publishRelease, Type.subscribe, Type.unsubscribe];

const prefs = preferences('mqtt', {
  default_version: pref.choice('The version of a connection whose start was not seen', 'unknown', {
    unknown: ['None'],
    v31: ['MQTT v3.1', 'v31'],
    v311: ['MQTT v3.1.1', 'v311'],
    v5: ['MQTT v5.0', 'v50'],
  }),
  show_msg_as_text: pref.toggle('Show messages as text', false),
});

const sessions = groupState(
  'mqtt',
  (_, p): { version: number } => ({ version: Version[p.preference(prefs.default_version)] }),
  16,
);

/** Reads what follows the fixed header, whose first byte is given. */
type Body = (r: Reader, p: Packet, version: number, header: number) => void;

function readId(r: Reader, p: Packet): void {
  const id = r.read(f.msgid);
  p.info?.append(` (id=${id})`);
}

function readTopic(r: Reader, p: Packet, mayBeEmpty: boolean = false): void {
  const length = r.read(f.topic_len);
  if (length === 0 && !mayBeEmpty) r.expert(f.illegal_topic_length, r.last);
  if (length === 0) return;
  const topic = r.read(f.topic, length);
  p.info?.append(` [${printable(topic)}]`);
}

const connect: Body = (r, p) => {
  readCounted(r, f.proto_len, f.protoname);
  const version = r.read(f.ver);
  sessions.of(p).version = version;
  const flags = r.read(f.conflags);
  r.show(f.kalive);
  if (version === Version.v5) readProperties(r);
  readCounted(r, f.clientid_len, f.clientid);
  if (flags & ConnectFlag.will) {
    if (version === Version.v5) readProperties(r, propertyFields.will_properties);
    readCounted(r, f.willtopic_len, f.willtopic);
    r.show(p.preference(prefs.show_msg_as_text) ? f.willmsg_text : f.willmsg, r.read(f.willmsg_len));
  }
  if (flags & ConnectFlag.user && r.remaining > 0) readCounted(r, f.username_len, f.username);
  if (flags & ConnectFlag.password && r.remaining > 0) readCounted(r, f.passwd_len, f.passwd);
};

const connectAck: Body = (r, _, version) => {
  r.show(version === Version.v31 ? f['conack.flags.reserved'] : f['conack.flags']);
  r.show(version === Version.v5 ? f['connack.reason_code'] : f['conack.val']);
  if (version === Version.v5) readProperties(r);
};

const publish: Body = (r, p, version, header) => {
  const topicLength = r.u16At();
  if (header & QOS_BITS && r.available >= topicLength + 4) p.info?.append(` (id=${r.u16At(r.pos + 2 + topicLength)})`);
  readTopic(r, p, version === Version.v5);
  if (header & QOS_BITS) r.show(f.msgid);
  const { contentType } = version === Version.v5 ? readProperties(r) : {};
  r.showAt(p.preference(prefs.show_msg_as_text) ? f.msg_text : f.msg, r.pos, r.remaining);
  if (contentType === undefined || r.remaining === 0) return;
  const media = parseMediaType(contentType);
  p.dispatch('media_type', media.type, r, media);
};

/** In version 5, a reason and properties, each of which may be left out. */
function outcome(reason: Field): Body {
  return (r, _, version) => {
    if (version === Version.v5 && r.remaining > 0) r.show(reason);
    if (version === Version.v5 && r.remaining > 0) readProperties(r);
  };
}

function acknowledgement(reason: Field): Body {
  return (r, p, version, header) => {
    readId(r, p);
    outcome(reason)(r, p, version, header);
  };
}

/** An identifier, and an entry for each topic. */
function perTopic(entry: (r: Reader, p: Packet, isV5: boolean) => void): Body {
  return (r, p, version) => {
    readId(r, p);
    if (version === Version.v5) readProperties(r);
    while (r.remaining > 0) entry(r, p, version === Version.v5);
  };
}

const BODIES: Readonly<Record<number, Body>> = {
  1: connect,
  2: connectAck,
  3: publish,
  4: acknowledgement(f['puback.reason_code']),
  5: acknowledgement(f['pubrec.reason_code']),
  6: acknowledgement(f['pubrel.reason_code']),
  7: acknowledgement(f['pubcomp.reason_code']),
  8: perTopic((r, p, isV5) => {
    readTopic(r, p);
    r.show(isV5 ? f.subscription_options : f['sub.qos']);
  }),
  9: perTopic((r, _, isV5) => r.show(isV5 ? f['suback.reason_code'] : f['suback.qos'])),
  10: perTopic((r) => readCounted(r, f.topic_len, f.topic)),
  11: perTopic((r) => r.show(f['unsuback.reason_code'])),
  14: outcome(f['disconnect.reason_code']),
  15: outcome(f['auth.reason_code']),
};

const FRAMING: Framing = {
  header: 2,
  length(r) {
    const isCut = r.captured < LONGEST_HEADER && r.bytesAt(1, r.captured - 1).every((byte) => byte >= 0x80);
    return isCut ? 0 : readVarint(r.skip(1)) + r.pos;
  },
};

function readMessage(r: Reader, p: Packet): void {
  const { version } = sessions.of(p);
  const header = r.u8At();
  const type = header >> 4;
  p.openRoot(r, r.length)?.append(`, ${TYPES[type]}`);
  p.column?.set('MQTT');
  p.info?.add(', ', TYPES[type]);
  if (type !== Type.connect && version === Version.unknown) r.expert(f.unknown_version);
  if (type === Type.publish) r.show(f.publishHeader);
  else r.show(version === Version.v31 && ACKNOWLEDGED.includes(type) ? f.oldHeader : f.header);
  showLength(r, f.len);
  BODIES[type]?.(r, p, version, header);
}

/** MQ Telemetry Transport, versions 3.1, 3.1.1 and 5.0 of OASIS. */
export const mqtt = protocol({
  name: 'mqtt',
  title: 'MQ Telemetry Transport Protocol',
  ownRoot: true,
  fields: [f, propertyFields],
  preferences: prefs,
  joins: { 'tcp.port': [1883], 'tls.port': [8883], 'tls.alpn': ['mqtt'] },
  tables: ['media_type'],
  dissect(r, p) {
    p.info?.clear();
    eachMessage(r, p, FRAMING, readMessage);
  },
});
