import { expect, test } from 'vitest';
import { address, be, dissect, dissectOne, hex, join, prefixed, udpFlow } from '../testing/index.ts';

const name = (text) => join(...text.split('.').map((label) => prefixed(1, label)), [0]);
const POINTER = hex('c00c');
const message = (flags, type, ...answers) =>
  join(
    be(2, 0x1234),
    be(2, flags),
    be(2, 1),
    be(2, answers.length),
    be(4, 0),
    name('example.org'),
    be(2, type),
    be(2, 1),
    ...answers,
  );
const answer = (type, ...data) => join(POINTER, be(2, type), be(2, 1), be(4, 60), prefixed(2, ...data));
const dns = udpFlow(53);

test('a response finds its query', () => {
  const [query, response] = dissect([
    dns.client(message(0x0100, 1)),
    dns.server(message(0x8180, 1, answer(1, address('192.0.2.9')))),
  ]);
  expect(query.info).toBe('Standard query 0x1234 A example.org');
  expect(response.info).toBe('Standard query response 0x1234 A example.org A 192.0.2.9');
  expect(response.fields).toMatchObject({ 'dns.response_to': '1', 'dns.time': '0.010000000' });
});

test.each([
  [28, [address('2001:db8::9')], { 'dns.aaaa': '2001:db8::9' }],
  [5, [prefixed(1, 'www'), POINTER], { 'dns.cname': 'www.example.org' }],
  [15, [be(2, 10), POINTER], { 'dns.mx.preference': '10', 'dns.mx.mail_exchange': 'example.org' }],
  [16, [prefixed(1, 'a'), prefixed(1, 'b')], { 'dns.txt': 'a,b' }],
  [33, [be(2, 1), be(2, 2), be(2, 443), POINTER], { 'dns.srv.port': '443' }],
  [6, [POINTER, POINTER, be(4, 7), Buffer.alloc(16)], { 'dns.soa.serial_number': '7' }],
  [257, [[0], prefixed(1, 'issue'), 'ca.example'], { 'dns.caa.issue': 'ca.example' }],
  [65, [be(2, 1), [0], be(2, 1), prefixed(2, prefixed(1, 'h2'))], { 'dns.svcb.svcparam.alpn': 'h2' }],
])('records of type %i', (type, data, fields) => {
  expect(dissectOne(dns.server(message(0x8180, type, answer(type, ...data)))).fields).toMatchObject(fields);
});

test('a name that points at itself ends the packet', () => {
  expect(dissectOne(dns.client(hex('1234 0100 0001 0000 0000 0000 c00c 0001 0001'))).info).toContain(
    '[Malformed Packet]',
  );
});

test.each([
  [5353, 'MDNS'],
  [5355, 'LLMNR'],
])('port %i is %s', (port, protocol) => {
  expect(dissectOne(udpFlow(port).client(message(0, 1)))).toMatchObject({
    protocol,
    fields: { 'dns.qry.name': 'example.org' },
  });
});

test('NBNS decodes its names', () => {
  const encoded = `EIEPFDFE${'CA'.repeat(11)}AA`;
  expect(
    dissectOne(udpFlow(137).client(hex('0001 0110 0001 0000 0000 0000'), name(encoded), hex('0020 0001'))).info,
  ).toBe('Name query NB HOST<00>');
});

test('an NBNS node status lists names without their suffix, which the label explains', () => {
  const entries = join([2], 'DESK'.padEnd(15), [0x20], be(2, 0x0400), 'OFFICE'.padEnd(15), [0], be(2, 0x8400));
  const record = join(name(`CK${'A'.repeat(30)}`), hex('0021 0001 00000000'), prefixed(2, entries));
  const { fields, text } = dissectOne(udpFlow(137).server(hex('0001 8400 0000 0001 0000 0000'), record));
  expect(fields['nbns.netbios_name']).toBe('DESK,OFFICE');
  expect(text).toContain('Name: DESK<20> (Server service)');
});
