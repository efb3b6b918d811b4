import { crc32c } from '@dorsal/wiretap';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseIpv4, parseIpv6 } from './address.ts';
import { internetChecksum, sumWords } from './checksums.ts';
import { HeaderWriter } from './headers.ts';
import { IP_PROTOCOLS } from './transport.ts';

const hex = (bytes) => bytes && Buffer.from(bytes).toString('hex');
const over = (kind, more = {}, version = 4) => ({
  ip: { version, protocol: IP_PROTOCOLS[kind] },
  transport: { kind, ports: [1, 2], ...more },
});

function wrap(writer, payload, isOutbound = false) {
  return writer.frame.subarray(0, writer.wrap(Buffer.from(payload), 0, payload.length, isOutbound));
}

test.each([
  [{ dissector: 'dns' }, '000c0003646e7300000000010203'],
  [{ etherType: 0x806 }, '2052454356002053454e44000806010203'.padEnd(120, '0')],
  [over('udp'), '4500001f12340000ff1192940a0101010a02020200010002000be4cd010203'],
  [
    over('sctp', { payloadProtocol: 3 }),
    '4500003412340000ff84920c0a0101010a0202020001000200000000b8f90f340003001300000000000000000000000301020300',
  ],
])('%j', (headers, packet) => {
  expect(hex(wrap(new HeaderWriter(headers, false), [1, 2, 3]))).toBe(packet);
});

test('TCP swaps its ends, and acknowledges the other direction', () => {
  const writer = new HeaderWriter(over('tcp'), true);
  const segment = (length, isOutbound) => {
    const packet = wrap(writer, new Uint8Array(length), isOutbound);
    return [packet[13], packet.readUInt16BE(20), packet.readUInt32BE(24), packet.readUInt32BE(28)];
  };
  expect([segment(3, false), segment(2, true), segment(1, false)]).toEqual([
    [1, 1, 0, 0],
    [2, 2, 0, 3],
    [1, 1, 3, 2],
  ]);
});

test.each([
  [over('udp'), 65_507],
  [over('tcp', {}, 6), 65_515],
  [over('sctp', { payloadProtocol: 0 }), 65_484],
  [{ etherType: 1 }, 262_130],
])('the largest payload of %j fits the length fields', (headers, largest) => {
  const writer = new HeaderWriter(headers, false);
  expect(writer.largestPayload).toBe(largest);
  expect(wrap(writer, new Uint8Array(largest), false).length).toBeGreaterThan(largest);
});

test('checksums verify for any payload', () => {
  fc.assert(
    fc.property(fc.uint8Array(), fc.constantFrom('udp', 'tcp'), fc.boolean(), (payload, kind, isOutbound) => {
      const packet = wrap(new HeaderWriter(over(kind), true), payload, isOutbound);
      expect(internetChecksum(sumWords(packet, 20))).toBe(0);
      expect(internetChecksum(sumWords(packet.subarray(12)) + IP_PROTOCOLS[kind] + packet.length - 20)).toBe(0);
    }),
  );
});

test('CRC-32C has its check value', () => {
  expect(crc32c(Buffer.from('123456789'))).toBe(0xe3069283);
});

test('addresses', () => {
  expect(hex(parseIpv4('192.0.2.1'))).toBe('c0000201');
  expect(hex(parseIpv6('2001:db8::ffff:192.0.2.1'))).toBe('20010db8000000000000ffffc0000201');
  expect(['1.2.3', '1.2.3.256', '1.2.3.04'].filter(parseIpv4)).toEqual([]);
  expect(['', '1::2::3', '1:2', '::12345', '::1.2.3', '1:2:3:4::5:6:7:8'].filter(parseIpv6)).toEqual([]);
  fc.assert(fc.property(fc.ipV6(), (address) => parseIpv6(address)?.length === 16));
});
