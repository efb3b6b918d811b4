import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  address,
  be,
  CLIENT,
  checksum,
  dissect,
  dissectOne,
  hex,
  ipFrame,
  join,
  SERVER,
  udpFrame,
} from '../testing/index.ts';

const V6 = { src: '2001:db8::1', dst: '2001:db8::2' };
const summed = (message) => join(message.subarray(0, 2), checksum(message), message.subarray(4));

test('IPv4 shows its header, and verifies it on request', () => {
  const frame = ipFrame(253, 'abc', { ttl: 3, id: 0x1234, fragment: 0x4000 });
  expect(dissectOne(frame).fields).toMatchObject({
    'ip.id': '0x1234',
    'ip.flags.df': '1',
    'ip.len': '23',
    'ip.ttl.too_small': '',
    'ip.checksum.status': '2',
  });
  expect(dissectOne(frame, { preferences: { 'ip.check_checksum': true } }).fields['ip.checksum.status']).toBe('1');
});

test('the second byte of IPv4 is a type of service on request', () => {
  const frame = ipFrame(253, 'abc').fill(0xb0, 15, 16);
  const { fields } = dissectOne(frame, { preferences: { 'ip.decode_tos_as_diffserv': false } });
  expect(fields).toMatchObject({ 'ip.tos': '176', 'ip.tos.precedence': '5', 'ip.tos.delay': '1' });
  expect(fields).not.toHaveProperty('ip.dsfield');
});

test('fragments are joined in any order', () => {
  const datagram = udpFrame(5000, 5001, 'x'.repeat(24)).subarray(34);
  fc.assert(
    fc.property(fc.shuffledSubarray([0, 1, 2, 3], { minLength: 4 }), (order) => {
      const packets = dissect(
        order.map((n) => ipFrame(17, datagram.subarray(n * 8, n * 8 + 8), { fragment: n | (n < 3 ? 0x2000 : 0) })),
      );
      expect(packets.map(({ protocol }) => protocol)).toEqual(['IPv4', 'IPv4', 'IPv4', 'UDP']);
      expect(packets[3].fields).toMatchObject({ 'ip.fragment.count': '4', 'data.len': '24' });
    }),
    { numRuns: 6 },
  );
});

test('IPv6 walks its extension headers, and joins fragments', () => {
  const datagram = udpFrame(5000, 5001, 'x'.repeat(8)).subarray(34);
  const piece = (word, bytes) =>
    ipFrame(0, join(hex('2c00 05020000 0100'), hex('1100'), be(2, word), be(4, 7), bytes), V6);
  const [first, second] = dissect([piece(1, datagram.subarray(0, 8)), piece(8, datagram.subarray(8))]);
  expect(first.fields).toMatchObject({ 'ipv6.opt.router_alert': '0', 'ipv6.fraghdr.more': '1' });
  expect(second).toMatchObject({ protocol: 'UDP', fields: { 'ipv6.reassembled.length': '16' } });
});

test('an echo reply finds its request', () => {
  const echo = (type, options) => ipFrame(1, summed(join([type, 0, 0, 0], be(2, 1), be(2, 2), 'ping')), options);
  const [request, reply] = dissect([echo(8), echo(0, { src: SERVER, dst: CLIENT })], { twoPass: true });
  expect(request.info).toBe('Echo (ping) request  id=0x0001, seq=2/512, ttl=64 (reply in 2)');
  expect(reply.fields).toMatchObject({ 'icmp.resp_to': '1', 'icmp.resptime': '10', 'icmp.checksum.status': '1' });
});

test('an ICMP error shows the packet that it quotes, and keeps the columns', () => {
  const quoted = udpFrame(5000, 5001, '', { src: '10.0.0.1' }).subarray(14);
  expect(dissectOne(ipFrame(1, summed(join(hex('0303 0000 00000000'), quoted))))).toMatchObject({
    protocol: 'ICMP',
    info: 'Destination unreachable (Port unreachable)',
    fields: { 'ip.src': `${CLIENT},10.0.0.1`, 'udp.dstport': '5001' },
  });
});

test('neighbour discovery shows its options', () => {
  const solicitation = join(hex('8700 0000 00000000'), address('fe80::2'), hex('0101 020000000001'));
  expect(dissectOne(ipFrame(58, solicitation, V6)).info).toBe(
    'Neighbor Solicitation for fe80::2 from 02:00:00:00:00:01',
  );
  const advertisement = join(
    hex('8600 0000 40 80 0708 00000000 00000000 0304 40c0 00000e10 00000e10 00000000'),
    address('2001:db8::'),
  );
  expect(dissectOne(ipFrame(58, advertisement, V6)).fields).toMatchObject({
    'icmpv6.opt.prefix': '2001:db8::',
    'icmpv6.nd.ra.flag.m': '1',
  });
});

test.each([
  ['1600 0000 ef010203', 'IGMPv2', 'Membership Report group 239.1.2.3'],
  ['2200 0000 0000 0001 04000000 ef010203', 'IGMPv3', 'Membership Report / Join group 239.1.2.3 for any sources'],
])('IGMP %s', (message, protocol, info) => {
  expect(dissectOne(ipFrame(2, summed(hex(message)), { ttl: 1, dst: '224.0.0.22' }))).toMatchObject({ protocol, info });
});
