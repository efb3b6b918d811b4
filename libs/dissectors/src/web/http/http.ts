import { type Heuristic, lineAt, type Packet, protocol, type Reader, variant } from '@dorsal/epan';
import { handOverPayload, type PortRouting } from '../../transport/ports.ts';
import { TOKEN_PROTOCOLS } from './authorization.ts';
import { conversations, type Successor } from './conversation.ts';
import { allFields, streamFields as f, prefs } from './fields.ts';
import { type Dialect, dissectMessage } from './message.ts';

const PORTS = [80, 631, 1900, 2710, 2869, 3128, 3132, 3689, 5985, 8080, 8088, 11371];
const TUNNELLED: PortRouting = { table: 'tcp.port', heuristics: 'tcp' };
const PLAIN: Dialect = { column: 'HTTP', scheme: 'http' };
const SECURE: Dialect = { column: 'HTTP', scheme: 'https' };
const DISCOVERY: Dialect = { column: 'SSDP', scheme: 'http' };
const VERSION = 'HTTP/1.';
const HTTP2_PREFACE = 'PRI * HTTP/2.0\r\n';

const MESSAGE_LINKS = {
  calls: ['data', 'media', 'http2-settings', ...TOKEN_PROTOCOLS],
  tables: ['media_type'],
  guesses: ['http'],
};

/** After CONNECT, the bytes are read as if they went straight to the port that was asked for. */
function dissectTunnel(r: Reader, p: Packet, { host, port, proxyPort }: Successor & { kind: 'tunnel' }): void {
  p.column?.set('HTTP');
  p.openRoot(r, r.available);
  r.add(f.proxy_connect_host, host);
  r.add(f.proxy_connect_port, port);
  r.close();
  if (port === proxyPort) {
    p.call('data', r);
    return;
  }
  const [from, to] = p.srcPort === proxyPort ? [port, p.dstPort] : [p.srcPort, port];
  p.withPorts('tcp', from, to, () => {
    p.flow = p.session.flows.obtain('tcp', p.src, from, p.dst, to);
    handOverPayload(r, p, TUNNELLED, false, port);
  });
}

function dissectSuccessor(r: Reader, p: Packet, successor: Successor): void {
  if (successor.kind === 'tunnel') dissectTunnel(r, p, successor);
  else if (!p.dispatch('http.upgrade', successor.token, r, successor)) p.call('data', r);
}

function dissectStream(r: Reader, p: Packet, dialect: Dialect): void {
  const conversation = conversations.of(p);
  if (r.startsWith(HTTP2_PREFACE)) {
    conversation.successor ??= { kind: 'upgrade', token: 'h2c', protocol: undefined, extensions: undefined };
  }
  while (r.remaining > 0 && !conversation.successor) {
    r.check(r.pos, 1);
    const message = r.windowAt(r.pos);
    dissectMessage(message, p, conversation, dialect);
    if (message.pos === 0) break;
    r.skip(message.pos);
    p.info?.fence();
  }
  if (conversation.successor && r.available > 0) dissectSuccessor(r, p, conversation.successor);
  else if (r.pos === 0) p.withdraw();
}

/** A first line that starts or ends with the version. */
function looksLikeHttp(r: Reader): boolean {
  const first = r.u8At(0);
  if (first < 0x41 || first > 0x5a) return false;
  const { length, ended } = lineAt(r, 0);
  const last = length - VERSION.length - 1;
  return ended && last > 0 && (r.startsWith(VERSION, 0) || r.startsWith(VERSION, last));
}

const heuristic = (name: string): Heuristic => ({ name, test: looksLikeHttp, sticky: true });

/** Hypertext Transfer Protocol, versions 1.0 and 1.1: RFC 9110 and RFC 9112. */
export const http = protocol({
  name: 'http',
  title: 'Hypertext Transfer Protocol',
  fields: allFields,
  preferences: prefs,
  ownRoot: true,
  joins: { 'tcp.port': PORTS, 'sctp.port': [80] },
  heuristics: { tcp: heuristic('http_tcp') },
  calls: MESSAGE_LINKS.calls,
  tables: [...MESSAGE_LINKS.tables, 'http.upgrade', TUNNELLED.table],
  guesses: [...MESSAGE_LINKS.guesses, TUNNELLED.heuristics],
  dissect: (r, p) => dissectStream(r, p, PLAIN),
});

export const httpOverTls = variant(http, {
  name: 'http-over-tls',
  joins: { 'tls.port': [443], 'tls.alpn': ['http/1.1', 'http/1.0'] },
  heuristics: { tls: heuristic('http_tls') },
  dissect: (r, p) => dissectStream(r, p, SECURE),
});

/** Simple Service Discovery Protocol, of the UPnP Device Architecture: one HTTP message a datagram. */
export const ssdp = protocol({
  name: 'ssdp',
  title: 'Simple Service Discovery Protocol',
  fields: allFields,
  ownRoot: true,
  joins: { 'udp.port': [1900] },
  ...MESSAGE_LINKS,
  dissect(r, p) {
    dissectMessage(r, p, conversations.of(p), DISCOVERY);
    if (r.pos === 0) p.withdraw();
  },
});
