import { expect, test } from 'vitest';
import { recordSessions } from './security/testing/record.ts';
import { be, dissect, ethernet, hex, ipv4Packet, join, newSession, tcpFrame, udpFrame } from './testing/index.ts';

const PING = ipv4Packet(1, hex('0800f7ff00000000'));
const protocols = (frames: Buffer[], preferences = {}) =>
  dissect(frames, { preferences }).map(({ protocol }) => protocol);

test.each([
  ['http', 443, 'Hypertext Transfer Protocol'],
  ['ldap', 636, 'Lightweight Directory Access Protocol'],
  ['sip', 5061, 'Session Initiation Protocol'],
])('%s.tls.port moves the protocol and TLS to other ports', (name, usual, title) => {
  const preferences = { [`${name}.tls.port`]: '4000-4001' };
  const frames = [usual, 4001].map((port) => tcpFrame(50000, port, hex('1703030004 aabbccdd')));
  const carried = (setup = {}) => dissect(frames, setup).map(({ fields }) => fields['tls.app_data_proto']);
  expect(carried()).toEqual([title, undefined]);
  expect(carried({ preferences })).toEqual([undefined, title]);
  // No heuristic knows an alert.
  const alerts = [usual, 4001].map((port) => tcpFrame(50000, port, hex('1503030002 0100')));
  expect(protocols(alerts, preferences)).toEqual(['TCP', 'TLSv1.2']);
});

test('what is decrypted on a port of http.tls.port goes to HTTP', async () => {
  const { frames, keyLog } = await recordSessions({ maxVersion: 'TLSv1.2' }, 1, 8444);
  const packets = dissect(frames, {
    preferences: { 'http.tls.port': '8444' },
    configure(session) {
      session.addSecrets(0x544c534b, Buffer.from(keyLog));
      session.setHeuristicEnabled('tls_tcp', false);
      session.setHeuristicEnabled('http_tls', false);
    },
  });
  expect(packets.flatMap(({ fields }) => fields['http.request.full_uri'] ?? [])).toEqual([
    expect.stringMatching(/^https:.*\/secret$/),
  ]);
});

test('NetFlow and IPFIX have their own ports', () => {
  const frames = [2055, 4739, 4000].map((port) => udpFrame(50000, port, hex('000a 0010 00000001 00000001 00000001')));
  expect(protocols(frames, { 'cflow.netflow.ports': '4000' })).toEqual(['UDP', 'CFLOW', 'CFLOW']);
  expect(protocols(frames, { 'cflow.ipfix.ports': '4000' })).toEqual(['CFLOW', 'UDP', 'CFLOW']);
  expect(protocols(frames, { 'cflow.netflow.ports': '4739', 'cflow.ipfix.ports': '' })).toEqual([
    'UDP',
    'CFLOW',
    'UDP',
  ]);
});

test.each([
  ['v0_port', 3386],
  ['v1c_port', 2123],
  ['v1u_port', 2152],
])('gtp.%s replaces port %d', (name, usual) => {
  const frames = [usual, 4000].map((port) => udpFrame(50000, port, join(hex('30ff 001c 00000001'), PING)));
  expect(protocols(frames)).toEqual(['GTP <ICMP>', 'UDP']);
  expect(protocols(frames, { [`gtp.${name}`]: '4000' })).toEqual(['UDP', 'GTP <ICMP>']);
});

test('vlan.qinq_ethertype replaces 0x9100 alone', () => {
  const frames = [0x8100, 0x9100, 0x9200].map((type) => ethernet(type, join(be(2, 5), be(2, 0x800), PING)));
  expect(protocols(frames, { 'vlan.qinq_ethertype': '0x9200' })).toEqual(['ICMP', '0x9100', 'ICMP']);
});

test('ports are checked, and an EtherType is hexadecimal', () => {
  const parse = (name: string, text: string) => newSession().registry.preferenceNamed(name)!.parse(text);
  expect(['443,8443', '', 'https', '65536'].map((text) => parse('http.tls.port', text))).toEqual([
    '443,8443',
    '',
    undefined,
    undefined,
  ]);
  expect(['9200', '0x88A8', '12345'].map((text) => parse('vlan.qinq_ethertype', text))).toEqual([
    '0x9200',
    '0x88a8',
    undefined,
  ]);
});
