import { crc32 } from 'node:zlib';
import { expect, test } from 'vitest';
import { be, dissect, dissectOne, hex, join, type Part, prefixed, tcpFlow, udpFlow } from '../../testing/index.ts';

const attribute = (type: number, value: Part) => join(be(2, type), prefixed(2, value), Buffer.alloc(-value.length & 3));
const message = (type: number, ...attributes: Part[]) =>
  join(be(2, type), be(2, join(...attributes).length), hex('2112a442'), 'transaction1', ...attributes);

test('matches a response on any port, and unmasks its address', () => {
  const { client, server } = udpFlow(40404);
  const [request, response] = dissect([
    client(message(0x0001, attribute(0x0006, 'al:bo'))),
    server(message(0x0101, attribute(0x0020, hex('0001 a147 e112a643')))),
  ]);
  expect(request.info).toBe('Binding Request user: al:bo');
  expect(response.info).toBe('Binding Success Response XOR-MAPPED-ADDRESS: 192.0.2.1:32853');
  expect(response.fields['stun.response-to']).toBe('1');
});

test('checks the fingerprint', () => {
  const bytes = message(0x0111, attribute(0x0009, join([0, 0, 4, 1], 'No')), attribute(0x8028, be(4, 0)));
  const status = () => dissectOne(udpFlow(3478).server(bytes)).fields['stun.att.crc32.status'];
  expect(status()).toBe('0');
  bytes.writeUInt32BE((crc32(bytes.subarray(0, -8)) ^ 0x5354554e) >>> 0, bytes.length - 4);
  expect(status()).toBe('1');
});

test('splits a stream into messages and padded channel data', () => {
  const { fields } = dissectOne(tcpFlow(3478).client(hex('4001 0003'), 'abc\0', message(0x0003)));
  expect(fields).toMatchObject({ 'stun.channel': '0x4001', 'data.len': '3', 'stun.type': '0x0003' });
});
