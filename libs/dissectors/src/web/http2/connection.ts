/** What the frames of a connection know of each other. */
import { type Assembly, BoundedMap, type Flow, flowState, Limit, type Packet } from '@dorsal/epan';
import type { Media } from '../../shared/media/media-type.ts';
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
export const KEPT_HEADERS: ReadonlySet<string> = new Set([
  ':method',
  ':scheme',
  ':authority',
  ':path',
  'content-type',
  'content-encoding',
  'grpc-encoding',
]);

/** What one side sends on a stream. */
export class Message {
  readonly headers = new Map<string, string>();
  /** The body so far; or, if it is a series of messages, the unfinished one. */
  held: Assembly | undefined = undefined;
  /** How long that message is known to be. */
  awaited = 0;
  isEnded = false;

  release(): void {
    this.held?.release();
    this.held = undefined;
    this.awaited = 0;
  }
}

/** By direction. */
export type Stream = readonly [Message, Message];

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
    this.streams = new BoundedMap(Limit.transactions, flow);
  }

  stream(id: number): Stream {
    return this.streams.get(id) ?? this.streams.set(id, [new Message(), new Message()]);
  }

  /** Notes that one side has ended a stream, and forgets it once both have. */
  end(id: number, direction: number): void {
    const stream = this.stream(id);
    stream[direction].release();
    stream[direction].isEnded = true;
    if (stream[1 - direction].isEnded) this.streams.delete(id);
  }
}

export const connections = flowState((flow) => new Connection(flow), 800);

export interface Frame {
  readonly p: Packet;
  readonly connection: Connection;
  readonly id: number;
  readonly flags: number;
}
