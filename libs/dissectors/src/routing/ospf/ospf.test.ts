import { expect, test } from 'vitest';
import { address, be, checksum, dissectOne, hex, ipFrame, join, type Part, prefixed } from '../../testing/index.ts';

const ID = address('192.0.2.1');
const MASK = address('255.255.255.0');
const PREFIX = hex('20010db8 00000001');

function v2(type: number, ...body: Part[]): Buffer {
  const packet = join(
    [2, type],
    be(2, 24 + join(...body).length),
    ID,
    be(4, 0),
    hex('0000 0001'),
    Buffer.alloc(8),
    ...body,
  );
  packet.set(checksum(packet), 12);
  packet.write('secret', 16);
  return ipFrame(89, packet);
}

const v3 = (type: number, body: Buffer, trailer: Part = []) =>
  ipFrame(89, join([3, type], be(2, 16 + body.length), ID, be(4, 1), be(4, 0), body, trailer), {
    src: 'fe80::1',
    dst: 'ff02::5',
  });
const lsa = (type: number, id: Part, ...body: Part[]) =>
  join(be(2, 10), be(2, type), id, ID, hex('80000001 1234'), be(2, 20 + join(...body).length), ...body);
const header = (type: number) => lsa(type, ID, Buffer.alloc(16)).subarray(0, 20);
const update = (...list: Buffer[]) => join(be(4, list.length), ...list);
const tlv = (type: number, ...parts: Part[]) =>
  join(be(2, type), prefixed(2, ...parts), Buffer.alloc(-join(...parts).length & 3));

test('a hello whose checksum leaves out the password', () => {
  const { info, text, fields } = dissectOne(v2(1, MASK, hex('000a 02 01 00000028'), ID, be(4, 0), ID));
  expect(info).toBe('Hello Packet');
  expect(text).toMatch(/Checksum: 0x\w+ \[correct\]\n +Auth Type/);
  expect(fields).toMatchObject({ 'ospf.auth.simple': 'secret', 'ospf.hello.active_neighbor': '192.0.2.1' });
});

test('descriptions, requests and acknowledgements hold only headers', () => {
  expect(dissectOne(v2(2, hex('05dc 42 07 00000009'), header(1))).fields).toMatchObject({
    'ospf.dbd.ms': '1',
    'ospf.lsa.router': '1',
  });
  expect(dissectOne(v2(3, be(4, 2), ID, ID)).fields['ospf.lsa']).toBe('2');
  expect(dissectOne(v2(5, header(3), header(5))).fields['ospf.lsa']).toBe('3,5');
});

test('the advertisements of version 2', () => {
  const external = join(MASK, hex('80 000014'), be(4, 0), be(4, 7));
  const list = update(
    lsa(1, ID, hex('0200 0001'), ID, MASK, hex('03 00 000a')),
    lsa(2, ID, MASK, ID),
    lsa(3, ID, MASK, be(4, 30)),
    lsa(4, ID, MASK, be(4, 40)),
    lsa(7, ID, external),
  );
  expect(dissectOne(v2(4, list)).fields).toMatchObject({
    'ospf.lsa.router.metric0': '10',
    'ospf.metric': '30,40,20',
    'ospf.lsa.asext.extrttag': '7',
  });
});

test('opaque advertisements', () => {
  const information = lsa(
    10,
    hex('04000000'),
    tlv(1, hex('50000000')),
    tlv(7, 'spine'),
    tlv(9, hex('001f40 00'), tlv(1, hex('003e80'))),
    tlv(12, hex('010a')),
  );
  const prefix = lsa(10, hex('07000001'), tlv(1, hex('01 20 00 40'), ID, tlv(2, hex('00000000 00000005'))));
  const link = lsa(
    10,
    hex('08000001'),
    tlv(1, hex('01000000'), ID, ID, tlv(2, hex('60000000 003a98')), tlv(3, hex('60000000'), ID, hex('003a99'))),
  );
  const grace = lsa(9, hex('03000000'), tlv(1, be(4, 120)), tlv(2, [1]), tlv(3, ID));
  const speed = hex('4cee6b28');
  const parts = [
    tlv(1, [1]),
    tlv(2, ID),
    tlv(3, ID),
    tlv(4, ID),
    tlv(5, be(4, 10)),
    tlv(6, speed),
    tlv(7, speed),
    tlv(8, ...Array(8).fill(speed)),
    tlv(9, be(4, 5)),
  ];
  const engineering = lsa(10, hex('01000001'), tlv(1, ID), tlv(2, ...parts));
  const { fields } = dissectOne(v2(4, update(information, prefix, link, grace, engineering)));
  expect(fields).toMatchObject({
    'ospf.dynhostname': 'spine',
    'ospf.tlv.sid_label': '16000,5,15000,15001',
    'ospf.v2.grace.period': '120',
    'ospf.mpls.te_metric': '10',
  });
});

test('the advertisements of version 3', () => {
  const list = update(
    lsa(0x2001, ID, hex('01000013 02 00 000a 00000005 00000006'), ID),
    lsa(0x2004, ID, hex('00000013 0000001e'), ID),
    lsa(0x4005, ID, hex('07 000014 40 00 0000'), PREFIX, address('2001:db8::9'), be(4, 7)),
    lsa(0x2009, ID, hex('0001 2001'), ID, ID, hex('40 00 0001'), PREFIX),
  );
  expect(dissectOne(v3(4, list)).fields).toMatchObject({
    'ospf.v3.address_prefix.ipv6': '2001:db8:0:1::,2001:db8:0:1::',
    'ospf.v3.lsa.external_route_tag': '7',
  });
});

test('signalling and authentication follow a hello of version 3', () => {
  const trailers = join(hex('0000 0003'), tlv(1, be(4, 1)), hex('0001 0014 0000 0001 0000000000000009 aabbccdd'));
  const { fields } = dissectOne(v3(1, join(hex('00000005 01 000613 000a 0028'), ID, ID), trailers));
  expect(fields).toMatchObject({ 'ospf.lls.data_length': '12', 'ospf.at.crypto_seq_nbr': '9' });
});

test("a link's delays", () => {
  const delays = tlv(2, tlv(27, hex('80000064')), tlv(28, hex('00000032 000000c8')), tlv(29, be(4, 5)));
  const { text, fields } = dissectOne(v2(4, update(lsa(10, hex('01000001'), delays))));
  expect(text).toContain('Min/Max Unidirectional Link Delay: Min/Max 50/200 usec');
  expect(fields).toMatchObject({
    'ospf.tlv.unidirectional_link_delay': '100',
    'ospf.tlv.unidirectional_link_flags.a': '1,0',
  });
});
