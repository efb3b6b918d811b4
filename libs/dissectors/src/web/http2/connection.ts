/** What the frames of a connection know of each other. */
import {
  BoundedMap,
  type Flow,
  type Forgetting,
  Fragments,
  groupState,
  Limit,
  type MessageStream,
  type Packet,
  portable,
} from '@dorsal/epan';
import type { Media } from '../../shared/media/media-type.ts';
import { fragmentFields } from './fields.ts';
import { HeaderDecoder } from './hpack.ts';

/** What the protocols of the `streaming_content_type` table are passed. */
export interface Call extends Media {
  readonly path: string | undefined;
  readonly isRequest: boolean;
  /** The coding of compressed messages. */
  readonly encoding: string | undefined;
}

declare module '@dorsal/epan' {
  interface TableData {
    streaming_content_type: Call;
  }
}

/** The headers that matter after their own frame. */
const KEPT_HEADERS: ReadonlySet<string> = new Set([
  ':method',
  ':scheme',
  ':authority',
  ':path',
  'content-type',
  'content-encoding',
  'grpc-encoding',
]);

/** Roughly the bytes of a stream without the values of its headers. */
const STREAM_WEIGHT = 600;

export const BODY_SOURCE = 'Reassembled body';
/** The bodies that end with their streams, by `sideKey`. */
export const bodies = new Fragments('HTTP/2', { source: BODY_SOURCE, fields: fragmentFields });

export const sideKey = (id: number, direction: number): number => id * 2 + direction;

/** What one side sends on a stream. */
export class Message {
  readonly headers = new Map<string, string>();
  /** Of its headers' values. */
  weight = 0;
  /** Set if its body is a series of messages. */
  series: MessageStream | undefined = undefined;
  isEnded = false;

  noteHeader(flow: Flow, name: string, value: string): void {
    if (!KEPT_HEADERS.has(name)) return;
    const growth = value.length - (this.headers.get(name)?.length ?? 0);
    this.headers.set(name, value);
    this.weight += growth;
    flow.charge(growth);
  }
}

/** By direction. */
export type Stream = readonly [Message, Message];

function release(stream: Stream, flow: Flow): void {
  for (const { series } of stream) series?.release();
  flow.charge(-STREAM_WEIGHT - stream[0].weight - stream[1].weight);
}

const OLD_STREAMS: Forgetting<Stream> = {
  what: `HTTP/2 streams forgotten before they ended, as their connection had over ${Limit.transactions}`,
  release,
};

export class Connection {
  readonly flow: Flow;
  /** By direction. */
  readonly decoders: readonly HeaderDecoder[];
  /** By direction: the start of a header that goes on in the next frame. */
  readonly unfinished: (Buffer | undefined)[] = [undefined, undefined];
  /** The stream that the header block being read describes: its frame's, or the one that it promises. */
  readonly described = [0, 0];
  private readonly streams: BoundedMap<number, Stream>;

  constructor(flow: Flow) {
    this.flow = flow;
    this.decoders = [new HeaderDecoder(flow), new HeaderDecoder(flow)];
    this.streams = new BoundedMap(Limit.transactions, flow, OLD_STREAMS);
  }

  stream(id: number): Stream {
    return this.streams.get(id) ?? this.begin(id);
  }

  /** Notes that one side has ended a stream, and forgets it once both have. */
  end(p: Packet, id: number, direction: number): void {
    const stream = this.stream(id);
    stream[direction].series?.release();
    bodies.find(p, sideKey(id, direction), this.flow)?.drop(p);
    stream[direction].isEnded = true;
    if (!stream[1 - direction].isEnded) return;
    this.streams.delete(id);
    release(stream, this.flow);
  }

  private begin(id: number): Stream {
    this.flow.charge(STREAM_WEIGHT);
    return this.streams.set(id, [new Message(), new Message()]);
  }
}

export const connections = groupState('http2', (flow) => new Connection(flow), 800);

export interface Frame {
  readonly p: Packet;
  readonly connection: Connection;
  readonly id: number;
  readonly flags: number;
}

portable('http2', { Connection, Message, OLD_STREAMS });
