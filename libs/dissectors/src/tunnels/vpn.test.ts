import { expect, test } from 'vitest';
import {
  be,
  dissect,
  dissectOne,
  hex,
  ipFrame,
  join,
  le,
  type Part,
  prefixed,
  tcpFlow,
  udpFlow,
  udpFrame,
} from '../testing/index.ts';

const noise = (length: number) => Buffer.alloc(length, 0xa5);

test('ESP points out gaps in the sequence', () => {
  const packets = dissect(
    [1, 2, 5, 5, 3].map((sequence) => ipFrame(50, join(be(4, 0x1234), be(4, sequence), noise(16)))),
  );
  expect(packets[0].info).toBe('ESP (SPI=0x00001234)');
  expect(packets.map(({ fields }) => fields['esp.sequence-analysis.expected-sn'])).toEqual([
    undefined,
    undefined,
    '3',
    '6',
    '6',
  ]);
});

test('port 4500 carries keepalives and ESP', () => {
  expect(dissectOne(udpFrame(4500, 4500, [0xff])).info).toBe('NAT-keepalive');
  expect(dissectOne(udpFrame(4500, 4500, join(be(4, 1), be(4, 1), noise(16)))).protocol).toBe('ESP');
});

test('WireGuard is found on any port, and its indexes lead to the handshake', () => {
  const flow = udpFlow(40000);
  const packets = dissect([
    flow.client(le(4, 1), le(4, 0xa), noise(140)),
    flow.server(le(4, 2), le(4, 0xb), le(4, 0xa), noise(80)),
    flow.client(le(4, 4), le(4, 0xb), le(8, 0), noise(16)),
    flow.server(le(4, 4), le(4, 0xc), le(8, 1), noise(48)),
  ]);
  expect(packets.map(({ fields }) => fields['wg.stream'])).toEqual(['0', '0', '0', undefined]);
  expect(packets[2].info).toBe('Keepalive, receiver=0x0000000B, counter=0');
});

test('OpenVPN with and without tls-auth', () => {
  const flow = udpFlow(1194);
  const packets = dissect([
    flow.client([0x38], noise(8), noise(20), be(4, 1), be(4, 1_700_000_000), [0], be(4, 0)),
    flow.server([0x28], noise(8), [1], be(4, 0), noise(8)),
    flow.client([0x48], be(3, 7), noise(30)),
  ]);
  expect(packets.map(({ fields }) => fields)).toMatchObject([
    { 'openvpn.pid': '1' },
    { 'openvpn.mpidarrayelement': '0' },
    { 'openvpn.peerid': '7' },
  ]);
});

test('OpenVPN joins the pieces of its control channel', () => {
  const record = join(hex('17 0303'), prefixed(2, noise(120)));
  const control = (id: number, piece: Part) => prefixed(2, [0x20], noise(8), [0], be(4, id), piece);
  const { fields } = dissectOne(
    tcpFlow(1194).client(control(1, record.subarray(0, 100)), control(2, record.subarray(100))),
  );
  expect(fields).toMatchObject({ 'openvpn.reassembled.length': '125', 'tls.record.length': '120' });
});

test.each([0x50, 0x58])('a message of OpenVPN with type %d ends in a wrapped key', (type) => {
  const message = join([type], 'session!', hex('00000001 65000000'), Buffer.alloc(32, 7), 'secret', 'key', [0, 5]);
  expect(dissectOne(udpFrame(50000, 1194, message)).fields).toMatchObject({
    'openvpn.pid': '1',
    'openvpn.data': '73:65:63:72:65:74',
    'openvpn.wkc_len': '5',
  });
});
