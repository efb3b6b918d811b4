/** Undoes the codings of a body, and hands it to the protocol of its media type. */
import { Limit, type Packet, printable, type Reader } from '@dorsal/epan';
import { decompress } from '../../shared/media/decompress.ts';
import { type Media, OCTET_STREAM, parseMediaType } from '../../shared/media/media-type.ts';
import { streamData } from '../../transport/ports.ts';
import { streamIndexOf } from '../../transport/tcp/connection.ts';
import { joinChunks, showChunks } from './chunks.ts';
import type { Conversation } from './conversation.ts';
import { anyBodyField, exchangeFields, bodyFields as f, prefs } from './fields.ts';
import type { Head } from './head.ts';
import { contentOf, showLongBody } from './long-body.ts';

const NOTHING: Buffer = Buffer.alloc(0);

export function emitStreamData(r: Reader, p: Packet, length: number, rest?: Iterable<Uint8Array>): void {
  const stream = p.wants(f.stream_data) ? streamIndexOf(p) : undefined;
  if (stream !== undefined) p.emit(f.stream_data, { ...streamData(p, stream, r.bytesAt(0, length)), rest });
}

function mediaOf(head: Head): Required<Media> | undefined {
  const value = head.value('content-type');
  return value === undefined ? undefined : parseMediaType(value);
}

/** Whether anything that the run needs can come of the body. */
export function isBodyWanted(p: Packet, head: Head): boolean {
  if (p.session.demand.everything || p.wantsAny(anyBodyField)) return true;
  const reader = p.dispatcher.table('media_type').entries.get(mediaOf(head)?.type ?? '');
  return reader?.live || p.reaches('media') || p.dispatcher.heuristics('http').live;
}

/** Returns undefined, having shown the bytes as data, if it cannot. */
function decode(r: Reader, p: Packet, coding: string): Reader | undefined {
  const isEnabled = p.preference(prefs.decompress_body);
  const plain = isEnabled ? decompress(p, coding, r.bytesAt(0, r.captured)) : undefined;
  const item = r.note('', 0, r.captured);
  item?.setLabel(`Content-encoded entity body (${printable(coding)}): ${r.captured} bytes`);
  if (plain) {
    item?.append(` -> ${plain.length} bytes`);
    return p.addSource('Uncompressed entity body', plain);
  }
  r.enter(item);
  r.expert(isEnabled ? f.decompression_failed : f.decompression_disabled);
  p.embed('data', r);
  r.close();
  return undefined;
}

/** Tells those who save or follow the body of what is in `r`, and then in `rest`. */
function emitContent(r: Reader, p: Packet, head: Head, { host, uri }: Conversation, rest?: Iterable<Uint8Array>): void {
  emitStreamData(r, p, r.captured, rest);
  if (!p.wants(exchangeFields.object)) return;
  const fileName = uri.replace(/\/+$/, '').replace(/^.*\//s, '') || uri;
  p.emit(exchangeFields.object, {
    host,
    contentType: mediaOf(head)?.type ?? '',
    fileName,
    body: r.bytesAt(0, r.captured),
    rest,
  });
}

/** Returns whether a protocol other than `data` took it. */
function handOver(r: Reader, p: Packet, media: Media | undefined): boolean {
  if (media?.type !== undefined && p.dispatch('media_type', media.type, r, media)) return true;
  if (media?.type === OCTET_STREAM) return p.call('data', r);
  if (p.guess('http', r, media) || (media && p.call('media', r, media))) return true;
  p.embed('data', r);
  return false;
}

/** The field's value is text, and so ends at the first NUL. */
function showFileData(r: Reader): void {
  const nul = r.bytesAt(0, r.captured).indexOf(0);
  r.add(f.file_data, r.textAt(0, nul < 0 ? r.captured : nul), 0, r.captured)?.setValueLabel(`${r.captured} bytes`);
}

function showContent(coded: Reader, p: Packet, head: Head, conversation: Conversation): boolean {
  const { coding } = head;
  const hadRoom = p.expanded < Limit.expansion;
  const r = coding.toLowerCase() === 'identity' ? coded : decode(coded, p, coding);
  if (!r) {
    const isTooLong = hadRoom && p.expanded >= Limit.expansion;
    const content = isTooLong ? contentOf(p, coding, () => [coded.bytesAt(0, coded.captured)]) : undefined;
    if (content) emitContent(p.readerOf(NOTHING), p, head, conversation, content);
    return false;
  }
  r.stream = undefined;
  emitContent(r, p, head, conversation);
  if (p.wants(f.file_data)) showFileData(r);
  return r.captured > 0 && handOver(r, p, mediaOf(head));
}

/** Shows a body of at most `length` bytes at `pos`, and moves past it. */
export function showBody(r: Reader, p: Packet, head: Head, conversation: Conversation, length: number): void {
  const start = r.pos;
  const isWanted = isBodyWanted(p, head);
  const { overflow } = r.source;
  if (overflow) {
    const content = showLongBody(r, p, head, overflow);
    if (content) emitContent(p.readerOf(NOTHING), p, head, conversation, content);
  } else if (head.isChunked && !p.preference(prefs.dechunk_body)) {
    p.embed('data', r.take(length));
  } else if (head.isChunked) {
    const pieces = showChunks(r);
    if (isWanted && showContent(joinChunks(p, pieces), p, head, conversation)) p.root?.setLength(start);
  } else {
    const body = r.windowAt(start, length);
    r.skip(body.captured);
    if (isWanted && showContent(body, p, head, conversation)) p.root?.setLength(start);
  }
}
