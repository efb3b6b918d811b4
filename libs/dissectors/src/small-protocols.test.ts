/** Protocols too small for a test file of their own. */
import { expect, test } from 'vitest';
import { be, dissectOne, ethernet, hex, ipFrame, ipv4Packet, join, udpFrame } from './testing/index.ts';

const DATAGRAM = join(be(2, 40000), be(2, 40001), be(2, 10), be(2, 0), 'hi');
const V6 = { src: '2001:db8::1', dst: '2001:db8::2' };

test('an authentication header leads on to what it protects', () => {
  const { fields } = dissectOne(ipFrame(51, join(hex('11 04 0000 00000100 00000007'), Buffer.alloc(12, 9), DATAGRAM)));
  expect(fields).toMatchObject({ 'ah.spi': '0x00000100', 'ah.sequence': '7', 'udp.dstport': '40001' });
});

test('IPv6 has destination options and a routing header', () => {
  const routing = hex('11 02 02 01 00000000 20010db8000000000000000000000009');
  const { fields } = dissectOne(ipFrame(60, join(hex('2b 00 0104 00000000'), routing, DATAGRAM), V6));
  expect(fields).toMatchObject({ 'ipv6.dstopts.nxt': '43', 'ipv6.routing.segleft': '1', 'udp.dstport': '40001' });
});

test('Modbus goes over UDP too', () => {
  const { protocol, fields } = dissectOne(udpFrame(40000, 502, hex('0001 0000 0006 01 03 0010 0002')));
  expect([protocol, fields['modbus.reference_num']]).toEqual(['Modbus/UDP', '16']);
});

test('a pseudowire may lack its control word', () => {
  const inner = ethernet(0x0800, ipv4Packet(17, DATAGRAM));
  const { fields } = dissectOne(ethernet(0x8847, join(hex('00010140'), inner)), {
    configure: (session) => session.decodeAs('mpls.label', 16, session.registry.slots.get('pwethnocw')),
  });
  expect(fields['frame.protocols']).toBe('eth:ethertype:mpls:pwethnocw:eth:ethertype:ip:udp:data');
});

test('a SIP body may be a fragment of SIP', () => {
  const head = 'NOTIFY sip:a@b.test SIP/2.0\r\nCSeq: 1 NOTIFY\r\nContent-Type: message/sipfrag\r\nContent-Length: 16';
  const { protocol, fields } = dissectOne(udpFrame(5060, 5060, `${head}\r\n\r\nSIP/2.0 200 OK\r\n`));
  expect([protocol, fields['sipfrag.line']]).toEqual(['SIP/sipfrag', 'SIP/2.0 200 OK']);
});

test("a user's link type is data until the user says more", () => {
  const { fields } = dissectOne(hex('010203'), { encap: 45 });
  expect(fields).toMatchObject({ 'frame.protocols': 'user_dlt:data', 'data.len': '3' });
});
