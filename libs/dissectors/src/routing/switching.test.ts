import { expect, test } from 'vitest';
import { address, be, checksum, dissectOne, ethernet, hex, join, type Part, prefixed } from '../testing/index.ts';

const MAC = hex('020000000001');
const llc = (...parts: Part[]) => ethernet(join(...parts).length, join(...parts));
const cisco = (pid: number, ...parts: Part[]) => llc(hex('aaaa03 00000c'), be(2, pid), ...parts);
const bridge = join(be(2, 0x8001), MAC);
const bpdu = (version: number, type: number, flags: number) =>
  join([0, 0, version, type, flags], bridge, be(4, 19), bridge, hex('8002 0180 1400 0200 0f00'));

test('STP: configuration, topology change and per-VLAN messages', () => {
  const { info, fields } = dissectOne(llc(hex('424203'), bpdu(0, 0, 1)));
  expect(info).toBe('Conf. TC + Root = 32768/1/02:00:00:00:00:01  Cost = 19  Port = 0x8002');
  expect(fields['stp.msg_age']).toBe('1.5');
  expect(dissectOne(llc(hex('424203 00000080'))).info).toBe('Topology Change Notification');
  expect(dissectOne(cisco(0x010b, bpdu(2, 2, 0x3c), hex('00 0000 0002 0064'))).fields['stp.pvst.origvlan']).toBe('100');
});

test('STP: multiple spanning tree instances', () => {
  const instance = join([0x7c], be(2, 0x8005), MAC, be(4, 0), [0x80, 0x80, 20]);
  const extension = prefixed(2, [0], 'region'.padEnd(32, '\0'), be(2, 1), Buffer.alloc(20), bridge, [20], instance);
  const { fields } = dissectOne(llc(hex('424203'), bpdu(3, 2, 0x7c), [0], extension));
  expect(fields).toMatchObject({ 'mstp.config_name': 'region', 'mstp.msti.msti_id': '5' });
});

test('LACP', () => {
  const side = (type: number, state: number) =>
    join([type, 20], be(2, 1), MAC, hex('0009 00ff 0002'), [state, 0, 0, 0]);
  const { info } = dissectOne(ethernet(0x8809, join([1, 1], side(1, 0x3d), side(2, 0x47), [3, 16], Buffer.alloc(66))));
  expect(info).toBe('v1 ACTOR 02:00:00:00:00:01 P: 2 K: 9 **DCSG*A PARTNER 02:00:00:00:00:01 P: 2 K: 9 *F***GSA');
});

const lldpTlv = (type: number, ...parts: Part[]) => join(be(2, (type << 9) | join(...parts).length), ...parts);
const lldpFrame = (...tlvs: Part[]) =>
  ethernet(0x88cc, join(lldpTlv(1, [4], MAC), lldpTlv(2, [5], 'eth0'), lldpTlv(3, be(2, 120)), ...tlvs, lldpTlv(0)));

test('LLDP: identity and management address', () => {
  const management = lldpTlv(8, prefixed(1, [1], address('192.0.2.1')), [2], be(4, 3), [0]);
  const { info, fields } = dissectOne(lldpFrame(lldpTlv(5, 'leaf'), lldpTlv(7, hex('0014 0004')), management));
  expect(info).toBe('MA/02:00:00:00:00:01 IN/eth0 120 SysN=leaf ');
  expect(fields).toMatchObject({ 'lldp.mgn.addr.ip4': '192.0.2.1', 'lldp.tlv.system_cap.router': '1' });
  const byAddress = join(lldpTlv(1, [5, 1], address('192.0.2.1')), lldpTlv(2, [7], '17'), lldpTlv(3, be(2, 0)));
  expect(dissectOne(ethernet(0x88cc, byAddress)).fields['lldp.chassis.id.ip4']).toBe('192.0.2.1');
});

test('LLDP: the TLVs of organizations', () => {
  const tlvs = [
    '0080c2 01 0064',
    '0080c2 07 03 00000005',
    '00120f 01 03 6c01 001e',
    '00120f 02 07 01 05 51 00ff 00ff',
    '00120f 03 01 00000000',
    '00120f 04 05ee',
    '0012bb 01 0033 03',
    '0012bb 02 01 40c9ae',
    '0012bb 04 51 0041',
    '0012bb 05 7631',
    '00005e 01 68747470733a2f2f612e6578616d706c65',
  ];
  const { fields } = dissectOne(lldpFrame(...tlvs.map((digits) => lldpTlv(127, hex(digits)))));
  expect(fields).toMatchObject({
    'lldp.ieee.802_1.port_vlan.id': '100',
    'lldp.ieee.802_3.max_frame_size': '1518',
    'lldp.media.vlan_id': '100',
    'lldp.media.hardware': 'v1',
  });
});

test.each([
  [
    '0012bb 03 01 6bbe000000 5c04800000 1740007578 01',
    /Latitude: 33.0000 degrees South.*Longitude: 2.2500 degrees East/s,
  ],
  ['0012bb 03 02 07 02 5553 03 02 4c41', /Country: US.*CA Value: LA/s],
  ['0012bb 03 03 393131', /ELIN: 911/],
  ['0012bb 04 61 0041', /Power Source: 2 Local/],
  ['000142 01 0d', /PSE Spare Pair PoE: Enabled/],
])('LLDP: the location or power of %s', (digits, lines) => {
  expect(dissectOne(lldpFrame(lldpTlv(127, hex(digits)))).text).toMatch(lines);
});

test('CDP', () => {
  const tlv = (type: number, ...parts: Part[]) => join(be(2, type), be(2, join(...parts).length + 4), ...parts);
  const addresses = join(
    be(4, 2),
    hex('0101cc 0004'),
    address('192.0.2.1'),
    hex('0208 aaaa0300000086dd 0010'),
    address('2001:db8::1'),
  );
  const message = join(
    [2, 180, 0, 0],
    tlv(1, 'edge'),
    tlv(2, addresses),
    tlv(3, 'Gi0/1'),
    tlv(5, 'one\ntwo'),
    tlv(7, address('198.51.100.0'), [24]),
    tlv(14, [1], be(2, 30)),
    tlv(15, [0x20], be(2, 1)),
    tlv(16, be(2, 6300)),
    tlv(17, be(4, 1500)),
    tlv(20, 'name'),
    tlv(23, [0], 'attic'),
    tlv(25, hex('0001 0002 00003a98')),
    tlv(31, [1]),
    tlv(99, 'xyz'),
  );
  message.set(checksum(message), 2);
  const { info, fields } = dissectOne(cisco(0x2000, message));
  expect(info).toBe('Device ID: edge  Port ID: Gi0/1  ');
  expect(fields).toMatchObject({
    'cdp.nrgyz.ipv6_address': '2001:db8::1',
    'cdp.software_version': 'one,two',
    'cdp.ip_prefix': '198.51.100.0',
    'cdp.voice_vlan': '30,1',
  });
});

const ptpFrame = (first: number, ...body: Part[]) =>
  ethernet(
    0x88f7,
    join(
      [first, 2],
      be(2, 34 + join(...body).length),
      hex('0000 0200 0000000001008000 00000000 020000fffe000001 0001 0007 05 fd'),
      ...body,
    ),
  );
const moment = join(be(6, 1_700_000_000), be(4, 500));
const clockPort = hex('020000fffe000002 0001');

test.each([
  ['Sync Message', 0x00, moment, 'ptp.v2.sdr.origintimestamp.nanoseconds', '500'],
  ['Peer_Delay_Req Message', 0x02, join(moment, Buffer.alloc(10)), 'ptp.v2.pdrq.origintimestamp.seconds', '1700000000'],
  ['Peer_Delay_Resp Message', 0x13, join(moment, clockPort), 'ptp.v2.pdrs.requestingsourceportid', '1'],
  [
    'Follow_Up Message',
    0x18,
    join(moment, hex('0003 001c 0080c2 000001'), Buffer.alloc(22)),
    'ptp.as.fu.organizationSubType',
    '1',
  ],
  [
    'Announce Message',
    0x0b,
    join(moment, hex('0025 00 80 06 21 4e5d 80 020000fffe000001 0000 20 0008 0008 020000fffe000001')),
    'ptp.v2.an.pathsequence',
    '0x020000fffe000001',
  ],
  [
    'Signalling Message',
    0x0c,
    join(clockPort, hex('0004 0006 b0 01 0000012c 0005 0008 00 fd 0000012c 0001')),
    'ptp.v2.sig.tlv.durationField',
    '300,300',
  ],
  ['Management Message', 0x0d, join(clockPort, hex('01010200 0001 0004 2005 8000')), 'ptp.v2.mm.managementId', '8197'],
])('PTP: %s', (name, first, body, field, value) => {
  const { info, fields } = dissectOne(ptpFrame(first, body));
  expect(info).toContain(name.split(' ')[0]);
  expect(fields).toMatchObject({ [field]: value, 'ptp.v2.correction.ns': '256' });
});

test('a PTP value that is longer than its message ends the layer at once', () => {
  const { info, fields } = dissectOne(ptpFrame(0x0b, moment, Buffer.alloc(20), hex('0009 0040 0102')));
  expect(info).toContain('[Malformed Packet]');
  expect(fields).not.toHaveProperty(['ptp.v2.an.tlv.data']);
});

test('the Marker protocol', () => {
  const response = join(hex('02 01 0210 0001'), MAC, be(4, 5), Buffer.alloc(94));
  expect(dissectOne(ethernet(0x8809, response)).info).toBe('Response SysId=02:00:00:00:00:01, P=1, TId=5');
});
