import { expect, test } from 'vitest';
import { address, be, dissect, dissectOne, hex, join, type Part, prefixed, tcpFlow } from '../../testing/index.ts';

const ID = address('192.0.2.1');
const RD = hex('0000 fde8 00000001');
const message = (type: number, ...parts: Part[]) =>
  join(Buffer.alloc(16, 0xff), be(2, 19 + join(...parts).length), [type], ...parts);
const attribute = (flags: number, type: number, ...parts: Part[]) =>
  join([flags, type], prefixed(flags & 0x10 ? 2 : 1, ...parts));
const update = (withdrawn: Part, attributes: Part[], reachable: Part = []) =>
  message(2, prefixed(2, withdrawn), prefixed(2, ...attributes), reachable);
const reach = (afi: number, safi: number, hop: Part, ...routes: Part[]) =>
  update([], [attribute(0x90, 14, be(2, afi), [safi], prefixed(1, hop), [0], ...routes)]);
const read = (...messages: Part[]) => dissectOne(tcpFlow(179).client(...messages));

test('an OPEN with capabilities', () => {
  const capabilities = hex(
    '0104 00020001 0200 4104 00010000 0506 000100010002 4006 0078 00010180 0307 0001000101 8003 0901 03 4707 00010180000168',
  );
  const { fields } = read(message(1, [4], be(2, 23456), be(2, 90), ID, prefixed(1, [2], prefixed(1, capabilities))));
  expect(fields).toMatchObject({ 'bgp.cap.4as': '65536', 'bgp.cap.enh.nhafi': '2', 'bgp.cap.gr.flag.pfs': '1' });
});

test('messages share and span segments', () => {
  const flow = tcpFlow(179);
  const refresh = message(5, hex('0001 00 01'));
  const packets = dissect([
    flow.client(message(4), message(4), refresh.subarray(0, 20)),
    flow.client(refresh.subarray(20)),
  ]);
  expect(packets.map(({ info }) => info)).toEqual(['KEEPALIVE Message, KEEPALIVE Message', 'ROUTE-REFRESH Message']);
  expect(read('tail of another', message(4)).fields).toMatchObject({ 'bgp.continuation': '', 'bgp.type': '4' });
});

test('path attributes', () => {
  const attributes = [
    attribute(0x40, 1, [2]),
    attribute(0x40, 2, hex('0202 fde8 fde9 0102 0001 0002')),
    attribute(0x40, 3, ID),
    attribute(0x40, 6),
    attribute(0xc0, 7, be(2, 65000), ID),
    attribute(0xc0, 8, hex('fde80064 ffffff01')),
    attribute(0x80, 9, ID),
    attribute(0x80, 10, ID, ID),
    attribute(0xc0, 17, hex('0201 00010000')),
    attribute(0x80, 26, hex('01 000b 0000000000000064')),
    attribute(0xc0, 32, be(4, 65536), be(4, 1), be(4, 2)),
  ];
  const { fields, text } = read(update(hex('08 0a'), attributes, hex('18 c63364')));
  expect(text).toContain('AS_PATH: 65000 65001 {1, 2}');
  expect(fields).toMatchObject({
    'bgp.withdrawn_prefix': '10.0.0.0',
    'bgp.nlri_prefix': '198.51.100.0',
    'bgp.large_communities': '65536:1:2',
  });
  expect(read(update([], [attribute(0x40, 2)])).text).toContain('AS_PATH: empty');
});

test('extended communities', () => {
  const list = hex(
    '0002fde800000001 0103c00002010002 0202000100000003 030c000000000008 030b000000000064 4004fde84cee6b28 0600010000000005 0603020000000001 8006000000000000 7f01000000000001',
  );
  expect(read(update([], [attribute(0xc0, 16, list)])).text).toContain(
    'Route Origin: 192.0.2.1:2 [Transitive IPv4-Address-Specific]',
  );
});

test('path identifiers are recognised', () => {
  expect(read(update([], [attribute(0x40, 1, [0])], hex('00000001 18 c63364'))).fields).toMatchObject({
    'bgp.nlri_path_id': '1',
    'bgp.nlri_prefix': '198.51.100.0',
  });
  expect(read(reach(2, 1, address('2001:db8::1'), hex('00000002 20 20010db8'))).fields['bgp.nlri_path_id']).toBe('2');
});

test('labelled and VPN routes', () => {
  expect(read(reach(2, 4, address('2001:db8::1'), hex('38 000641 20010db8'))).fields['bgp.label_stack']).toBe(
    '100 (bottom)',
  );
  expect(read(reach(1, 128, join(be(8, 0), ID), hex('70 000641'), RD, hex('c63364'))).fields['bgp.rd']).toBe('65000:1');
  expect(
    read(reach(2, 128, join(be(8, 0), address('2001:db8::1')), hex('78 000641'), RD, hex('20010db8'))).fields[
      'bgp.mp_reach_nlri_ipv6_prefix'
    ],
  ).toBe('2001:db8::');
});

test('EVPN routes', () => {
  const segment = Buffer.alloc(10);
  const route = (type: number, ...parts: Part[]) => join([type], prefixed(1, RD, ...parts));
  const routes = [
    route(1, segment, be(4, 0), hex('000641')),
    route(2, segment, be(4, 0), hex('30 020000000001 20'), ID, hex('000641')),
    route(2, segment, be(4, 0), hex('30 020000000001 00 000641')),
    route(3, be(4, 0), [32], ID),
    route(4, segment, [32], ID),
    route(5, segment, be(4, 0), [24], ID, be(4, 0), hex('000641')),
  ];
  expect(read(reach(25, 70, ID, ...routes)).fields).toMatchObject({
    'bgp.evpn.nlri.rt': '1,2,2,3,4,5',
    'bgp.evpn.nlri.maclen': '48,48',
    'bgp.evpn.nlri.prefix_len': '24',
  });
});

test('notifications', () => {
  expect(read(message(3, [6, 2], prefixed(1, 'back soon'))).fields['bgp.notify.communication']).toBe('back soon');
  expect(read(message(3, [2, 2], be(2, 65000))).fields['bgp.notify.error_open.bad_peer_as']).toBe('65000');
});

test('a label is a VNI once the frame has named VXLAN', () => {
  const tunnel = attribute(0xc0, 22, hex('00 06 000101'), ID);
  const vxlan = attribute(0xc0, 16, hex('030c 00000000 0008'));
  const flow = tcpFlow(179);
  const [overlay, plain] = dissect([flow.client(update([], [vxlan, tunnel])), flow.client(update([], [tunnel]))]);
  expect(overlay.fields).toMatchObject({
    'bgp.evpn.nlri.vni': '257',
    'bgp.update.path_attribute.pmsi.ingress_rep_ip': '192.0.2.1',
  });
  expect(plain.fields['bgp.update.path_attribute.mpls_label_value_20bits']).toBe('16');
});

test('an EVPN route may have a path identifier', () => {
  const { fields } = read(reach(25, 70, ID, be(4, 7), [3], prefixed(1, RD, be(4, 0), [32], ID)));
  expect(fields).toMatchObject({ 'bgp.nlri_path_id': '7', 'bgp.evpn.nlri.ip.addr': '192.0.2.1' });
});

test.each([
  [1, '01 18 c00002', 'Destination prefix filter (192.0.2.0/24)'],
  [2, '02 20 00 20010db8', 'Source prefix filter (2001:db8::/32)'],
  [1, '05 130400 550800 8150', 'Destination port filter (>=1024 && <=2048 || =80)'],
  [1, '09 8302', 'TCP flags filter (!= S)'],
  [1, '63 8101', 'Unknown filter (8101)'],
])('a flow specification of family %i, %s', (family, component, summary) => {
  expect(read(reach(family, 133, [], prefixed(1, hex(component)))).text).toContain(`Filter: ${summary}`);
});

test('the actions of a flow specification, and a prefix SID', () => {
  const actions = attribute(0xc0, 16, hex('8006 0000 47f42400 8007 000000000002'));
  const { text, fields } = read(update([], [actions, attribute(0xc0, 40, hex('01 0007 00 0000 00000007'))]));
  expect(text).toMatch(/traffic-rate: ASN 0, 1.000 Mbps.*Sample: Yes, Terminal: No/s);
  expect(fields['bgp.prefix_sid.label_index.value']).toBe('7');
});

test('a route refresh with a prefix filter', () => {
  const { fields } = read(message(5, hex('0001 00 01 01 40'), prefixed(2, hex('80 20 00000005 00 20 18 c00002'))));
  expect(fields).toMatchObject({
    'bgp.route_refresh.orf.entry.action': '2,0',
    'bgp.route_refresh.orf.entry.ip': '192.0.2.0',
  });
});
