import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  be,
  dissect,
  hex,
  join,
  newSession,
  type Part,
  prefixed,
  recordOf,
  type Setup,
  udpFlow,
} from '../../testing/index.ts';
import { expandLabel } from '../decryption/primitives.ts';
import { alpn, CLIENT_RANDOM, clientHello, ext, message, serverHello, serverName, TLS13 } from '../testing/messages.ts';
import { cryptoFrame, initialSecret, longPacket, protect, sized, streamFrame } from '../testing/quic.ts';

const FIRST_ID = hex('8394c8f03e515708');
const CLIENT_ID = hex('c1c1c1c1');
const SERVER_ID = hex('5e5e5e5e5e');
const flow = udpFlow(443);

const HELLO = clientHello(serverName('example.test'), alpn('h3'), ext(57, [1], sized([30]), [0x0f], sized(CLIENT_ID)));
const initial = (number: number, ...frames: Part[]) =>
  flow.client(longPacket(0, FIRST_ID, CLIENT_ID, number, initialSecret(FIRST_ID, 'client'), join(...frames)));

const LABELS = [
  'CLIENT_HANDSHAKE_TRAFFIC_SECRET',
  'SERVER_HANDSHAKE_TRAFFIC_SECRET',
  'CLIENT_TRAFFIC_SECRET_0',
  'SERVER_TRAFFIC_SECRET_0',
];
const SECRETS = LABELS.map((_, index) => Buffer.alloc(32, index + 1));
const [, serverHandshake, clientTraffic] = SECRETS;
const KEY_LOG = LABELS.map(
  (label, index) => `${label} ${CLIENT_RANDOM.toString('hex')} ${SECRETS[index].toString('hex')}\n`,
);

const HANDSHAKE = [
  initial(0, cryptoFrame(0, HELLO)),
  flow.server(
    longPacket(
      0,
      CLIENT_ID,
      SERVER_ID,
      0,
      initialSecret(FIRST_ID, 'server'),
      cryptoFrame(0, serverHello(0x1301, TLS13)),
    ),
    longPacket(2, CLIENT_ID, SERVER_ID, 0, serverHandshake, cryptoFrame(0, message(8, prefixed(2, alpn('h3'))))),
  ),
];
const short = (number: number, ...frames: Part[]) =>
  protect(join([0x40], SERVER_ID, [number]), join(...frames), clientTraffic);
const withKeys: Setup = { configure: (session) => session.addSecrets(0x544c534b, join(...KEY_LOG)) };
const afterHandshake = (...frames: Buffer[]) => dissect([...HANDSHAKE, ...frames], withKeys).slice(HANDSHAKE.length);

test('the keys of Initial packets are those of RFC 9001', () => {
  const key = expandLabel('sha256', initialSecret(FIRST_ID, 'client'), 'quic key', 16);
  expect(key).toEqual(hex('1f369613dd76d5467730efcbe3b1a22d'));
});

test('a hello is read without keys, from frames in any order', () => {
  const packets = dissect([
    initial(0, cryptoFrame(40, HELLO.subarray(40)), [0, 0]),
    initial(1, [1], cryptoFrame(0, HELLO.subarray(0, 40))),
    initial(2, cryptoFrame(0, HELLO.subarray(0, 40))),
  ]);
  expect(packets[1].info).toBe('Initial, DCID=8394c8f03e515708, SCID=c1c1c1c1, PKN: 1, PING, CRYPTO');
  expect(packets[1].fields).toMatchObject({
    'tls.handshake.extensions_server_name': 'example.test',
    'tls.quic.parameter.max_idle_timeout': '30',
  });
  expect(packets[2].fields).toHaveProperty(['quic.retransmission']);
});

test('without secrets, later packets stay closed', () => {
  const packets = dissect([...HANDSHAKE, flow.client(short(0, [1, 0, 0, 0]))]);
  expect(packets[1].text).toContain('Secrets are not available');
  expect(packets[2].info).toBe('Protected Payload (KP0), DCID=5e5e5e5e5e');
});

test('version negotiation', () => {
  const negotiation = flow.server([0x80], be(4, 0), prefixed(1, CLIENT_ID), prefixed(1, FIRST_ID), be(4, 0x6b3343cf));
  expect(dissect([HANDSHAKE[0], negotiation])[1].text).toContain('Supported Version: 2 (0x6b3343cf)');
});

test('every frame of the standard', () => {
  const frames = `03 09 00 01 00 01 02 010203  04 04 07 09  05 04 00  07 02 aabb  10 20  11 04 20  12 05  13 05  14 20  15 04 20
    16 05  17 05  19 01  1a 0102030405060708  1b 0102030405060708  1e  31 01 ff  1c 4128 06 02 6e6f  1c 0a 00 00  1d 05 00`;
  const [{ info, text }] = afterHandshake(flow.client(short(0, hex(frames))));
  expect(info).toContain('ACK_ECN, RS(4), SS(4), NT, MD, MSD(4), MS, MS, DB, SDB(4), SB, SB, RC, PC, PR, DONE, DG, CC');
  expect(text).toContain('Error code: CRYPTO_ERROR (Handshake Failure)');
});

test('keys are followed through an update', () => {
  const updated = expandLabel('sha256', clientTraffic, 'quic ku', 32);
  const packet = protect(join([0x44], SERVER_ID, [2]), join([1, 0, 0, 0]), updated, clientTraffic);
  const packets = afterHandshake(
    flow.client(short(0, [1, 0, 0, 0])),
    flow.client(packet),
    flow.client(short(1, [1, 0, 0, 0])),
  );
  expect(packets.map(({ info }) => /KP\d.*/.exec(info)![0].replace(/\).*PKN:/, ''))).toEqual([
    'KP0 0, PING, PADDING',
    'KP1 2, PING, PADDING',
    'KP0 1, PING, PADDING',
  ]);
});

test('HTTP/3 frames are joined across packets', () => {
  const data = join([0], sized('a body in two parts'));
  const packets = afterHandshake(
    flow.client(short(0, streamFrame(2, 0, [0, 4], sized([1, 9, 6, 20, 8, 1, 0x21, 0, 0x33, 1]), [0x21], sized('x')))),
    flow.client(short(1, streamFrame(0, 0, [1], sized([0, 0, 0xd1]), data.subarray(0, 5)))),
    flow.client(short(2, streamFrame(0, 10, data.subarray(5)))),
    flow.client(
      short(3, streamFrame(6, 0, [0x21, 1, 2]), streamFrame(10, 0, [0x3f, 1]), streamFrame(14, 0, [2, 0x20])),
    ),
  );
  expect(packets[0].fields['http3.settings.qpack.max_table_capacity']).toBe('9');
  expect(packets[1].info).toMatch(/STREAM\(0\), HEADERS$/);
  expect(packets[2]).toMatchObject({ protocol: 'HTTP3', fields: { 'http3.frame_length': '19' } });
});

test('a stream that began in early data keeps its type, and a setting keeps all its digits', () => {
  const early = Buffer.alloc(32, 9);
  const keys = join(
    ...KEY_LOG,
    `CLIENT_EARLY_TRAFFIC_SECRET ${CLIENT_RANDOM.toString('hex')} ${early.toString('hex')}\n`,
  );
  const { info, text } = dissect(
    [
      HANDSHAKE[0],
      flow.client(longPacket(1, FIRST_ID, CLIENT_ID, 0, early, streamFrame(2, 0, [0]))),
      HANDSHAKE[1],
      flow.client(short(1, streamFrame(2, 1, [4], sized([6], hex('ffffffffffffffff'))))),
    ],
    { configure: (session) => session.addSecrets(0x544c534b, keys) },
  )[3];
  expect(info).toMatch(/STREAM\(2\), SETTINGS$/);
  expect(text).toContain('Settings - Max Field Section Size: 4611686018427387903');
});

test('a connection is followed to a new path and a new ID, past another', () => {
  const [newId, otherId] = [hex('7777777777'), hex('0102030405060708')];
  const offer = join([0x18, 1, 0], prefixed(1, newId), Buffer.alloc(16));
  const data = join([0], sized('a body in two parts'));
  const frames = [
    udpFlow(443, 50002).client(
      longPacket(0, otherId, hex('c2'), 0, initialSecret(otherId, 'client'), join([1, 0, 0, 0])),
    ),
    ...HANDSHAKE,
    flow.server(protect(join([0x40], CLIENT_ID, [0]), offer, SECRETS[3])),
    flow.client(short(0, streamFrame(0, 0, data.subarray(0, 5)))),
    udpFlow(443, 50001).client(protect(join([0x40], newId, [1]), streamFrame(0, 5, data.subarray(5)), clientTraffic)),
  ];
  const packets = dissect(frames, {
    twoPass: true,
    configure(session) {
      withKeys.configure?.(session);
      session.decodeAs('udp.port', 443, session.registry.slots.get('quic'));
    },
  });
  expect(packets.map(({ fields }) => fields['quic.connection.number']).join('')).toBe('011111');
  expect(packets[4].fields['quic.reassembled_in']).toBe('6');
  expect(packets[5].fields['http3.frame_length']).toBe('19');
});

test('what waits behind gaps is joined once the last is closed, with its overlaps marked', () => {
  const part = (number: number, from: number, to?: number) =>
    initial(number, cryptoFrame(from, HELLO.subarray(from, to)));
  const packets = dissect([part(0, 40), part(1, 10, 20), part(2, 0, 15), part(3, 20, 40)]);
  expect(packets.map(({ fields }) => fields['quic.crypto.fragment'])).toEqual([
    undefined,
    undefined,
    undefined,
    '3,2,4,1',
  ]);
  expect(packets[3].text).toMatch(/Frame: 2, payload: 10-19.*\n *\[Fragment overlap: True\]\n.*Frame: 4.*\n.*Frame: 1/);
});

test('a stream is followed whole, in whatever order its frames come and overlap', () => {
  const text = 'abcdefghijklmnopqrstuvwxyz0123456789';
  const cover = Array.from({ length: 6 }, (_, index) => [index * 6, 6]);
  const spans = fc
    .array(fc.tuple(fc.nat(text.length - 1), fc.nat(12)), { maxLength: 6 })
    .chain((extra) => fc.shuffledSubarray([...cover, ...extra], { minLength: cover.length + extra.length }));
  const property = fc.property(spans, (list) => {
    const session = newSession(withKeys);
    const followed = session.demand.event('quic.stream_data');
    const frames = list.map(([at, length], index) =>
      flow.client(short(index, streamFrame(0, at, text.slice(at, at + length)))),
    );
    let seen = '';
    for (const frame of [...HANDSHAKE, ...frames]) {
      session.dissect(recordOf(frame));
      for (const { value } of followed.all()) seen += Buffer.from(value.bytes);
    }
    expect(seen).toBe(text);
  });
  fc.assert(property, { numRuns: 40 });
});

test('streams that are forgotten give back what they held, and are counted', () => {
  const session = newSession(withKeys);
  session.demand.field('http3');
  for (const frame of HANDSHAKE) session.dissect(recordOf(frame));
  const begin = (number: number) => {
    const frames = Array.from({ length: 1024 }, (_, index) =>
      join([0x0e], be(4, 2 ** 31 + number * 4096 + index * 4), [9], sized('x')),
    );
    session.dissect(recordOf(flow.client(short(number, ...frames))));
    return session.flows.weight;
  };
  const weights = [0, 1, 2, 3, 4].map(begin);
  expect(weights[3]).toBeGreaterThan(weights[2]);
  expect(weights[4]).toBe(weights[3]);
  expect(session.losses.take()).toEqual([expect.stringMatching(/^QUIC streams forgotten.*: 1024\.$/)]);
});
