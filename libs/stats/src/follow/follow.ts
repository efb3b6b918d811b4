/** `-z follow`: the bytes of one stream, for any protocol that has a `stream_data` event. */

import { Address, type Emitters, type EventValue, type Packet } from '@dorsal/epan';
import type { Output } from '@dorsal/system';
import { mapped } from '../shared/collections.ts';
import { LongText } from '../shared/long-text.ts';
import { TcpFlag } from '../shared/tcp-flags.ts';
import { watchEvent } from '../shared/watch.ts';
import type { Cell, Host, Statistic, Table, Tap } from '../statistic.ts';
import { type Chunk, Chunks } from './chunks.ts';
import { CHUNK_PRINTERS, CHUNK_TEXTS } from './modes.ts';
import { type End, type FollowRequest, parseFollowRequest, type StreamFields, streamFilter } from './request.ts';
import { type Piece, Sequencer } from './sequencer.ts';
import { WaitingRoom } from './waiting-room.ts';

export type Followed = Emitters<'stream_data'>;
type StreamData = EventValue<`${Followed}.stream_data`>;
type Segment = NonNullable<StreamData['segment']>;

const RULE = '='.repeat(67);
const NOBODY: End = { address: Address.none, port: 0 };

function isEnd(end: End, address: Address, port: number): boolean {
  return end.port === port && end.address.equals(address);
}

function endText({ address, port }: End): string {
  return address.kind === 'ipv6' ? `[${address}]:${port}` : `${address}:${port}`;
}

export class Follower implements Tap {
  readonly chunks: Chunks;
  /** The end that spoke first, and the other. */
  ends: readonly [End, End] = [NOBODY, NOBODY];
  /** Without a target: there were segments of other connections than the first, which cannot be put in one order. */
  hasLeftOut = false;
  private readonly protocol: Followed;
  private readonly request: FollowRequest;
  private readonly events: (visit: (data: StreamData) => void) => void;
  private readonly waiting: WaitingRoom;
  private sequencers: Sequencer[] = [];
  private stream: number | undefined = undefined;

  constructor(host: Host, protocol: Followed, request: FollowRequest) {
    this.protocol = protocol;
    this.request = request;
    this.events = watchEvent(host, `${protocol}.stream_data`);
    this.chunks = new Chunks(host.room, this.request.first, this.request.last);
    this.waiting = host.room.keep(new WaitingRoom(host.room.spill));
  }

  packet({ number: frame, time }: Packet): void {
    this.events((data) => {
      if (!this.isFollowed(data)) return;
      if (data.stream !== this.stream) this.startStream(data);
      const peer = isEnd(this.ends[0], data.src, data.srcPort) ? 0 : 1;
      const piece = { frame, time, bytes: data.bytes, rest: data.rest };
      if (data.segment) this.sequence(peer, piece, data.segment);
      else this.chunks.add(peer, piece, { address: data.src, port: data.srcPort });
    });
  }

  finish(): void {
    for (const sequencer of this.sequencers) sequencer.finish();
  }

  print(out: Output): void {
    const { mode } = this.request;
    // Wireshark names only the first end of a TLS stream.
    const ends = this.protocol === 'tls' ? [this.ends[0], NOBODY] : this.ends;
    if (mode === 'yaml') {
      const peers = ends.map(
        ({ address, port }, peer) => `  - peer: ${peer}\n    host: ${address}\n    port: ${port}\n`,
      );
      out.line(`peers:\n${peers.join('')}packets:`);
    } else {
      out.line(
        `\n${RULE}\nFollow: ${this.protocol},${mode}\nFilter: ${streamFilter(this.request, FOLLOWED[this.protocol])}`,
      );
      for (const [peer, end] of ends.entries()) out.line(`Node ${peer}: ${endText(end)}`);
    }
    for (const chunk of this.chunks) CHUNK_PRINTERS[mode](out, chunk);
    if (mode !== 'yaml') out.line(RULE);
  }

  table(): Table {
    const textOf = CHUNK_TEXTS[this.request.mode];
    const rowOf = ({ heading, parts }: Chunk): Cell[] => {
      const { frame, time, peer, sender = this.ends[peer], length, missing = 0 } = heading;
      const data = missing > 0 ? '' : new LongText(() => mapped(parts(), textOf));
      return [frame, time, peer, `${sender.address}`, sender.port, missing > 0 ? 0 : length, missing, data];
    };
    return {
      columns: ['frame', 'time_epoch', 'peer', 'address', 'port', 'length', 'missing', 'data'],
      rows: mapped(this.chunks, rowOf),
    };
  }

  private isFollowed({ stream, name, substream, src, srcPort, dst, dstPort, segment }: StreamData): boolean {
    const { target } = this.request;
    if (target === undefined) {
      const isOther = segment !== undefined && stream !== (this.stream ?? stream);
      this.hasLeftOut ||= isOther;
      return !isOther && substream === (this.request.substream ?? substream);
    }
    if (substream !== this.request.substream) return false;
    if (typeof target === 'number') return stream === target;
    if (typeof target === 'string') return name === target;
    return target.some((end, index) => isEnd(end, src, srcPort) && isEnd(target[1 - index], dst, dstPort));
  }

  /** A pair of ends may have one connection after another, each with its own sequence numbers. */
  private startStream({ stream, src, srcPort, dst, dstPort, isFromServer }: StreamData): void {
    const [sender, receiver] = [
      { address: src, port: srcPort },
      { address: dst, port: dstPort },
    ];
    this.finish();
    if (this.stream === undefined) this.ends = isFromServer ? [receiver, sender] : [sender, receiver];
    this.stream = stream;
    this.sequencers = ([0, 1] as const).map(
      (peer) => new Sequencer(this.waiting, (piece) => this.chunks.add(peer, piece)),
    );
  }

  private sequence(peer: 0 | 1, piece: Piece, { seq, ack, flags, length }: Segment): void {
    if (flags & TcpFlag.ack) this.sequencers[1 - peer].acknowledge(ack, piece);
    const { frame, time, bytes } = piece;
    this.sequencers[peer].add({ frame, time, bytes, seq: flags & TcpFlag.syn ? seq + 1 : seq, length });
  }
}

const OVER_TCP: StreamFields = { transport: 'tcp', stream: 'tcp.stream' };

export const FOLLOWED: Readonly<Record<Followed, StreamFields>> = {
  tcp: OVER_TCP,
  tls: OVER_TCP,
  http: OVER_TCP,
  http2: { ...OVER_TCP, substream: 'http2.streamid' },
  sip: { transport: 'udp', stream: 'sip.Call-ID', isNamed: true },
  udp: { transport: 'udp', stream: 'udp.stream' },
  quic: { transport: 'udp', stream: 'quic.connection.number', substream: 'quic.stream.stream_id' },
};

export const followers: readonly Statistic[] = (Object.keys(FOLLOWED) as Followed[]).map((protocol) => ({
  name: `follow,${protocol}`,
  start: (host, args) => new Follower(host, protocol, parseFollowRequest(args, FOLLOWED[protocol])),
}));
