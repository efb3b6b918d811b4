import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { be, dissect, extract, hex, join, prefixed, recordOf, tcpFlow } from '../../testing/index.ts';
import { certificate, NAME } from '../testing/certificate.ts';
import {
  alpn,
  certificates,
  clientHello,
  ext,
  list16,
  message,
  record,
  serverHello,
  serverName,
  TLS13,
} from '../testing/messages.ts';

const handshake = (...messages: Buffer[]) => record(22, ...messages);
const noise = (length: number) => Buffer.alloc(length, 0xa7);
const CHANGE_CIPHER = record(20, [1]);

test('a client hello gives its name and its JA3, on any port', () => {
  const hello = clientHello(ext(0x2a2a), serverName('example.test'), ext(10, list16(0x3a3a, 29, 23)), ext(11, [1, 0]));
  const [{ protocol, info, fields }] = dissect([tcpFlow(40001).client(handshake(hello))]);
  const full = '771,4865-49199,0-10-11,29-23,0';
  expect([protocol, info]).toEqual(['TLSv1.2', 'Client Hello']);
  expect(fields).toMatchObject({
    'tls.handshake.extensions_server_name': 'example.test',
    'tls.handshake.ja3_full': full,
    'tls.handshake.ja3': createHash('md5').update(full).digest('hex'),
  });
});

test('the less common extensions are read', () => {
  const hello = clientHello(
    ext(1, [2]),
    ext(2),
    ext(3, [0, 0]),
    ext(4),
    ext(9, [2, 0, 1]),
    ext(12, prefixed(1, 'user')),
    ext(13, list16(0x0403, 0x0402, 0x0a0a, 0x081a)),
    ext(14, list16(1), [0]),
    ext(18),
    ext(19, [1, 2]),
    ext(34, list16(0x0403)),
    ext(44, prefixed(2, 'cookie')),
    ext(47, prefixed(2, prefixed(2, NAME))),
    ext(13172),
    ext(30032),
    ext(0xfe0d, noise(8)),
  );
  const flow = tcpFlow(443);
  const [client, server] = dissect([
    flow.client(handshake(hello)),
    flow.server(handshake(serverHello(0xc02f, ext(0), ext(5), ext(13172, prefixed(1, 'h2'))))),
  ]);
  expect(client.fields).toMatchObject({
    'tls.handshake.extensions_srp_username': 'user',
    'tls.handshake.max_fragment_length': '2',
    'x509sat.uTF8String': 'example.test',
  });
  expect(server.fields).toMatchObject({
    'tls.handshake.extensions_npn': 'h2',
    'tls.handshake.ja3s_full': '771,49199,0-5-13172',
  });
});

test('a whole TLS 1.2 session, whose records span segments', () => {
  const flow = tcpFlow(443);
  const keyExchange = message(12, [3, 0, 29], prefixed(1, noise(32)), [8, 4], prefixed(2, noise(64)));
  const flight = handshake(serverHello(0xc02f, alpn('h2')), certificates(certificate()), keyExchange, message(14));
  const packets = dissect([
    flow.client(handshake(clientHello())),
    flow.server(flight.subarray(0, 3)),
    flow.server(flight.subarray(3)),
    flow.client(handshake(message(16, prefixed(1, noise(32)))), CHANGE_CIPHER, handshake(noise(40))),
    flow.client(record(23, noise(30))),
    flow.client(record(21, noise(26))),
  ]);
  expect(packets.slice(2).map(({ info }) => info)).toEqual([
    'Server Hello, Certificate, Server Key Exchange, Server Hello Done',
    'Client Key Exchange, Change Cipher Spec, Encrypted Handshake Message',
    'Application Data',
    'Encrypted Alert',
  ]);
  expect(packets[2].fields['tls.handshake.server_named_curve']).toBe('0x001d');
  expect(packets[4].fields['tls.app_data_proto']).toBe('HyperText Transfer Protocol 2');
});

test.each([
  [0x008c, message(12, prefixed(2, 'hint')), message(16, prefixed(2, 'me')), 'identity'],
  [0x0094, message(12, prefixed(2, 'hint')), message(16, prefixed(2, 'me'), prefixed(2, noise(8))), 'epms'],
  [
    0x0003,
    message(12, prefixed(2, noise(8)), prefixed(2, [3]), [4, 1], prefixed(2, noise(8))),
    message(16, prefixed(2, noise(8))),
    'epms',
  ],
  [0x0034, message(12, prefixed(2, [23]), prefixed(2, [5]), prefixed(2, [8])), message(16, prefixed(2, [19])), 'yc'],
  [0xc018, message(12, [3, 0, 23], prefixed(1, noise(8))), message(16, prefixed(1, noise(8))), 'client_point'],
])('suite %i decides the layout of the key exchange', (suite, server, client, field) => {
  const flow = tcpFlow(443);
  const packets = dissect([flow.server(handshake(serverHello(suite), server)), flow.client(handshake(client))]);
  expect(packets[1].fields).toHaveProperty([`tls.handshake.${field}`]);
});

test('a handshake message is joined from several records', () => {
  const flow = tcpFlow(443);
  const whole = certificates(certificate());
  const pieces = [whole.subarray(0, 2), whole.subarray(2, 100), whole.subarray(100)];
  const packets = dissect([
    flow.server(handshake(serverHello(0x2f))),
    ...pieces.map((piece) => flow.server(handshake(piece))),
  ]);
  expect(packets[3].fields).toMatchObject({ 'tls.handshake.fragment.count': '3', 'x509af.serialNumber': '12:34' });
});

test('TLS 1.3 is told by its extension, and hides the types of its records', () => {
  const [{ protocol, fields }] = dissect([
    tcpFlow(443).server(handshake(serverHello(0x1301, TLS13)), CHANGE_CIPHER, record(23, noise(30))),
  ]);
  expect([protocol, fields['tls.record.opaque_type']]).toEqual(['TLSv1.3', '23']);
});

test('an SSL 2.0 hello can start a later session', () => {
  const body = join([1, 3, 1], be(2, 6), be(2, 0), be(2, 16), [1, 0, 0x80, 0, 0, 0x2f], noise(16));
  const flow = tcpFlow(443);
  const packets = dissect([flow.client([0x80, body.length], body), flow.server(handshake(serverHello(0x2f)))]);
  expect(packets.map(({ protocol }) => protocol)).toEqual(['SSLv2', 'TLSv1.2']);
  expect(packets[0].text).toContain('Cipher Spec: SSL2_RC4_128_WITH_MD5 (0x010080)');
});

test('alerts and heartbeats in the clear', () => {
  const flow = tcpFlow(443);
  const packets = dissect([
    flow.server(record(21, [2, 40])),
    flow.client(record(24, [1], prefixed(2, 'ping'), noise(16))),
    flow.client(record(24, [1], be(2, 0x4000))),
  ]);
  expect(packets[0].info).toBe('Alert (Level: Fatal, Description: Handshake Failure)');
  expect(packets[1].info).toBe('Heartbeat Request');
  expect(packets[2].fields).toHaveProperty(['tls.heartbeat_message.payload_length.invalid']);
});

test('a length that passes its container is reported', () => {
  const [{ fields }] = dissect([tcpFlow(443).client(handshake(clientHello(ext(16, be(2, 99), [1], 'x'))))]);
  expect(fields).toHaveProperty(['tls.malformed.buffer_too_small']);
});

test('a run that wants only handshakes passes over application data, and finds what follows it', () => {
  const flow = tcpFlow(443);
  const stream = join(record(23, noise(300)), handshake(message(0)));
  const pieces = [
    handshake(serverHello(0x2f)),
    stream.subarray(0, 100),
    stream.subarray(100, 200),
    stream.subarray(200),
  ];
  const records = pieces.map((piece, index) => recordOf(flow.server(piece), index));
  const types = extract(records, ['tls.handshake.type'], {}, false);
  expect(types[3]).toEqual(['tls.handshake.type=0×1']);
  expect(types).toEqual(extract(records, ['tls.handshake.type'], {}, true));
});

test('without reassembly, a record that goes on in the next segment is not malformed', () => {
  const frame = tcpFlow(443).server(hex('170303 0002 aaaa 170303 0100 bbbb'));
  for (const name of ['tcp.desegment_tcp_streams', 'tls.desegment_ssl_records'])
    expect(dissect([frame], { preferences: { [name]: false } })[0].info).toBe('Application Data');
});

test('a second pass knows the version that a session comes to, and where each handshake message ends', () => {
  const flow = tcpFlow(443);
  const [hello, answer] = [clientHello(), serverHello(0x1301, TLS13)];
  const frames = [
    flow.client(handshake(hello.subarray(0, 20))),
    flow.client(handshake(hello.subarray(20))),
    flow.server(handshake(answer.subarray(0, 20))),
    flow.server(handshake(answer.subarray(20))),
  ];
  const packets = dissect(frames, { twoPass: true });
  expect(packets[0].protocol).toBe('TLSv1.3');
  expect(packets.map(({ fields }) => fields['tls.handshake.reassembled_in'])).toEqual(['2', undefined, '4', undefined]);
});
