/** Which protocol a session carries: the one that ALPN chose, the one that started it, or that of its port. */
import { type Packet, type Slot, upgradedFrom } from '@dorsal/epan';
import type { Negotiation } from './negotiation.ts';

/** Applications join this table with their ports, which TLS then claims; with none, if they come by STARTTLS alone. */
export const PORT_TABLE = 'tls.port';
/** They join this one with their ALPN names. A key that ends in `*` stands for the names that start so. */
export const ALPN_TABLE = 'tls.alpn';

interface Absentee {
  readonly title: string;
  readonly port?: number;
  readonly alpn?: string;
}

/** Protocols that this suite lacks, which records name all the same. A plugin of such a name gets their bytes. */
const ABSENTEES: Readonly<Record<string, Absentee>> = {
  amqp: { title: 'Advanced Message Queuing Protocol', port: 5671 },
  coap: { title: 'Constrained Application Protocol', port: 5684, alpn: 'coap' },
  couchbase: { title: 'Couchbase Protocol', port: 11207 },
  doip: { title: 'DoIP (ISO13400) Protocol', port: 3496 },
  enip: { title: 'EtherNet/IP (Industrial Protocol)', port: 2221 },
  mongo: { title: 'Mongo Wire Protocol', port: 27017 },
  q931: { title: 'Q.931', port: 1300 },
  rpkirtr: { title: 'RPKI-Router Protocol', port: 324 },
  spdy: { title: 'SPDY', alpn: 'spdy/*' },
};

export const ABSENT_NAMES: readonly string[] = Object.keys(ABSENTEES);
export const ABSENT_PORTS: readonly number[] = ABSENT_NAMES.flatMap((name) => ABSENTEES[name].port ?? []);

/** It leads to HTTP, but the reference's labels do not know it. */
const UNNAMED_ALPN = 'http/1.0';

function covers(key: unknown, alpn: string): boolean {
  return key === alpn || (typeof key === 'string' && key.endsWith('*') && alpn.startsWith(key.slice(0, -1)));
}

export function alpnProtocol(p: Packet, alpn: string | undefined): Slot | undefined {
  if (alpn === undefined) return undefined;
  const { entries } = p.session.registry.table(ALPN_TABLE);
  return entries.get(alpn) ?? [...entries].find(([key]) => covers(key, alpn))?.[1];
}

/** The protocol that the session itself named, by ALPN or STARTTLS. */
export function namedApplication(p: Packet, { alpn }: Negotiation): string | undefined {
  if (alpn === undefined || alpn === UNNAMED_ALPN) return upgradedFrom(p);
  const chosen = alpnProtocol(p, alpn)?.facts.shownAs;
  return chosen ?? ABSENT_NAMES.find((name) => covers(ABSENTEES[name].alpn, alpn)) ?? upgradedFrom(p);
}

function applicationAt({ session }: Packet, port: number): string | undefined {
  const name = session.registry.table(PORT_TABLE).entries.find(port)?.facts.shownAs;
  return name ?? ABSENT_NAMES.find((each) => ABSENTEES[each].port === port);
}

export function portApplication(p: Packet): string | undefined {
  return applicationAt(p, p.srcPort) ?? applicationAt(p, p.dstPort);
}

/** It loads no protocol. */
export function applicationTitle(p: Packet, name: string | undefined): string | undefined {
  if (name === undefined) return undefined;
  return ABSENTEES[name]?.title ?? p.session.registry.slots.get(name)?.facts.title;
}
