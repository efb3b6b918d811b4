/** Finds the connection of a packet, which is known by its IDs rather than its addresses. */
import { counter, groupState, type Packet, type Reader, sharedFact } from '@dorsal/epan';
import { type Connection, connections, Link, NO_ID } from './connection.ts';
import type { LongType } from './fields.ts';

export interface LongHeader {
  /** Undefined for Version Negotiation. */
  readonly type: LongType | undefined;
  readonly version: number;
  readonly dcid: Buffer;
  readonly scid: Buffer;
}

const numbers = counter('quic.connection');
/** The numbers of connections by their IDs. */
const byInitialId = sharedFact<string, number>('quic.initial_id');
const byClientId = sharedFact<string, number>('quic.client_id');
const byServerId = sharedFact<string, number>('quic.server_id');
/** Of all IDs so far. */
const idLengths = sharedFact<0, number[]>('quic.id_lengths');
/** The latest connection between two addresses and ports. */
const latest = groupState('quic.path', (): { number?: number } => ({}), 32);

const keyOf = (id: Buffer): string => id.toString('latin1');

function numbered(p: Packet, number: number | undefined): Connection | undefined {
  return number === undefined ? undefined : connections.find(p, number);
}

function startsWithId(r: Reader, id: Buffer): boolean {
  if (r.captured <= id.length) return false;
  for (let i = 0; i < id.length; i++) if (r.buffer[r.base + 1 + i] !== id[i]) return false;
  return true;
}

function byAddress(p: Packet): Link | undefined {
  const connection = numbered(p, latest.peek(p.flow)?.number);
  return connection && new Link(connection, connection.isSentByServer(p));
}

function byId(p: Packet, id: Buffer): Link | undefined {
  const key = keyOf(id);
  const toClient = numbered(p, byClientId.get(p, key));
  const server = byServerId.get(p, key);
  if (toClient) return new Link(toClient, server === undefined || toClient.isSentByServer(p));
  const toServer = numbered(p, server);
  return toServer && new Link(toServer, false);
}

/** A short header does not say how long its ID is. */
export function findShort(r: Reader, p: Packet): Link | undefined {
  const usual = byAddress(p);
  if (usual && startsWithId(r, usual.receiver.id)) return usual;
  for (const length of idLengths.get(p, 0) ?? []) {
    const link = length < r.captured ? byId(p, r.bytesAt(1, length)) : undefined;
    if (link) return link;
  }
  return undefined;
}

export function findLong(p: Packet, { type, dcid }: LongHeader): Link | undefined {
  if (dcid.length === 0) return byAddress(p);
  const link = byId(p, dcid);
  const mayBeFirstId = (type === 'Initial' || type === '0-RTT') && !link?.isServer;
  const first = mayBeFirstId ? numbered(p, byInitialId.get(p, keyOf(dcid))) : undefined;
  return first ? new Link(first, false) : link;
}

/** Notes an ID that the sender wants packets sent to. */
export function addId(p: Packet, { connection, isServer }: Link, id: Buffer): void {
  if (id.length === 0) return;
  (isServer ? byServerId : byClientId).set(p, keyOf(id), connection.number);
  const lengths = idLengths.get(p, 0) ?? [];
  if (!lengths.includes(id.length)) idLengths.set(p, 0, [...lengths, id.length]);
}

function setId(p: Packet, link: Link, id: Buffer): void {
  link.sender.id = Buffer.from(id);
  addId(p, link, id);
}

function forgetInitialId(p: Packet, connection: Connection): void {
  if (connection.initialId) byInitialId.set(p, keyOf(connection.initialId), undefined);
  connection.initialId = undefined;
}

function start(p: Packet, version: number): Link {
  const path = latest.of(p);
  const number = numbers.next(p);
  const connection = connections.at(p, number);
  connection.number = number;
  connection.version = version;
  // Until its own hello says, it is taken to use the cipher of the last one between these ends.
  connection.tls.suite = numbered(p, path.number)?.tls.suite ?? 0;
  path.number = number;
  return new Link(connection, false);
}

/** Learns what a long header tells, starting a connection at a client's first Initial packet. */
export function learnFrom(
  p: Packet,
  known: Link | undefined,
  { type, version, dcid, scid }: LongHeader,
): Link | undefined {
  const link = known ?? (type === 'Initial' ? start(p, version) : undefined);
  if (!link || type === undefined) return link;
  const { connection, sender } = link;
  if (link.isServer) {
    if (type === 'Retry') forgetInitialId(p, connection);
    else connection.version = version;
    if (sender.id.length === 0) setId(p, link, scid);
  } else if (type === 'Initial' && !connection.initialId) {
    connection.initialId = Buffer.from(dcid);
    if (dcid.length > 0) byInitialId.set(p, keyOf(dcid), connection.number);
    setId(p, link, scid);
    connection.server.id = NO_ID;
    for (const { spaces } of [connection.client, connection.server])
      if (spaces.Initial) spaces.Initial.keys = undefined;
  }
  return link;
}
