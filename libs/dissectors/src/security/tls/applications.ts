/** Which protocol a session carries: the one that started it, the one that ALPN chose, or that of its port. */
import type { Packet } from '@dorsal/epan';
import type { TlsSession } from './session.ts';
import { upgrades } from './starttls.ts';

interface Application {
  readonly title: string;
  readonly ports?: readonly number[];
  readonly alpn?: RegExp;
}

/** Records name their application whether or not this suite can dissect it, or has loaded it. */
const APPLICATIONS: Readonly<Record<string, Application>> = {
  amqp: { title: 'Advanced Message Queuing Protocol', ports: [5671] },
  coap: { title: 'Constrained Application Protocol', ports: [5684], alpn: /^coap$/ },
  couchbase: { title: 'Couchbase Protocol', ports: [11207] },
  diameter: { title: 'Diameter Protocol', ports: [5868] },
  dnp3: { title: 'Distributed Network Protocol 3.0', ports: [19999] },
  dns: { title: 'Domain Name System', ports: [853], alpn: /^dot$/ },
  doip: { title: 'DoIP (ISO13400) Protocol', ports: [3496] },
  enip: { title: 'EtherNet/IP (Industrial Protocol)', ports: [2221] },
  ftp: { title: 'File Transfer Protocol (FTP)' },
  http: { title: 'Hypertext Transfer Protocol', ports: [443], alpn: /^http\/1\.1$/ },
  http2: { title: 'HyperText Transfer Protocol 2', alpn: /^(h2(-.*)?|grpc-exp)$/ },
  imap: { title: 'Internet Message Access Protocol', ports: [993], alpn: /^imap$/ },
  ldap: { title: 'Lightweight Directory Access Protocol', ports: [636] },
  mbtcp: { title: 'Modbus/TCP', ports: [802] },
  mongo: { title: 'Mongo Wire Protocol', ports: [27017] },
  mqtt: { title: 'MQ Telemetry Transport Protocol', ports: [8883], alpn: /^mqtt$/ },
  mysql: { title: 'MySQL Protocol' },
  pgsql: { title: 'PostgreSQL' },
  pop: { title: 'Post Office Protocol', ports: [995], alpn: /^pop3$/ },
  q931: { title: 'Q.931', ports: [1300] },
  rpkirtr: { title: 'RPKI-Router Protocol', ports: [324] },
  sip: { title: 'Session Initiation Protocol', ports: [5061] },
  skinny: { title: 'Skinny Client Control Protocol', ports: [2443] },
  smtp: { title: 'Simple Mail Transfer Protocol', ports: [465] },
  spdy: { title: 'SPDY', alpn: /^spdy\// },
  stun: { title: 'Session Traversal Utilities for NAT', alpn: /^stun\./ },
  tpkt: { title: 'TPKT - ISO on TCP - RFC1006', ports: [3389] },
};

export const APPLICATION_NAMES: readonly string[] = Object.keys(APPLICATIONS);

const BY_PORT: ReadonlyMap<number, string> = new Map(
  APPLICATION_NAMES.flatMap((name) => APPLICATIONS[name].ports?.map((port): [number, string] => [port, name]) ?? []),
);

/** Remote Desktop turns to TLS only after an exchange in the clear. */
const RDP_PORT = 3389;
export const TLS_PORTS: readonly number[] = [...BY_PORT.keys()].filter((port) => port !== RDP_PORT);

/** 0 if it has none for TLS. */
export function usualPort(name: string): number {
  return APPLICATIONS[name].ports?.[0] ?? 0;
}

/** The protocol that the session itself named, by ALPN or STARTTLS. */
export function namedApplication(p: Packet, { alpn }: TlsSession): string | undefined {
  const chosen = alpn === undefined ? undefined : APPLICATION_NAMES.find((name) => APPLICATIONS[name].alpn?.test(alpn));
  return chosen ?? upgrades.peek(p.flow)?.application;
}

/** Those whose usual port counts only until a preference gives them others. */
const MOVABLE = ['http', 'ldap', 'sip'];

function applicationAt({ session }: Packet, port: number): string | undefined {
  const usual = BY_PORT.get(port);
  if (usual !== undefined && !MOVABLE.includes(usual)) return usual;
  const name = session.registry.table('tls.port').entries.find(port)?.facts.shownAs;
  return name !== undefined && MOVABLE.includes(name) ? name : undefined;
}

export function portApplication(p: Packet): string | undefined {
  return applicationAt(p, p.srcPort) ?? applicationAt(p, p.dstPort);
}

export function applicationTitle(p: Packet, name: string | undefined): string | undefined {
  if (name === undefined) return undefined;
  return APPLICATIONS[name]?.title ?? p.session.registry.slots.get(name)?.protocol.title;
}
