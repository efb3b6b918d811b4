import { expect, test } from 'vitest';
import { bits, der, int, octets, seq, tagged } from '../../shared/asn1/testing/der.ts';
import { dissect, join, le, type Part, prefixed, tcpFlow, udpFlow } from '../../testing/index.ts';
import { zeros } from '../testing/messages.ts';

const record = (components: Record<number, Part>) =>
  seq(...Object.entries(components).map(([tag, value]) => tagged(Number(tag), value)));
const text = (value: string) => der(0x1b, value);
const name = (...parts: string[]) => record({ 0: int(1), 1: seq(...parts.map(text)) });
const padata = (type: number, value: Part) => record({ 1: int(type), 2: octets(value) });
const TIME = der(0x18, '20240101000000Z');
const sealed = record({ 0: int(18), 2: octets('sealed') });

const request = der(
  0x6a,
  record({
    1: int(5),
    2: int(10),
    3: seq(
      padata(2, sealed),
      padata(128, record({ 0: [1, 1, 0xff] })),
      padata(167, record({ 0: bits([0x40, 0, 0, 0]) })),
      padata(149, []),
    ),
    4: record({
      0: bits([0x40, 0x81, 0, 0x10]),
      1: name('alice'),
      2: text('EXAMPLE.TEST'),
      3: name('krbtgt', 'EXAMPLE.TEST'),
      5: TIME,
      7: int(1234),
      8: seq(int(18), int(-135)),
      9: seq(record({ 0: int(20), 1: octets('ALPHA'.padEnd(16)) }), record({ 0: int(2), 1: octets([192, 0, 2, 1]) })),
    }),
  }),
);

const error = (code: number, data: Part) =>
  der(
    0x7e,
    record({
      0: int(5),
      1: int(30),
      4: TIME,
      5: int(1),
      6: int(code),
      9: text('EXAMPLE.TEST'),
      10: name('krbtgt'),
      12: octets(data),
    }),
  );

test('a request for a ticket is told how to authenticate first', () => {
  const { client, server } = udpFlow(88);
  const methods = seq(padata(19, seq(record({ 0: int(18), 1: text('salt') }))), padata(2, []), padata(16, []));
  const [asked, refused] = dissect([client(request), server(error(25, methods))]);
  expect(asked.info).toBe('AS-REQ');
  expect(asked.fields).toMatchObject({
    'kerberos.CNameString': 'alice',
    'kerberos.ENCTYPE': '18,-135',
    'kerberos.addr_ip': '192.0.2.1',
    'kerberos.KDCOptions.forwardable': '1',
  });
  expect(refused.info).toBe('KRB Error: KRB5KDC_ERR_PREAUTH_REQUIRED');
  expect(refused.fields['kerberos.info2_salt']).toBe('salt');
});

test('over TCP a message may span segments, and Windows adds the cause of a refusal', () => {
  const { client, server } = tcpFlow(88);
  const framed = prefixed(4, request);
  const cause = padata(3, join(le(4, 0xc0000072), zeros(4), le(4, 1)));
  const packets = dissect([
    client(framed.subarray(0, 30)),
    client(framed.subarray(30)),
    server(prefixed(4, error(18, cause))),
  ]);
  expect(packets[1].info).toBe('AS-REQ');
  expect(packets[2].info).toBe('KRB Error: KRB5KDC_ERR_CLIENT_REVOKED NT Status: STATUS_ACCOUNT_DISABLED');
});

test('the data of an error may be a list or one datum, of any type', () => {
  const { server } = udpFlow(88);
  const challenge = tagged(1, record({ 0: int(1), 1: octets('key'), 2: seq(record({ 0: int(1) })) }));
  const user = record({
    0: record({ 0: int(7), 1: name('bob'), 2: text('A') }),
    1: record({ 0: int(16), 1: octets('x') }),
  });
  const [spake, listed, single] = dissect([
    server(error(91, seq(padata(151, challenge)))),
    server(error(13, seq(padata(165, le(4, 0x10018)), padata(161, seq(int(23))), padata(130, user)))),
    server(error(24, padata(3, join(le(4, 0xc0000072), zeros(8))))),
  ]);
  expect(spake.info).toBe('KRB Error: KDC_ERR_MORE_PREAUTH_DATA_REQUIRED');
  expect(spake.text).toContain('group: sPAKEGroup-edwards25519 (1)');
  expect(listed.fields).toMatchObject({
    'kerberos.supported_entypes.fast-supported': '1',
    'kerberos.ENCTYPE': '23',
    'kerberos.CNameString': 'bob',
  });
  expect(single.info).toContain('NT Status: STATUS_ACCOUNT_DISABLED');
});
