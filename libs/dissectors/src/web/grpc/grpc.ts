import {
  bytes,
  expert,
  fields,
  type Packet,
  pref,
  preferences,
  printable,
  protocol,
  type Reader,
  u8,
  u32,
} from '@dorsal/epan';
import { decompress } from '../../shared/media/decompress.ts';
import { UNTYPED } from '../../shared/media/media-type.ts';
import type { Call } from '../http2/connection.ts';

const HEADER = 5;
const TRAILER = 0x80;
const COMPRESSED = 0x01;
const TYPES = ['', '+proto', '+json'].flatMap((format) => [
  `application/grpc${format}`,
  `application/grpc-web${format}`,
]);

const f = fields('grpc', {
  frame_type: u8('Frame Type', { mask: TRAILER, labels: ['Data', 'Trailer'] }),
  compressed_flag: u8('Compressed Flag', { mask: COMPRESSED, labels: ['Not Compressed', 'Compressed'] }),
  message_length: u32('Message Length'),
  message_data: bytes('Message Data', { format: ({ length }) => `${length} bytes` }),
  body_decompression_failed: expert('warning', 'undecoded', 'Body decompression failed'),
});

const prefs = preferences('grpc', {
  detect_json_automatically: pref.toggle('Read a message in braces as JSON, whatever its type', true),
});

function decompressed(r: Reader, p: Packet, coding: string = 'unknown'): Reader | undefined {
  const plain = decompress(p, coding, r.bytesAt(0, r.captured));
  const item = r.note(`Message-encoded entity body (${printable(coding)}): ${r.length} bytes`, 0, r.length);
  if (plain) item?.append(` -> ${plain.length} bytes`);
  else r.expert(f.body_decompression_failed, item);
  return plain && p.addSource('Uncompressed entity body', plain);
}

function isJson(r: Reader, p: Packet, { type }: Partial<Call>): boolean {
  const isInBraces = r.startsWith('{') && r.startsWith('}', r.length - 1);
  return type?.endsWith('+json') || (isInBraces && p.preference(prefs.detect_json_automatically));
}

function showMessage(r: Reader, p: Packet, call: Partial<Call>): void {
  const root = p.openRoot(r, r.captured);
  if (call.path !== undefined) root?.append(`: ${printable(call.path)}, ${call.isRequest ? 'Request' : 'Response'}`);
  p.column?.set('GRPC');
  p.info?.append(' (GRPC)');
  const flags = r.showBits(f.frame_type, f.compressed_flag);
  const sent = r.take(r.read(f.message_length));
  if (sent.length === 0) return;
  const message = flags & COMPRESSED ? decompressed(sent, p, call.encoding) : sent;
  (message ?? sent).showAt(f.message_data, 0);
  if (!message) return;
  if (flags & TRAILER) p.call('data-text-lines', message, UNTYPED);
  else if (isJson(message, p, call)) p.call('json', message, UNTYPED);
  else p.call('protobuf', message, call);
}

/** gRPC over HTTP/2, and gRPC-Web: messages that follow their lengths. */
export const grpc = protocol({
  name: 'grpc',
  title: 'GRPC Message',
  fields: f,
  preferences: prefs,
  ownRoot: true,
  joins: { streaming_content_type: TYPES, media_type: TYPES },
  calls: ['protobuf', 'json', 'data-text-lines'],
  dissect(r, p, call: Partial<Call> = {}) {
    while (r.remaining > 0) {
      if (r.remaining < HEADER && r.waitFor(HEADER - r.remaining)) return;
      const length = HEADER + r.u32At(r.pos + 1);
      if (r.remaining < length && r.waitFor(length - r.remaining)) return;
      const message = r.take(length);
      message.stream = undefined;
      if (!p.isolate(message, () => showMessage(message, p, call))) return;
    }
  },
});
