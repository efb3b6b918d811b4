import { expect, test } from 'vitest';
import { address, be, dissectOne, ethernet, hex, ipv4Packet, join, le } from '../testing/index.ts';

const IP = ipv4Packet(253, 'data');
const arp = (operation, from, to) =>
  ethernet(
    0x0806,
    join(
      hex('0001 0800 06 04'),
      be(2, operation),
      hex('020000000001'),
      address(from),
      hex('000000000000'),
      address(to),
    ),
  );

test('Ethernet shows addresses, their bits and padding', () => {
  const { fields } = dissectOne(join(ethernet(0x0800, IP, { dst: 'ffffffffffff' }), Buffer.alloc(22)));
  expect(fields).toMatchObject({
    'eth.dst': 'ff:ff:ff:ff:ff:ff',
    'eth.dst.ig': '1',
    'eth.src.lg': '1',
    'eth.type': '0x0800',
  });
  expect(fields['eth.padding'].split(':')).toHaveLength(22);
});

test('an unknown EtherType names the protocol column', () => {
  expect(dissectOne(ethernet(0x1234, 'abc'))).toMatchObject({ protocol: '0x1234', fields: { 'data.len': '3' } });
});

test('tags stack', () => {
  const { fields } = dissectOne(ethernet(0x88a8, join(hex('0064 8100 a0c8 0800'), IP)));
  expect(fields).toMatchObject({ 'ieee8021ad.id': '100', 'vlan.id': '200', 'vlan.priority': '5', 'ip.proto': '253' });
});

test('802.3 leads through LLC and SNAP', () => {
  const { fields } = dissectOne(ethernet(8 + IP.length, join(hex('aaaa03 000000 0800'), IP)));
  expect(fields).toMatchObject({ 'frame.protocols': 'eth:llc:ip:data', 'eth.len': '32', 'llc.type': '0x0800' });
});

test.each([
  [25, hex('0004 0001 0006 0200000000010000 0800'), 'sll:ethertype:ip:data'],
  [210, hex('0800 0000 00000002 0001 04 06 0200000000010000'), 'sll:ethertype:ip:data'],
  [15, le(4, 2), 'null:ip:data'],
  [7, [], 'raw:ip:data'],
])('link type %i reaches IP', (encap, header, layers) => {
  expect(dissectOne(join(header, IP), { encap }).fields['frame.protocols']).toBe(layers);
});

test.each([
  [arp(1, '192.0.2.1', '192.0.2.2'), 'Who has 192.0.2.2? Tell 192.0.2.1'],
  [arp(2, '192.0.2.1', '192.0.2.2'), '192.0.2.1 is at 02:00:00:00:00:01'],
  [arp(1, '0.0.0.0', '192.0.2.2'), 'Who has 192.0.2.2? (ARP Probe)'],
  [arp(1, '192.0.2.1', '192.0.2.1'), 'ARP Announcement for 192.0.2.1'],
])('ARP %# is summed up', (frame, info) => {
  expect(dissectOne(frame).info).toBe(info);
});
