/** What is remembered of a connection. */
import {
  type Address,
  BoundedMap,
  ByteStream,
  type Flow,
  type Forgetting,
  groupState,
  MessageStream,
  type Packet,
  portable,
} from '@dorsal/epan';
import { Version } from '../tls/labels.ts';
import { TlsSession } from '../tls/session.ts';
import type { LongType } from './fields.ts';
import type { PacketKeys } from './protection.ts';

const MOST_STREAMS = 4096;
/** Roughly their bytes; that of a space is mostly its keys. */
const Weight = { connection: 1200, space: 1000, stream: 400 } as const;
export const LONGEST_ID = 20;
export const NO_ID: Buffer = Buffer.alloc(0);

export type Level = Exclude<LongType, 'Retry'> | '1-RTT';

/** The bytes that frames bring, each noted with the number of the frame in the capture. */
export type Frames = ByteStream<number>;

/** One direction of a stream. */
export class Stream {
  readonly frames: Frames;
  readonly messages: MessageStream;
  /** Where it ends, once that is known. */
  finalSize: number | undefined = undefined;
  /** What the application takes it for, as HTTP/3 does a unidirectional stream. */
  type: number | undefined = undefined;
  /** Set if it began before there was an application to give it to. */
  earlyFirstByte: number | undefined = undefined;

  constructor(flow: Flow, id: number) {
    this.frames = new ByteStream(flow);
    this.messages = new MessageStream(flow, id);
  }

  get isComplete(): boolean {
    return this.frames.position === this.finalSize;
  }
}

const OLD_STREAMS: Forgetting<Stream> = {
  what: `QUIC streams forgotten before they ended, as their sender began over ${MOST_STREAMS} later ones`,
  matters: ({ isComplete }) => !isComplete,
  release({ frames, messages }, flow) {
    frames.clear();
    messages.release();
    flow.charge(-Weight.stream);
  },
};

/** What one end sends at one level of encryption. */
export interface Space {
  keys: PacketKeys | undefined;
  /** The version that the keys are for, which a server may change. */
  version: number;
  largestNumber: number;
  readonly crypto: Frames;
}

export class End {
  /** The first ID that it chose for packets to itself. */
  id: Buffer = NO_ID;
  readonly spaces: Partial<Record<Level, Space>> = {};
  readonly streams: BoundedMap<number, Stream>;

  constructor(flow: Flow) {
    this.streams = new BoundedMap(MOST_STREAMS, flow, OLD_STREAMS);
  }
}

export class Connection {
  number = 0;
  readonly flow: Flow;
  readonly client: End;
  readonly server: End;
  readonly tls: TlsSession;
  version = 0;
  /** The ID that the client first sent to. A Retry unsets it. */
  initialId: Buffer | undefined = undefined;
  /** The lack of keys for short-header packets is reported once. */
  hasReportedNoKeys = false;
  private readonly serverAddress: Address;
  private readonly serverPort: number;

  constructor(flow: Flow, p: Packet) {
    this.flow = flow;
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
    if (!this.sender.spaces[level]) flow.charge(Weight.space);
    this.sender.spaces[level] ??= { keys: undefined, version, largestNumber: -1, crypto: new ByteStream(flow) };
    return this.sender.spaces[level];
  }

  stream(id: number): Stream {
    return this.sender.streams.get(id) ?? this.begin(id);
  }

  private begin(id: number): Stream {
    const { flow } = this.connection;
    flow.charge(Weight.stream);
    return this.sender.streams.set(id, new Stream(flow, id));
  }
}

/** By their numbers. */
export const connections = groupState('quic', (flow, p) => new Connection(flow, p), Weight.connection);

portable('quic', { Connection, End, Stream, OLD_STREAMS });
