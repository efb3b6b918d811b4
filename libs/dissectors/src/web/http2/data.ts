/** The bodies that DATA frames carry: one that ends with its stream, or a series of messages as in gRPC. */
import { Assembly, count, printable, type Reader, StreamRequest, showFragments } from '@dorsal/epan';
import { decompress } from '../../shared/media/decompress.ts';
import { OCTET_STREAM, parseMediaType } from '../../shared/media/media-type.ts';
import type { Call, Frame, Message } from './connection.ts';
import { Flag, f, fragmentFields } from './fields.ts';

export const STREAMING = 'streaming_content_type';

/** Adds the rest of `r` to what a message holds. */
function hold(r: Reader, { p, connection }: Frame, message: Message): Assembly {
  message.held ??= new Assembly(connection.flow);
  const { held } = message;
  if (!held.add(p.number, held.contiguous, r.bytesAt(r.pos, r.remaining))) r.expert(f.reassembly_error);
  const { completedIn } = p.hindsight(held);
  if (completedIn !== 0 && completedIn !== p.number) r.add(f['body.reassembled.in'], completedIn);
  return held;
}

function join({ p }: Frame, message: Message, held: Assembly): Reader {
  const whole = p.addSource('Reassembled body', held.join());
  held.completedIn = p.number;
  showFragments(whole, fragmentFields, held.pieces);
  message.release();
  return whole;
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

/** Hands over the whole messages, and holds the start of an unfinished one. */
function showMessages(data: Reader, frame: Frame, message: Message, call: Call & { type: string }): void {
  const held = message.held && hold(data, frame, message);
  if (held) data.showAt(f['data.segment'], 0)?.setLabel(`DATA segment (${count(data.length, 'byte')})`);
  else data.showAt(f['data.data'], 0)?.setLabel(`DATA payload (${count(data.length, 'byte')})`);
  if (held && held.contiguous < message.awaited) return;
  const r = held ? join(frame, message, held) : data;
  const request = new StreamRequest();
  r.stream = request;
  frame.p.dispatch(STREAMING, call.type, r, call);
  if (request.start < 0) return;
  hold(r.seek(request.start - r.base), frame, message);
  message.awaited = r.remaining + Math.max(request.needed, 1);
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
  const message = frame.connection.stream(frame.id)[frame.p.direction];
  const call = r.length > 0 ? streamingCall(frame) : undefined;
  if (call) {
    showMessages(r, frame, message, call);
  } else if (frame.flags & Flag.endStream) {
    showBody(message.held ? join(frame, message, hold(r, frame, message)) : r, frame, message);
  } else {
    r.parent?.append(' (partial entity body)');
    hold(r, frame, message);
    r.showAt(f['data.data'], 0);
  }
}

/** Shows the body that a frame of trailers ends. */
export function showBodyBeforeTrailers(frame: Frame): void {
  const message = frame.connection.stream(frame.id)[frame.p.direction];
  if (message.held && message.awaited === 0) showBody(join(frame, message, message.held), frame, message);
}
