import { expect, test } from 'vitest';
import { address, be, dissect, dissectOne, hex, join, type Part, udpFrame } from '../../testing/index.ts';

type Payload = [type: number, ...body: Part[]];

const chain = (...payloads: Payload[]) =>
  join(
    ...payloads.map(([, ...body], index) =>
      join([payloads[index + 1]?.[0] ?? 0, 0], be(2, 4 + join(...body).length), ...body),
    ),
  );

function message(version: number, exchange: number, flags: number, ...payloads: Payload[]): Buffer {
  const body = chain(...payloads);
  return join(
    Buffer.alloc(16, 1),
    [payloads[0][0], version << 4, exchange, flags],
    be(4, 1),
    be(4, 28 + body.length),
    body,
  );
}

const read = (bytes: Buffer) => dissectOne(udpFrame(500, 500, bytes));
const association = (protocolId: number, transform: string): Payload => [
  1,
  be(4, 1),
  be(4, 1),
  chain([2, [1, protocolId, 0, 1], chain([3, hex(transform)])]),
];

test('aggressive mode', () => {
  const { info, fields } = read(
    message(
      1,
      4,
      0,
      association(1, '01010000 80010007 800e0100 8003fde9 000c0004 00015180'),
      [4, 'key'],
      [10, 'nonce'],
      [5, hex('02 11 01f4'), 'vpn.example'],
      [5, hex('01 00 0000'), address('192.0.2.1')],
      [13, hex('09002689dfd6b712')],
      [13, hex('afcad71368a1f1c96b8696fc77570100')],
      [13, hex('12f5f28c457168a9702d9fe274cc0100')],
      [13, hex('4048b7d56ebce88525e7de7f00d6c2d380000000')],
      [13, hex('1e2b516905991c7d7c96fcbfb587e46100000009')],
      [13, hex('90cb80913ebb696e086381b5ec427b1f')],
      [13, hex('26244d38eddb61b3172a36e3d0cfb819')],
      [13, hex('fb1de3cdf341b7ea16b7e5be0855f120')],
      [7, [4]],
      [8, 'hash'],
    ),
  );
  expect(info).toBe('Aggressive');
  expect(fields).toMatchObject({ 'isakmp.ike.attr.life_duration': '86400', 'isakmp.id.data.fqdn': 'vpn.example' });
  expect(fields['isakmp.vid_string']).toMatch(/^XAUTH,/);
});

test('quick mode, notices and encryption in version 1', () => {
  expect(
    read(message(1, 32, 0, association(3, '010c0000 80040001 80050002'))).fields['isakmp.ipsec.attr.encap_mode'],
  ).toBe('1');
  const notices = read(
    message(
      1,
      5,
      0,
      [11, hex('00000001 01 00 8d28 00000009')],
      [11, hex('00000001 01 00 000e')],
      [12, hex('00000001 03 04 0001 00001234')],
    ),
  );
  expect(notices.fields).toMatchObject({
    'isakmp.notify.data.dpd.are_you_there': '9',
    'isakmp.delete.spi': '00:00:12:34',
  });
  expect(read(message(1, 2, 1, [5, 'ciphertext'])).text).toContain('Encrypted Data (14 bytes)');
});

test('version 2', () => {
  const proposal = chain([2, [1, 1, 0, 2], chain([3, hex('01000014 800e0100')], [3, hex('0400001f')])]);
  const { info, fields } = read(
    message(
      2,
      34,
      8,
      [33, proposal],
      [34, hex('001f 0000'), 'key'],
      [41, hex('0000 402f 00020003')],
      [41, hex('0000 402e')],
      [41, hex('0000 0011 000e')],
      [41, hex('0000 4016')],
      [38, [4], Buffer.alloc(40, 7)],
    ),
  );
  expect(info).toBe('IKE_SA_INIT MID=01 Initiator Request');
  expect(fields).toMatchObject({ 'isakmp.tf.id.dh': '31', 'isakmp.notify.data.signature_hash_algorithms': '2,3' });
});

test('version 2 after the marker on port 4500', () => {
  const { fields } = dissectOne(
    udpFrame(4500, 4500, join(be(4, 0), message(2, 35, 0x20, [53, hex('0001 0002'), 'ciphertext']))),
  );
  expect(fields['isakmp.frag.total']).toBe('2');
});

test('the fragments of version 1 are joined, unless one is missing', () => {
  const whole = message(1, 2, 0, [10, hex('0102030405060708')]);
  const piece = (number: number, last: number, bytes: Buffer) =>
    udpFrame(500, 500, message(1, 2, 0, [132, be(2, 1), [number, last], bytes]));
  const [head, tail] = [piece(1, 0, whole.subarray(0, 30)), piece(2, 1, whole.subarray(30))];
  const packets = dissect([tail, head, tail]);
  expect(packets.map(({ fields }) => fields['isakmp.nonce'])).toEqual([
    undefined,
    undefined,
    '01:02:03:04:05:06:07:08',
  ]);
  expect(packets[2].info).toBe('Identity Protection (Main Mode) (Reassembled + Message fragment 2 - last)');
});

test('a redirection, an offer of compression, and identities of several addresses', () => {
  const notices = read(
    message(2, 34, 0x20, [41, hex('0000 4017 0303'), 'a.b', 'nonce'], [41, hex('0000 4003 1234 02')]),
  );
  expect(notices.fields).toMatchObject({
    'isakmp.notify.data.redirect.new_resp_gw_ident.fqdn': 'a.b',
    'isakmp.notify.data.ipcomp.cpi': '4660',
  });
  const { text } = read(
    message(1, 4, 0, [5, hex('04000000 0a000000 ffffff00')], [5, hex('07000000 0a000001 0a000009')]),
  );
  expect(text).toMatch(/Data:10.0.0.0\/255.255.255.0.*Data:10.0.0.1\/10.0.0.9/s);
});
