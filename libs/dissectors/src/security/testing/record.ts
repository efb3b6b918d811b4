/** Records real sessions of Node's TLS on loopback. */
import { once } from 'node:events';
import * as net from 'node:net';
import * as tls from 'node:tls';
import { unpinned } from '../../testing/expected.ts';
import { tcpFlow } from '../../testing/packets.ts';
import { certificatePem, keyPem } from './certificate.ts';

const HOST = '127.0.0.1';
const SEGMENT = 1400;

export const REQUEST = 'GET /secret HTTP/1.1\r\nHost: example.test\r\n\r\n';
export const BODY = 'A line of the answer.\n'.repeat(20);
const RESPONSE = `HTTP/1.1 200 OK\r\nContent-Type: text/plain\r\nContent-Length: ${BODY.length}\r\n\r\n${BODY}`;

async function listen(server: net.Server): Promise<number> {
  await once(server.listen(0, HOST), 'listening');
  return (server.address() as net.AddressInfo).port;
}

/**
 * One request in each of `count` connections, the later ones resumed. The answer comes in two records. The frames show
 * the client sending `inClear` first.
 */
export async function recordSessions(
  options: tls.TlsOptions & tls.ConnectionOptions,
  count = 1,
  shownPort = 443,
  inClear = '',
) {
  // Keys and nonces are new each time.
  unpinned();
  const { ciphers = 'DEFAULT' } = options;
  const suites = ciphers.startsWith('TLS_') ? `${ciphers}:DEFAULT` : ciphers;
  const settings = { minVersion: 'TLSv1' as const, ...options, ciphers: `${suites}:@SECLEVEL=0` };
  const frames: Buffer[] = [];
  let keyLog = '';
  const server = tls.createServer({ ...settings, key: keyPem, cert: certificatePem }, (socket) => {
    socket.once('data', () => socket.write(RESPONSE.slice(0, 100), () => socket.end(RESPONSE.slice(100))));
  });
  const serverPort = await listen(server);
  let clientPort = 50000;
  const relay = net.createServer({ allowHalfOpen: true }, (near) => {
    const flow = tcpFlow(shownPort, clientPort++);
    const far = net.connect({ port: serverPort, host: HOST, allowHalfOpen: true });
    frames.push(...flow.handshake());
    if (inClear) frames.push(flow.client(inClear));
    [near, far].forEach((socket, side) => {
      socket.on('data', (data: Buffer) => {
        for (let at = 0; at < data.length; at += SEGMENT) frames.push(flow.send(side, data.subarray(at, at + SEGMENT)));
      });
      socket.on('error', () => socket.destroy()).pipe(side === 0 ? far : near);
    });
  });
  const port = await listen(relay);
  let session: Buffer | undefined;
  for (let i = 0; i < count; i++) {
    // The certificate is this file's own, and self-signed.
    const client = tls.connect({ ...settings, host: HOST, port, session, rejectUnauthorized: false });
    client.on('keylog', (line) => (keyLog += line)).on('session', (ticket) => (session = ticket));
    client.resume().write(REQUEST);
    await once(client, 'close');
  }
  server.close();
  relay.close();
  return { frames, keyLog };
}
