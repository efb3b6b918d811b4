import { expect, test } from 'vitest';
import {
  address,
  be,
  checksum,
  dissectOne,
  hex,
  ipFrame,
  ipv4Packet,
  join,
  type Part,
  udpFrame,
} from '../testing/index.ts';

const A = address('192.0.2.1');
const NET = address('198.51.100.0');
const MASK = address('255.255.255.0');

function summed(...parts: Part[]): Buffer {
  const message = join(...parts);
  message.set(checksum(message), 2);
  return message;
}

test('RIP: a route between a keyed digest and its trailer', () => {
  const route = join(hex('0002 0000'), NET, MASK, be(4, 0), be(4, 3));
  const message = join(
    hex('02020000 ffff0003 002c 01 20 00000009'),
    Buffer.alloc(8),
    route,
    hex('ffff0001'),
    Buffer.alloc(32, 0xab),
  );
  const { protocol, fields } = dissectOne(udpFrame(520, 520, message));
  expect(protocol).toBe('RIPv2');
  expect(fields).toMatchObject({
    'rip.ip': '198.51.100.0',
    'rip.metric': '3',
    'rip.authentication_data': Array(32).fill('ab').join(':'),
  });
});

test('RIPng', () => {
  const frame = udpFrame(521, 521, join(hex('02010000'), address('2001:db8::'), [0, 0, 32, 2]), {
    src: 'fe80::1',
    dst: 'ff02::9',
  });
  expect(dissectOne(frame).text).toContain('IPv6 Prefix: 2001:db8::/32 Metric: 2');
});

test('VRRP checks its sum', () => {
  const message = join(hex('21 01 ff 01 00 01 0000'), A, Buffer.alloc(8));
  expect(dissectOne(ipFrame(112, message)).fields['vrrp.checksum.status']).toBe('0');
  message.set(checksum(message), 6);
  expect(dissectOne(ipFrame(112, message)).fields).toMatchObject({
    'vrrp.checksum.status': '1',
    'vrrp.ip_addr': '192.0.2.1',
  });
});

test('HSRP in both versions', () => {
  const first = udpFrame(1985, 1985, join([0, 1, 4, 5, 10, 100, 1, 0], 'secret\0\0', A), { dst: '224.0.0.2' });
  expect(dissectOne(first).info).toBe('Coup (state Speak)');
  const group = join(hex('0128 02 00 06 04 0001 020000000001 00000064 00000bb8 00002710'), A, Buffer.alloc(12));
  const second = dissectOne(
    udpFrame(1985, 1985, join(group, hex('041c 01 00 0000'), A, Buffer.alloc(20)), { dst: '224.0.0.102' }),
  );
  expect([second.protocol, second.info]).toEqual(['HSRPv2', 'Hello (state Active)']);
  expect(
    dissectOne(udpFrame(1985, 1985, hex('0204 0001 0002'), { dst: '224.0.0.102' })).fields['hsrp2.passive_groups'],
  ).toBe('2');
});

test('BFD', () => {
  const { info, fields } = dissectOne(
    udpFrame(49152, 3784, join(hex('21 64 03 1f 00000001 00000002 000493e0 000493e0 00000000 01 07 01'), 'pass')),
  );
  expect(info).toBe('Diag: Control Detection Time Expired, State: Down, Flags: 0x24');
  expect(fields['bfd.auth.password']).toBe('pass');
  expect(dissectOne(udpFrame(49152, 3785, 'ping')).protocol).toBe('BFD Echo');
});

const eigrp = (opcode: number, ...tlvs: [number, ...Part[]][]) =>
  ipFrame(
    88,
    summed(
      [2, opcode],
      Buffer.alloc(16),
      be(2, 100),
      ...tlvs.map(([type, ...parts]) => join(be(2, type), be(2, join(...parts).length + 4), ...parts)),
    ),
  );
const METRIC = hex('00000a00 00006400 0005dc 01 ff 01 00 00');
const ORIGIN = join(A, be(4, 7), be(4, 0), be(4, 20), hex('0000 03 00'));

test('EIGRP: hello', () => {
  const frame = eigrp(
    5,
    [2, hex('0002 0010 00000001'), Buffer.alloc(28)],
    [1, hex('010001000000 000f')],
    [4, hex('0c04 0102')],
    [6, be(2, 5)],
    [8, hex('0000 0002 0000')],
  );
  expect(dissectOne(frame).fields).toMatchObject({
    'eigrp.checksum.status': '1',
    'eigrp.par.holdtime': '15',
    'eigrp.stub_options.summary': '1',
  });
});

test('EIGRP: classic and wide routes', () => {
  const wide = join(hex('0000 0001'), A, hex('00 00 ff 01 0005dc 00 000000989680 0000000f4240 0000 0000'), be(4, 0));
  const frame = eigrp(
    1,
    [0x103, be(4, 0), ORIGIN, METRIC, hex('18 c63364')],
    [0x402, Buffer.alloc(16), METRIC, hex('20 20010db800')],
    [0x602, wide, hex('10 0a01')],
  );
  expect(dissectOne(frame).fields).toMatchObject({
    'eigrp.ipv4.destination': '198.51.100.0,10.1.0.0',
    'eigrp.ipv6.destination': '2001:db8::',
    'eigrp.extdata.proto': '3',
  });
});

const pim = (type: number, ...parts: Part[]) => ipFrame(103, summed([0x20 | type, 0, 0, 0], ...parts));
const UNICAST = join([1, 0], A);
const GROUP = hex('01 00 00 20 ef010203');

test.each([
  [
    'Hello',
    0,
    join(
      hex('0001 0002 ffff 0002 0004 81f4 09c4 0016 0000 0018 0012 0200'),
      address('2001:db8::1'),
      hex('0063 0001 00'),
    ),
    'pim.address_list_ip6',
    '2001:db8::1',
  ],
  ['Register', 1, join(be(4, 0), ipv4Packet(253, 'data', { dst: '239.1.2.3' })), 'ip.dst', '192.0.2.2,239.1.2.3'],
  [
    'Join/Prune',
    3,
    join(UNICAST, hex('00 01 00d2'), GROUP, hex('0001 0000 01 00 07 20'), A),
    'pim.join_ip',
    '192.0.2.1',
  ],
  [
    'Bootstrap',
    4,
    join(hex('1234 1e 40'), UNICAST, GROUP, hex('0101 0000'), UNICAST, hex('0096 c0 00')),
    'pim.rp',
    '192.0.2.1',
  ],
  ['Assert', 5, join(GROUP, UNICAST, hex('8000006e 00000014')), 'pim.metric_pref', '110'],
  ['Candidate-RP-Advertisement', 8, join(hex('01 c0 0096'), UNICAST, GROUP), 'pim.priority', '192'],
  ['State-Refresh', 9, join(GROUP, UNICAST, UNICAST, hex('0000006e 00000014 18 10 80 3c')), 'pim.interval', '60'],
  ['DF election', 10, join(UNICAST, hex('0000006e 00000014')), 'pim.metric', '20'],
])('PIM: %s', (name, type, body, field, value) => {
  expect(dissectOne(pim(type, body))).toMatchObject({ info: name, fields: { [field]: value } });
});
