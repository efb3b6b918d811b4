/** The properties of MQTT 5, and the encodings that they share with the rest. */
import { type Field, fields, MALFORMED, none, type Reader, string, u8, u16, u32, u64 } from '@dorsal/epan';
import { QOS } from './fields.ts';

const LONGEST_VARINT = 4;

/** Seven bits a byte, lowest first. */
export function readVarint(r: Reader): number {
  let value = 0;
  for (let index = 0; index < LONGEST_VARINT; index++) {
    const byte = r.u8();
    value |= (byte & 0x7f) << (7 * index);
    if (byte < 0x80) return value;
  }
  throw MALFORMED;
}

export function showLength(r: Reader, field: Field<bigint>): number {
  const start = r.pos;
  const value = readVarint(r);
  r.add(field, BigInt(value), start, r.pos - start);
  return value;
}

/** A value after its length of 16 bits. */
export function readCounted<T>(r: Reader, length: Field<number>, value: Field<T>): T {
  return r.read(value, r.read(length, 2));
}

/** What the properties say of a message. */
export interface Facts {
  contentType?: string;
}

type Value = (r: Reader, facts: Facts) => void;

const number =
  (size: number): Value =>
  (r) =>
    r.show(f.prop_number, size);
const text: Value = (r) => readCounted(r, f.prop_string_len, f.prop_string);

const varint: Value = (r) => {
  const start = r.pos;
  r.add(f.prop_number, readVarint(r), start, r.pos - start);
};

const contentType: Value = (r, facts) => {
  facts.contentType = r.read(f['property.content_type'], r.u16());
};

const pair: Value = (r) => {
  readCounted(r, f.prop_key_len, f.prop_key);
  readCounted(r, f.prop_value_len, f.prop_value);
};

const PROPERTIES: Readonly<Record<number, readonly [name: string, read: Value]>> = {
  1: ['Payload Format Indicator', number(1)],
  2: ['Publication Expiry Interval', number(4)],
  3: ['Content Type', contentType],
  8: ['Response Topic', text],
  9: ['Correlation Data', text],
  11: ['Subscription Identifier', varint],
  17: ['Session Expiry Interval', number(4)],
  18: ['Assigned Client Identifier', text],
  19: ['Server Keep Alive', number(2)],
  21: ['Authentication Method', text],
  22: ['Authentication Data', text],
  23: ['Request Problem Information', number(1)],
  24: ['Will Delay Interval', number(4)],
  25: ['Request Response Information', number(1)],
  26: ['Response Information', text],
  28: ['Server Reference', text],
  31: ['Reason String', text],
  33: ['Receive Maximum', number(2)],
  34: ['Topic Alias Maximum', number(2)],
  35: ['Topic Alias', (r) => r.show(f['property.topic_alias'])],
  36: ['Maximum QoS', (r) => r.show(f['property.max_qos'])],
  37: ['Retain Available', number(1)],
  38: ['User Property', pair],
  39: ['Maximum Packet Size', number(4)],
  40: ['Wildcard Subscription Available', number(1)],
  41: ['Subscription Identifier Available', number(1)],
  42: ['Shared Subscription Available', number(1)],
};

const f = fields('mqtt', {
  properties: none('Properties'),
  will_properties: none('Will Properties'),
  property_len: u64('Total Length'),
  property_id: u8('ID', { base: 'hex', labels: (id) => PROPERTIES[id]?.[0] }),
  prop_number: u32('Value'),
  'property.content_type': string('Content Type', { encoding: 'utf8' }),
  'property.max_qos': u8('QoS', { labels: QOS }),
  'property.topic_alias': u16('Topic Alias'),
  prop_unknown: string('Unknown Property', { encoding: 'utf8' }),
  prop_string_len: u32('Length'),
  prop_string: string('Value', { encoding: 'utf8' }),
  prop_key_len: u32('Key Length'),
  prop_key: string('Key', { encoding: 'utf8' }),
  prop_value_len: u32('Value Length'),
  prop_value: string('Value', { encoding: 'utf8' }),
});

export { f as propertyFields };

export function readProperties(r: Reader, head: Field = f.properties): Facts {
  const facts: Facts = {};
  r.open(head);
  const list = r.take(showLength(r, f.property_len));
  while (list.remaining > 0) {
    const read = PROPERTIES[list.read(f.property_id)]?.[1];
    if (read) read(list, facts);
    else list.show(f.prop_unknown);
  }
  r.close();
  return facts;
}
