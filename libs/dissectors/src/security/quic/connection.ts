/** Connections, which are known by their IDs rather than their addresses. */
import {
  type Address,
  BoundedMap,
  type Flow,
  flowState,
  MessageStream,
  type Packet,
  type Reader,
  sessionState,
} from '@dorsal/epan';
import { Version } from '../tls/labels.ts';
import { TlsSession } from '../tls/session.ts';
import type { LongType } from './fields.ts';
import { Ordering } from './ordering.ts';
import type { PacketKeys } from './protection.ts';

const MOST_IDS = 1 << 16;
const MOST_STREAMS = 4096;
const CONNECTION_WEIGHT = 2048;
export const LONGEST_ID = 20;
const NO_ID: Buffer = Buffer.alloc(0);

export type Level = Exclude<LongType, 'Retry'> | '1-RTT';

/** One direction of a stream. */
export class Stream {
  readonly ordering: Ordering;
  readonly messages: MessageStream;
  /** Where it ends, once that is known. */
  finalSize: number | undefined = undefined;
  /** What the application takes it for, as HTTP/3 does a unidirectional stream. */
  type: number | undefined = undefined;
  /** Set if it began before there was an application to give it to. */
  earlyFirstByte: number | undefined = undefined;

  constructor(flow: Flow, id: number) {
    this.ordering = new Ordering(flow);
    this.messages = new MessageStream(flow, id);
  }
}

/** What one end sends at one level of encryption. */
export interface Space {
  keys: PacketKeys | undefined;
  /** The version that the keys are for, which a server may change. */
  version: number;
  largestNumber: number;
  readonly crypto: Ordering;
}

export class End {
  /** The first ID that it chose for packets to itself. */
  id: Buffer = NO_ID;
  readonly spaces: Partial<Record<Level, Space>> = {};
  readonly streams: BoundedMap<number, Stream>;

  constructor(flow: Flow) {
    this.streams = new BoundedMap(MOST_STREAMS, flow);
  }
}

export class Connection {
  readonly number: number;
  readonly flow: Flow;
  readonly client: End;
  readonly server: End;
  readonly tls: TlsSession;
  version: number;
  /** The ID that the client first sent to. A Retry unsets it. */
  initialId: Buffer | undefined = undefined;
  /** The lack of keys for short-header packets is reported once. */
  hasReportedNoKeys = false;
  private readonly serverAddress: Address;
  private readonly serverPort: number;

  constructor(p: Packet, flow: Flow, number: number, version: number) {
    this.number = number;
    this.flow = flow;
    this.version = version;
    this.client = new End(flow);
    this.server = new End(flow);
    this.tls = new TlsSession(flow);
    this.tls.version = Version.tls13;
    this.serverAddress = p.dst;
    this.serverPort = p.dstPort;
  }

  isSentByServer(p: Packet): boolean {
    return p.srcPort === this.serverPort && p.src.equals(this.serverAddress);
  }
}

/** A connection, seen from the sender of a datagram. */
export class Link {
  readonly connection: Connection;
  readonly isServer: boolean;
  readonly sender: End;
  readonly receiver: End;

  constructor(connection: Connection, isServer: boolean) {
    this.connection = connection;
    this.isServer = isServer;
    this.sender = isServer ? connection.server : connection.client;
    this.receiver = isServer ? connection.client : connection.server;
  }

  space(level: Level): Space {
    const { flow, version } = this.connection;
    this.sender.spaces[level] ??= { keys: undefined, version, largestNumber: -1, crypto: new Ordering(flow) };
    return this.sender.spaces[level];
  }

  stream(id: number): Stream {
    const { streams } = this.sender;
    return streams.get(id) ?? streams.set(id, new Stream(this.connection.flow, id));
  }
}

export interface LongHeader {
  /** Undefined for Version Negotiation. */
  readonly type: LongType | undefined;
  readonly version: number;
  readonly dcid: Buffer;
  readonly scid: Buffer;
}

/** The latest connection between two addresses and ports. */
const latest = flowState((): { connection?: Connection } => ({}), CONNECTION_WEIGHT);

const keyOf = (id: Buffer): string => id.toString('latin1');

function startsWithId(r: Reader, id: Buffer): boolean {
  if (r.captured <= id.length) return false;
  for (let i = 0; i < id.length; i++) if (r.buffer[r.base + 1 + i] !== id[i]) return false;
  return true;
}

export class Connections {
  private readonly byInitialId = new BoundedMap<string, Connection>(MOST_IDS);
  private readonly byClientId = new BoundedMap<string, Connection>(MOST_IDS);
  private readonly byServerId = new BoundedMap<string, Connection>(MOST_IDS);
  private readonly idLengths = new Set<number>();
  private count = 0;

  /** Notes an ID that the sender wants packets sent to. */
  addId({ connection, isServer }: Link, id: Buffer): void {
    if (id.length === 0) return;
    (isServer ? this.byServerId : this.byClientId).set(keyOf(id), connection);
    this.idLengths.add(id.length);
  }

  /** A short header does not say how long its ID is. */
  findShort(r: Reader, p: Packet): Link | undefined {
    const usual = this.byAddress(p);
    if (usual && startsWithId(r, usual.receiver.id)) return usual;
    for (const length of this.idLengths) {
      const link = length < r.captured ? this.byId(p, r.bytesAt(1, length)) : undefined;
      if (link) return link;
    }
    return undefined;
  }

  findLong(p: Packet, { type, dcid }: LongHeader): Link | undefined {
    if (dcid.length === 0) return this.byAddress(p);
    const first = type === 'Initial' || type === '0-RTT' ? this.byInitialId.get(keyOf(dcid)) : undefined;
    const link = this.byId(p, dcid);
    return first && !link?.isServer ? new Link(first, false) : link;
  }

  /** Learns what a long header tells, starting a connection at a client's first Initial packet. */
  update(p: Packet, known: Link | undefined, { type, version, dcid, scid }: LongHeader): Link | undefined {
    const link = known ?? (type === 'Initial' ? this.start(p, version) : undefined);
    if (!link || type === undefined) return link;
    const { connection, sender } = link;
    if (link.isServer) {
      if (type === 'Retry') this.forgetInitialId(connection);
      else connection.version = version;
      if (sender.id.length === 0) this.setId(link, scid);
    } else if (type === 'Initial' && !connection.initialId) {
      connection.initialId = Buffer.from(dcid);
      if (dcid.length > 0) this.byInitialId.set(keyOf(dcid), connection);
      this.setId(link, scid);
      connection.server.id = NO_ID;
      for (const { spaces } of [connection.client, connection.server])
        if (spaces.Initial) spaces.Initial.keys = undefined;
    }
    return link;
  }

  private start(p: Packet, version: number): Link {
    const flow = p.flow ?? p.session.flows.obtain('', p.src, 0, p.dst, 0);
    const connection = new Connection(p, flow, this.count++, version);
    const slot = latest.of(p, flow);
    // Until its own hello says, it is taken to use the cipher of the last one between these ends.
    connection.tls.suite = slot.connection?.tls.suite ?? 0;
    slot.connection = connection;
    return new Link(connection, false);
  }

  private setId(link: Link, id: Buffer): void {
    link.sender.id = Buffer.from(id);
    this.addId(link, id);
  }

  private forgetInitialId(connection: Connection): void {
    if (connection.initialId) this.byInitialId.delete(keyOf(connection.initialId));
    connection.initialId = undefined;
  }

  private byAddress(p: Packet): Link | undefined {
    const connection = latest.peek(p.flow)?.connection;
    return connection && new Link(connection, connection.isSentByServer(p));
  }

  private byId(p: Packet, id: Buffer): Link | undefined {
    const key = keyOf(id);
    const toClient = this.byClientId.get(key);
    const toServer = this.byServerId.get(key);
    if (toClient) return new Link(toClient, !toServer || toClient.isSentByServer(p));
    return toServer && new Link(toServer, false);
  }
}

export const connections = sessionState(() => new Connections());
