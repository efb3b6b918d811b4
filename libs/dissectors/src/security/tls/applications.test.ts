import { fields, protocol, Session, string, upgradeFlow } from '@dorsal/epan';
import { expect, test } from 'vitest';
import { catalog } from '../../catalog.ts';
import { type Dissected, dissect, hex, newSession, recordOf, tcpFlow } from '../../testing/index.ts';
import { alpn, record, serverHello } from '../testing/messages.ts';
import { recordSessions } from '../testing/record.ts';

const PORT = 40100;
const KEY_LOG = 0x544c534b;
const f = fields('demo', { start: string('Start') });
const values = (packets: Dissected[], name: string) => packets.flatMap(({ fields }) => fields[name] ?? []);

const demo = (joins, name = 'demo') =>
  protocol({
    name,
    title: 'Demo Protocol',
    fields: f,
    joins,
    calls: ['tls'],
    dissect(r, p) {
      if (r.startsWith('STARTTLS')) upgradeFlow(p, 'tls', name);
      else r.show(f.start, 3);
    },
  });

function decrypt({ frames, keyLog }, plugin?) {
  return dissect(frames, {
    configure(session) {
      if (plugin) session.addProtocol(plugin);
      // The recorded bytes are HTTP's.
      session.setHeuristicEnabled('http_tls', false);
      session.addSecrets(KEY_LOG, Buffer.from(keyLog));
    },
  });
}

function expectCarried(packets: Dissected[]) {
  expect(values(packets, 'demo.start')[0]).toBe('GET');
  expect(values(packets, 'tls.app_data_proto')[0]).toBe('Demo Protocol');
}

test('a protocol rides on TLS by its port', async () => {
  expectCarried(decrypt(await recordSessions({}, 1, PORT), demo({ 'tls.port': [PORT] })));
});

test.each(['demo/1', 'demo/*'])('a protocol rides on TLS by the ALPN key %s', async (key) => {
  expectCarried(decrypt(await recordSessions({ ALPNProtocols: ['demo/1'] }), demo({ 'tls.alpn': [key] })));
});

test('a protocol rides on TLS after its STARTTLS', async () => {
  const recorded = await recordSessions({}, 1, PORT, 'STARTTLS');
  expectCarried(decrypt(recorded, demo({ 'tcp.port': [PORT], 'tls.port': [] })));
});

test('a plugin with the name of a protocol that we lack gets its port', async () => {
  expect(values(decrypt(await recordSessions({}, 1, 5671), demo({}, 'amqp')), 'demo.start')[0]).toBe('GET');
});

test('ALPN leaves the port to tell a request from a response', async () => {
  const packets = decrypt(await recordSessions({ ALPNProtocols: ['pop3'] }, 1, 995));
  expect(values(packets, 'pop.request.command')).toEqual(['GET']);
});

test('STUN is decrypted on its port, where records do not name it', async () => {
  const packets = decrypt(await recordSessions({}, 1, 5349));
  expect(values(packets, 'frame.protocols').join()).toContain('tls:stun');
  expect(values(packets, 'tls.app_data_proto')).toEqual([]);
});

test('TLS claims the port of its rider', () => {
  // No heuristic knows an alert.
  const alert = [tcpFlow(PORT, 50000).client(hex('1503030002 0100'))];
  expect(dissect(alert)[0].protocol).toBe('TCP');
  const configure = (session) => session.addProtocol(demo({ 'tls.port': [PORT] }));
  expect(dissect(alert, { configure })[0].protocol).toBe('TLSv1.2');
});

test("it leaves a port that is another's, or on which the rider starts in the clear", () => {
  const session = newSession();
  session.addProtocol(demo({ 'tls.port': [22, PORT], 'tcp.port': [PORT] }));
  const owner = (table, port) => session.registry.table(table).entries.get(port)?.facts.name;
  expect([owner('tcp.port', 22), owner('tcp.port', PORT), owner('sctp.port', PORT)]).toEqual([
    'ssh',
    'demo',
    undefined,
  ]);
});

test.each([
  [8883, 'none', 'MQ Telemetry Transport Protocol', 'mqtt'],
  [2443, 'none', 'Skinny Client Control Protocol', 'skinny'],
  [27017, 'none', 'Mongo Wire Protocol', 'mongo'],
  [443, 'imap', 'Internet Message Access Protocol', 'imap'],
  [443, 'h2-14', 'HyperText Transfer Protocol 2', 'http2'],
  [993, 'http/1.0', 'Internet Message Access Protocol', 'imap'],
  [443, 'spdy/3', 'SPDY', 'spdy'],
])('port %i with ALPN %s names its protocol without loading it', (port, name, title, unloaded) => {
  const session = new Session(
    catalog.map((each) => (each.facts.name === unloaded ? { ...each, load: expect.fail } : each)),
  );
  const named = session.demand.field('tls.app_data_proto')!;
  const frame = tcpFlow(port).server(record(22, serverHello(0x2f, alpn(name))), record(23, 'secret'));
  session.dissect(recordOf(frame));
  expect(named.all().map(({ value }) => value)).toEqual([title]);
});
