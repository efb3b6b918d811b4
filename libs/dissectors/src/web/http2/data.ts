/** The bodies that DATA frames carry: one that ends with its stream, or a series of messages as in gRPC. */
import {
  count,
  type FragmentedMessage,
  type Joined,
  MessageStream,
  type Packet,
  printable,
  type Reader,
  type StreamReceiver,
  showFragments,
} from '@dorsal/epan';
import { decompress } from '../../shared/media/decompress.ts';
import { OCTET_STREAM, parseMediaType } from '../../shared/media/media-type.ts';
import { BODY_SOURCE, bodies, type Call, type Frame, type Message, sideKey } from './connection.ts';
import { Flag, f, fragmentFields } from './fields.ts';

export const STREAMING = 'streaming_content_type';

function showEnd(r: Reader, p: Packet, frame: number): void {
  if (frame !== 0 && frame !== p.number) r.add(f['body.reassembled.in'], frame);
}

function heldBody({ p, connection, id }: Frame): FragmentedMessage | undefined {
  return bodies.find(p, sideKey(id, p.direction), connection.flow);
}

/** Adds the rest of `r` to the body of its stream. */
function hold(r: Reader, { p, connection, id }: Frame): FragmentedMessage {
  const body = bodies.of(p, sideKey(id, p.direction), connection.flow);
  if (!body.add(p, r.bytesAt(r.pos, r.remaining))) r.expert(f.reassembly_error);
  showEnd(r, p, body.endsIn(p));
  return body;
}

/** Shows the bytes of a body, and returns them without their content coding; undefined if that cannot be undone. */
function showDecoded(r: Reader, { p }: Frame, coding: string = 'identity'): Reader | undefined {
  if (coding === 'identity' || r.length === 0) {
    r.showAt(f['data.data'], 0);
    return r;
  }
  const bytes = decompress(p, coding, r.bytesAt(0, r.captured));
  const plain = bytes && p.addSource('Uncompressed entity body', bytes);
  r.group('', r.length)?.setLabel(`Content-encoded entity body (${printable(coding)}): ${r.captured} bytes`);
  if (plain) r.parent?.append(` -> ${plain.length} bytes`);
  else r.expert(f.body_decompression_failed);
  (plain ?? r).showAt(f['data.data'], 0);
  r.close();
  return plain;
}

function showBody(coded: Reader, frame: Frame, { headers }: Message): void {
  const r = showDecoded(coded, frame, headers.get('content-encoding'));
  const type = headers.get('content-type');
  if (!r?.length || type === undefined) return;
  const media = parseMediaType(type);
  if (!frame.p.dispatch('media_type', media.type, r, media, true) && media.type !== OCTET_STREAM)
    frame.p.embed('media', r, media);
}

/** Shows what the data of one frame is to a series of messages. */
class SeriesPiece implements StreamReceiver {
  readonly carrier = 'HTTP/2';
  readonly source = BODY_SOURCE;
  readonly takesWholePieces = true;
  private readonly p: Packet;
  private readonly use: (r: Reader) => void;
  /** The frame's data, or the bytes that it completed. */
  private offered: Reader | undefined = undefined;

  constructor(p: Packet, use: (r: Reader) => void) {
    this.p = p;
    this.use = use;
  }

  deliver(r: Reader): void {
    this.offered = r;
    this.use(r);
  }

  onJoined({ whole, pieces = [] }: Joined, last: Reader): void {
    showSegment(last);
    showFragments(whole, fragmentFields, pieces);
  }

  onHeld(r: Reader, completedIn: number): void {
    showEnd(this.offered ?? r, this.p, completedIn);
    if (!this.offered) showSegment(r);
  }
}

function showSegment(r: Reader): void {
  if (r.length > 0) r.showAt(f['data.segment'], 0)?.setLabel(`DATA segment (${count(r.length, 'byte')})`);
}

function showMessages(
  data: Reader,
  { p, connection, id }: Frame,
  message: Message,
  call: Call & { type: string },
): void {
  message.series ??= new MessageStream(connection.flow, `http2 ${sideKey(id, p.direction)}`);
  if (!message.series.isHolding)
    data.showAt(f['data.data'], 0)?.setLabel(`DATA payload (${count(data.length, 'byte')})`);
  message.series.feed(data, p, new SeriesPiece(p, (r) => p.dispatch(STREAMING, call.type, r, call)));
}

function streamingCall({ p, connection, id }: Frame): (Call & { type: string }) | undefined {
  const stream = connection.stream(id);
  const { headers } = stream[p.direction];
  const { type } = parseMediaType(headers.get('content-type') ?? '');
  if (!p.canDispatch(STREAMING, type)) return undefined;
  const path = headers.get(':path') ?? stream[1 - p.direction].headers.get(':path');
  return { type, path, isRequest: headers.has(':path'), encoding: headers.get('grpc-encoding') };
}

/** `r` is a window on the data of a frame. */
export function showData(r: Reader, frame: Frame): void {
  const { p, connection, id, flags } = frame;
  const message = connection.stream(id)[p.direction];
  const call = r.length > 0 ? streamingCall(frame) : undefined;
  if (call) {
    showMessages(r, frame, message, call);
  } else if (!(flags & Flag.endStream)) {
    r.parent?.append(' (partial entity body)');
    if (r.length > 0 || !streamingCall(frame)) hold(r, frame);
    r.showAt(f['data.data'], 0);
  } else if (message.series?.isHolding) {
    // The stream ends within a message, which is shown as far as it came.
    message.series.feed(r, p, new SeriesPiece(p, (rest) => showBody(rest, frame, message)), true);
  } else {
    showBody(heldBody(frame) ? hold(r, frame).finish(p) : r, frame, message);
  }
}

/** Shows the body that a frame of trailers ends. */
export function showBodyBeforeTrailers(frame: Frame): void {
  const { p, connection, id } = frame;
  const body = heldBody(frame);
  if (body) showBody(body.finish(p), frame, connection.stream(id)[p.direction]);
}
