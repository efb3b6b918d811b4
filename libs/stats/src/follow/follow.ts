/** `-z follow`: the bytes of one stream, for any protocol that has a `stream_data` event. */
import type { Output } from '@dorsal/cli';
import { Address, type Packet } from '@dorsal/epan';
import { mapped } from '../shared/collections.ts';
import { type StreamData, TcpFlag } from '../shared/stream-data.ts';
import { watchEvent } from '../shared/watch.ts';
import type { Cell, Host, Statistic, Table, Tap } from '../statistic.ts';
import { CHUNK_PRINTERS, CHUNK_TEXTS, type Chunk } from './modes.ts';
import { type End, type FollowRequest, parseFollowRequest, streamFilter } from './request.ts';
import { type Piece, Sequencer } from './sequencer.ts';

const RULE = '='.repeat(67);
const NOBODY: End = { address: Address.none, port: 0 };

function isEnd(end: End, address: Address, port: number): boolean {
  return end.port === port && end.address.equals(address);
}

function endText({ address, port }: End): string {
  return address.kind === 'ipv6' ? `[${address}]:${port}` : `${address}:${port}`;
}

class Follower implements Tap {
  private readonly protocol: string;
  private readonly transport: string;
  private readonly request: FollowRequest;
  private readonly events: (visit: (data: StreamData) => void) => void;
  private readonly chunks: Chunk[] = [];
  private readonly offsets = [0, 0];
  private ends: readonly [End, End] = [NOBODY, NOBODY];
  private sequencers: Sequencer[] = [];
  private stream: number | undefined = undefined;
  private count = 0;

  constructor(host: Host, protocol: string, transport: string, args: string) {
    this.protocol = protocol;
    this.transport = transport;
    this.request = parseFollowRequest(args);
    this.events = watchEvent(host, `${protocol}.stream_data`);
  }

  packet({ number: frame, time }: Packet): void {
    this.events((data) => {
      if (!this.isFollowed(data) || (!data.segment && data.bytes.length === 0)) return;
      if (data.stream !== this.stream) this.startStream(data);
      const peer = isEnd(this.ends[0], data.src, data.srcPort) ? 0 : 1;
      const piece = { frame, time, bytes: Buffer.from(data.bytes) };
      if (!data.segment) return this.keep(peer, piece);
      const { seq, ack, flags, length } = data.segment;
      if (flags & TcpFlag.ack) this.sequencers[1 - peer].acknowledge(ack, piece);
      this.sequencers[peer].add({ ...piece, seq: flags & TcpFlag.syn ? seq + 1 : seq, length });
    });
  }

  finish(): void {
    for (const sequencer of this.sequencers) sequencer.finish();
  }

  print(out: Output): void {
    const { mode, target } = this.request;
    if (mode === 'yaml') {
      const peers = this.ends.map(
        ({ address, port }, peer) => `  - peer: ${peer}\n    host: ${address}\n    port: ${port}\n`,
      );
      out.line(`peers:\n${peers.join('')}packets:`);
    } else {
      out.line(`\n${RULE}\nFollow: ${this.protocol},${mode}\nFilter: ${streamFilter(target, this.transport)}`);
      for (const [peer, end] of this.ends.entries()) out.line(`Node ${peer}: ${endText(end)}`);
    }
    for (const chunk of this.chunks) CHUNK_PRINTERS[mode](out, chunk);
    if (mode !== 'yaml') out.line(RULE);
  }

  table(): Table {
    const rowOf = ({ frame, time, peer, bytes, missing = 0 }: Chunk): Cell[] => {
      const { address, port } = this.ends[peer];
      const data = missing > 0 ? bytes.subarray(0, 0) : bytes;
      return [frame, time, peer, `${address}`, port, data.length, missing, CHUNK_TEXTS[this.request.mode](data)];
    };
    return {
      columns: ['frame', 'time_epoch', 'peer', 'address', 'port', 'length', 'missing', 'data'],
      rows: mapped(this.chunks, rowOf),
    };
  }

  private isFollowed({ stream, src, srcPort, dst, dstPort }: StreamData): boolean {
    const { target } = this.request;
    if (typeof target === 'number') return stream === target;
    return target.some((end, index) => isEnd(end, src, srcPort) && isEnd(target[1 - index], dst, dstPort));
  }

  /** A pair of ends may have one connection after another, each with its own sequence numbers. */
  private startStream({ stream, src, srcPort, dst, dstPort }: StreamData): void {
    this.finish();
    if (this.stream === undefined)
      this.ends = [
        { address: src, port: srcPort },
        { address: dst, port: dstPort },
      ];
    this.stream = stream;
    this.sequencers = ([0, 1] as const).map((peer) => new Sequencer((piece) => this.keep(peer, piece)));
  }

  private keep(peer: 0 | 1, piece: Piece): void {
    const { first, last } = this.request;
    this.count++;
    if (this.count >= first && this.count <= last) this.chunks.push({ ...piece, peer, offset: this.offsets[peer] });
    this.offsets[peer] += piece.bytes.length;
  }
}

/** `transport` is the protocol whose stream indexes and ports the user gives. */
export function follow(protocol: string, transport: string): Statistic {
  return { name: `follow,${protocol}`, start: (host, args) => new Follower(host, protocol, transport, args) };
}
