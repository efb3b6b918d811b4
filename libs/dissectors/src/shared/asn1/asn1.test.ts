import { protocol } from '@dorsal/epan';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dissectOne, hex, join, udpFrame } from '../../testing/index.ts';
import * as asn1 from './index.ts';
import { bits, der, int, octets, oid, seq, tagged } from './testing/der.ts';

const m = asn1.asn1Module('demo');
const Tree: asn1.Type = m.choice({
  leaf: asn1.INTEGER,
  branch: m.sequenceOf(
    'Tree',
    asn1.lazy(() => Tree),
  ),
});
const Message = m.named(
  'Message',
  m.sequence({
    'msg-type': asn1.optional(asn1.explicit(0, asn1.integer({ 1: 'hello' }))),
    flags: asn1.optional(m.namedBits('Flags', ['first', 'second-one'])),
    id: asn1.optional(asn1.OBJECT_IDENTIFIER),
    data: asn1.optional(asn1.OCTET_STRING),
    when: asn1.optional(asn1.GENERALIZED_TIME),
    tree: asn1.optional(Tree),
  }),
);
const demo = protocol({
  name: 'demo',
  title: 'Demo',
  fields: m.fields(),
  joins: { 'udp.port': [40001] },
  dissect: (r, p) => void asn1.decode(r, p, Message),
});
const read = (message: Buffer) =>
  dissectOne(udpFrame(40000, 40001, message), { configure: (session) => session.addProtocol(demo) });

test('components become fields named after them', () => {
  const when = der(0x18, '20240229120000.5+0130');
  const { fields, text } = read(seq(tagged(0, int(1)), bits([0x40]), oid('2.5.4.3.7'), when, seq(int(-2), seq())));
  expect(fields).toMatchObject({ 'demo.msg_type': '1', 'demo.Flags.second.one': '1', 'demo.leaf': '-2' });
  expect(fields['demo.when']).toContain('Feb 29, 2024 10:30:00.500000000');
  expect(text).toContain('id: 2.5.4.3.7 (id-at-commonName.7)');
  expect(text).toContain('branch: 2 items');
});

test('indefinite lengths and strings in pieces are read', () => {
  const message = join(hex('3080 2480'), octets('a'), octets('b'), hex('0000'), int(5), hex('0000'));
  expect(read(message).fields).toMatchObject({ 'demo.data': '61:62', 'demo.leaf': '5' });
});

test('an element that the schema lacks is reported', () => {
  expect(read(seq(der(0x01, [1]))).fields).toHaveProperty(['ber.error.unknown_field.sequence']);
});

test('any 32-bit integer is read back', () => {
  const property = fc.property(fc.integer(), (value) => {
    expect(read(seq(int(value))).fields['demo.leaf']).toBe(`${value}`);
  });
  fc.assert(property, { numRuns: 10 });
});
