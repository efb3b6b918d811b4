/** The frames that carry bytes for others: CRYPTO for TLS, and STREAM for the application. */
import {
  type Gathered,
  type Joined,
  Limit,
  type Packet,
  type Piece,
  type Reader,
  type StreamReceiver,
  showFragments,
} from '@dorsal/epan';
import { streamData } from '../../transport/ports.ts';
import type { HandshakeData } from '../tls/tls.ts';
import type { Frames, Level, Link, Stream } from './connection.ts';
import { cryptoFragmentFields, DIRECTIONS, frameFields as f, INITIATORS, streamFragmentFields } from './fields.ts';
import { readVarint } from './wire.ts';

export const HANDSHAKE = 'tls13-handshake';
/** Applications join this table with their ALPN names. */
export const APPLICATIONS = 'quic.proto';

export interface FrameContext {
  readonly p: Packet;
  readonly link: Link;
  readonly level: Level;
}

/** What an application is given with the bytes of a stream. */
export interface StreamContext {
  readonly id: number;
  readonly stream: Stream;
}

declare module '@dorsal/epan' {
  interface TableData {
    [APPLICATIONS]: StreamContext;
  }
}

const StreamBit = { fin: 0x01, length: 0x02, offset: 0x04 } as const;

const MOST_WAITING = 1 << 18;
const NOT_KEPT = 'QUIC frames not reassembled, as too much of their stream waited behind a gap';

function isRepeat({ position }: Frames, offset: number, length: number): boolean {
  return length > 0 && offset + length <= position;
}

/**
 * The bytes that a frame brings into turn. What comes while there is a gap is given out at once when none is left, as
 * the data source that `source` names.
 */
function inTurn(
  frames: Frames,
  frame: Reader,
  p: Packet,
  offset: number,
  source: string,
): { r: Reader; joined?: Gathered<number> } | undefined {
  const { position } = frames;
  const r = frame.windowAt(Math.max(0, position - offset));
  if (offset <= position && frames.count === 0) {
    frames.position += r.length;
    return { r };
  }
  if (offset + frame.length - position > Limit.message || frames.count >= MOST_WAITING)
    return void p.session.losses.add(NOT_KEPT);
  frames.add(Math.max(offset, position), r.bytesAt(0, r.length), p.number);
  const joined = frames.takeAll();
  return joined && { r: p.addSource(source, joined.bytes), joined };
}

function piecesOf({ segments }: Gathered<number>): Piece[] {
  const start = segments[0].offset;
  let reach = start;
  return segments.map(({ offset, length, note: frame }) => {
    const overlaps = length > 0 && offset < reach;
    reach = Math.max(reach, offset + length);
    return { frame, offset: offset - start, length, bytes: undefined, overlaps, conflicts: false };
  });
}

export function cryptoFrame(r: Reader, c: FrameContext): void {
  const offset = readVarint(r, f['crypto.offset']);
  const data = r.take(readVarint(r, f['crypto.length']));
  data.show(f['crypto.crypto_data'], data.length);
  handOverCrypto(data, c, offset);
}

export function handOverCrypto(data: Reader, { p, link, level }: FrameContext, offset: number): void {
  const { crypto } = link.space(level);
  if (isRepeat(crypto, offset, data.length)) return void data.expertNote(f.retransmission);
  const next = inTurn(crypto, data, p, offset, 'Reassembled QUIC CRYPTO');
  if (next?.joined) showFragments(next.r, cryptoFragmentFields, piecesOf(next.joined));
  if (!next || next.r.length === 0) return;
  const handshake: HandshakeData = { session: link.connection.tls, direction: link.isServer ? 1 : 0 };
  p.embed(HANDSHAKE, next.r, handshake);
}

class Application implements StreamReceiver {
  readonly carrier = 'QUIC';
  private readonly p: Packet;
  private readonly name: string;
  private readonly context: StreamContext;

  constructor(p: Packet, name: string, context: StreamContext) {
    this.p = p;
    this.name = name;
    this.context = context;
  }

  deliver(r: Reader): void {
    this.p.dispatch(APPLICATIONS, this.name, r, this.context);
  }

  onJoined({ whole, pieces }: Joined): void {
    if (pieces) showFragments(whole, streamFragmentFields, pieces);
  }

  onHeld(r: Reader, completedIn: number): void {
    if (completedIn > this.p.number) r.add(streamFragmentFields.reassembled_in, completedIn);
  }
}

function handOver(data: Reader, { p, link }: FrameContext, id: number, offset: number, isFinal: boolean): void {
  const { connection } = link;
  const stream = link.stream(id);
  if (isFinal) stream.finalSize = offset + data.length;
  if (isRepeat(stream.frames, offset, data.length)) return void data.expertNote(f.retransmission);
  const next = inTurn(stream.frames, data, p, offset, 'Reassembled QUIC')?.r;
  if (!next) return;
  if (next.length > 0 && p.wants(f.followed)) {
    p.emit(f.followed, {
      ...streamData(p, connection.number, next.bytesAt(0, next.length)),
      substream: id,
      isFromServer: link.isServer,
    });
  }
  // Drafts of a protocol add their number to its name: h3-29.
  const name = connection.tls.alpn?.replace(/-.*/, '') ?? '';
  if (name === '' && next.length > 0) stream.earlyFirstByte ??= next.u8At(0);
  const isLast = stream.isComplete;
  stream.messages.feed(next, p, new Application(p, name, { id, stream }), isLast);
}

export function streamFrame(r: Reader, c: FrameContext, type: number): void {
  const frame = r.parent;
  r.enter(r.last);
  for (const bit of [f['stream.fin'], f['stream.len'], f['stream.off']]) r.showAt(bit, r.pos - 1);
  r.close();
  const id = readVarint(r, f['stream.stream_id']);
  const offset = type & StreamBit.offset ? readVarint(r, f['stream.offset']) : 0;
  const data = r.take(type & StreamBit.length ? readVarint(r, f['stream.length']) : r.remaining);
  c.p.info?.append(`(${id})`);
  frame?.append(` id=${id} fin=${type & StreamBit.fin} off=${offset} len=${data.length}`);
  frame?.append(` dir=${DIRECTIONS[(id >> 1) & 1]} origin=${INITIATORS[id & 1]}`);
  data.showAt(f.stream_data, 0, data.length);
  handOver(data, c, id, offset, (type & StreamBit.fin) !== 0);
}
