import { expect, test } from 'vitest';
import {
  address,
  be,
  checksum,
  dissect,
  dissectOne,
  ethernet,
  hex,
  ipFrame,
  ipv4Packet,
  ipv6Packet,
  join,
  le,
  type Part,
  prefixed,
  udpFlow,
  udpFrame,
} from '../testing/index.ts';

const INNER = ipv4Packet(253, 'an inner payload', { src: '10.0.0.1', dst: '10.0.0.2' });
const INNER_FRAME = ethernet(0x0800, INNER);
const gre = (...parts: Part[]) => ipFrame(47, join(...parts));
const udp = (port: number, ...parts: Part[]) => udpFrame(50000, port, join(...parts));

test.each([
  ['GRE', gre(hex('3000 0800 0000002a 00000001'), INNER), 'gre.key', '0x0000002a'],
  ['GRE with WCCP', gre(hex('0000 883e 01 3d 00 07'), INNER), 'gre.wccp.primary_bucket', '7'],
  ['PPTP', gre(hex('3081 880b 0025 0007 00000001 00000002 21'), INNER), 'gre.key.call_id', '7'],
  ['ERSPAN I', gre(hex('0000 88be'), INNER_FRAME), 'erspan', ''],
  ['ERSPAN II', gre(hex('1000 88be 00000001 1064 0005 00000009'), INNER_FRAME), 'erspan.vlan', '100'],
  [
    'ERSPAN III',
    gre(hex('1000 22eb 00000001 2064 0005 00000009 0000 0001 0c000003 00000004'), INNER_FRAME),
    'erspan.pid3.port_index',
    '3',
  ],
  ['VXLAN', udp(4789, hex('0800 0000 000064 00'), INNER_FRAME), 'vxlan.vni', '100'],
  [
    'Geneve',
    udp(
      6081,
      hex('0a00 0800 000064 00 0132 0101 00000051 0132 0204'),
      Buffer.alloc(16, 1),
      hex('0132 0302 0000000000000009'),
      INNER,
    ),
    'geneve.option.gcp.profile',
    '9',
  ],
  ['MPLS', ethernet(0x8847, join(hex('00064040 00000140'), INNER)), 'mpls.label', '100,0'],
  ['a pseudowire', ethernet(0x8847, join(hex('00064140 00000007'), INNER_FRAME)), 'pweth.cw.sequence_number', '7'],
  [
    'MACsec',
    ethernet(0x88e5, join(hex('20 00 00000001 020000000001 0001 0800'), INNER, Buffer.alloc(16, 1))),
    'macsec.PN',
    '1',
  ],
  [
    'GTP',
    udp(2152, hex('34 ff 002c 00000001 0000 00 85 01 10 09 00'), INNER),
    'gtp.ext_hdr.pdu_ses_con.qos_flow_id',
    '9',
  ],
  [
    'GTP downlink',
    udp(2152, hex('36 ff 002c 00000001 0001 00 85 01 00 49 00'), INNER),
    'gtp.ext_hdr.pdu_ses_cont.rqi',
    '1',
  ],
  [
    'GTP version 0',
    udp(2152, hex('1e ff 0024 0001 0002 ff ffffff 2143658709214365'), INNER),
    'gtp.tid',
    '1234567890123456',
  ],
])('%s leads to the packet inside', (_, frame, field, value) => {
  const { fields } = dissectOne(frame);
  expect(fields[field]).toBe(value);
  expect(fields['ip.dst']).toMatch(/10\.0\.0\.2$/);
});

test('GRE checks its sum', () => {
  const packet = join(hex('8000 0800 0000 0000'), INNER);
  expect(dissectOne(gre(packet)).fields['gre.checksum.status']).toBe('0');
  packet.set(checksum(packet), 4);
  expect(dissectOne(gre(packet)).fields['gre.checksum.status']).toBe('1');
});

test('Teredo unmasks the origin', () => {
  const { fields } = dissectOne(
    udp(3544, hex('0001 0000'), Buffer.alloc(9), hex('0000 fffe 3ffffdfe'), ipv6Packet(59, [])),
  );
  expect(fields).toMatchObject({ 'teredo.orig.port': '1', 'teredo.orig.addr': '192.0.2.1', 'ipv6.dst': '2001:db8::2' });
});

test('Cisco HDLC, also where PPP was expected', () => {
  expect(dissectOne(join(hex('0f00 0800'), INNER), { encap: 4 }).fields['frame.protocols']).toMatch(/chdlc:ip/);
  const keepalive = dissectOne(hex('8f00 8035 00000002 00000005 00000004 ffff'), { encap: 28 });
  expect(keepalive.info).toBe('Line keepalive, outgoing sequence 5, returned sequence 4');
});

test('NFLOG', () => {
  const attribute = (type: number, value: Buffer) =>
    join(le(2, value.length + 4), le(2, type), value, Buffer.alloc(-value.length & 3));
  const { fields } = dissectOne(join(hex('02 00 0005'), attribute(10, join('drop\0')), attribute(9, INNER)), {
    encap: 141,
  });
  expect(fields).toMatchObject({ 'nflog.prefix': 'drop', 'ip.src': '10.0.0.1' });
});

test('GTP matches a response with its request', () => {
  const flow = udpFlow(2123);
  const control = (type: number, ...elements: Part[]) =>
    join([0x32, type], be(2, 4 + join(...elements).length), be(4, 1), hex('0007 0000'), ...elements);
  const request = control(
    16,
    hex('02 00010121436587f9 0f01 1000000005 1405 1a0800 87000c021b421f738c4040744b4040 800002f121'),
    [131],
    prefixed(2, prefixed(1, 'web'), prefixed(1, 'example')),
    hex('97000101 9a0008 1032547698103254'),
  );
  const response = control(
    17,
    hex('0180 0800 7f00000009 800006f121'),
    address('10.0.0.1'),
    hex('850004'),
    address('192.0.2.2'),
  );
  const [first, second] = dissect([flow.client(request), flow.server(response)]);
  expect(first.fields).toMatchObject({ 'gtp.apn': 'web.example', 'e212.imsi': '001010123456789' });
  expect(second.fields).toMatchObject({ 'gtp.user_ipv4': '10.0.0.1', 'gtp.response_to': '1' });
});

test('VXLAN-GPE carries IP without Ethernet', () => {
  const { fields } = dissectOne(
    udpFrame(50000, 4790, join(hex('0c000001 00000a00'), udpFrame(1, 2, 'x').subarray(14))),
  );
  expect(fields).toMatchObject({ 'vxlan.vni': '10', 'udp.dstport': '4790,2' });
});
