import {
  bytes,
  expert,
  type Field,
  fields,
  lineAt,
  type Packet,
  pref,
  preferences,
  printable,
  protocol,
  type Reader,
  string,
} from '@dorsal/epan';
import { decompress } from '../../shared/media/decompress.ts';
import { type Media, OCTET_STREAM, parameterOf, parseMediaType, UNTYPED } from '../../shared/media/media-type.ts';

const SUBTYPES = ['alternative', 'byteranges', 'encrypted', 'form-data', 'mixed', 'related', 'report', 'signed'];
const HEADERS = ['Description', 'Disposition', 'Encoding', 'Id', 'Language', 'Length', 'Transfer-Encoding', 'Type'].map(
  (name) => `Content-${name}`,
);
const DASHES = '--';
const LF = 0x0a;
const CR = 0x0d;

const f = fields('mime_multipart', {
  type: string('Type', { generated: true }),
  preamble: bytes('Preamble'),
  first_boundary: string('First boundary'),
  boundary: string('Boundary'),
  last_boundary: string('Last boundary'),
  part: string('Encapsulated multipart part'),
  trailer: bytes('Trailer'),
  no_required_parameter: expert('error', 'protocol', 'The multipart dissector could not find a required parameter.'),
});

const headerFields = fields(
  'mime_multipart.header',
  Object.fromEntries(HEADERS.map((name) => [name.toLowerCase(), string(name)])),
);
const HEADER_FIELDS: ReadonlyMap<string, Field<string>> = new Map(Object.entries(headerFields));

const prefs = preferences('mime_multipart', {
  display_unknown_body_as_text: pref.toggle('Show parts of no known type as text', false),
  remove_base64_encoding: pref.toggle('Decode parts that are in Base64', false),
  uncompress_data: pref.toggle('Decompress parts', true),
});

/** A line that starts with the boundary. */
interface Delimiter {
  /** Of the line end before it, which belongs to it. */
  readonly start: number;
  readonly lineStart: number;
  readonly next: number;
  readonly isLast: boolean;
}

function findDelimiter(r: Reader, boundary: string, from: number): Delimiter | undefined {
  const body = r.bytesAt(0, r.captured);
  const marker = DASHES + boundary;
  let at = body.indexOf(marker, from, 'latin1');
  while (at > from && body[at - 1] !== LF) at = body.indexOf(marker, at + marker.length, 'latin1');
  if (at < 0) return undefined;
  const start = Math.max(from, at - (body[at - 2] === CR ? 2 : 1));
  return { start, lineStart: at, next: lineAt(r, at).next, isLast: r.startsWith(DASHES, at + marker.length) };
}

/** Where the header at `pos` ends, with the lines folded into it. */
function headerEnd(r: Reader): number {
  let end = lineAt(r).next;
  while (r.startsWith(' ', end) || r.startsWith('\t', end)) end = lineAt(r, end).next;
  return end;
}

function withoutBlanks(value: string): string {
  return value.replace(/("[^"]*")|\s+/g, '$1');
}

/** Shows the headers of a part and moves past them. Returns their values by their names in lower case. */
function readHeaders(r: Reader): Map<string, string> {
  const headers = new Map<string, string>();
  for (let isLast = false; !isLast && r.available > 0 && lineAt(r).length > 0; ) {
    const after = lineAt(r, headerEnd(r));
    isLast = after.length === 0;
    const [start, length] = [r.pos, (isLast ? after.next : after.start) - r.pos];
    const text = r.textAt(start, length, 'utf8');
    const colon = text.indexOf(':');
    if (colon < 0) break;
    const name = text.slice(0, colon).trim().toLowerCase();
    const value = withoutBlanks(text.slice(colon + 1));
    const field = HEADER_FIELDS.get(name);
    (field ? r.add(field, value, start, length) : r.note('', start, length))?.setLabel(printable(text));
    headers.set(name, value);
    r.skip(length);
  }
  return headers;
}

function decoded(r: Reader, p: Packet, headers: ReadonlyMap<string, string>): Reader {
  if (/^base64/i.test(headers.get('content-transfer-encoding') ?? '') && p.preference(prefs.remove_base64_encoding)) {
    return p.addSource('Base64 decoded part', Buffer.from(r.text(), 'base64'));
  }
  const coding = p.preference(prefs.uncompress_data) ? headers.get('content-encoding') : undefined;
  const plain = coding === undefined ? undefined : decompress(p, coding, r.bytesAt(0, r.captured));
  return plain ? p.addSource('Uncompressed part', plain) : r;
}

function showPart(r: Reader, p: Packet): void {
  const item = r.add(f.part, '', 0, r.length);
  r.enter(item);
  const headers = readHeaders(r);
  const type = headers.get('content-type');
  const media = type === undefined ? undefined : parseMediaType(type);
  if (media) item?.append(` (${printable(media.type)})`);
  const body = decoded(r.take(), p, headers);
  const asText = p.preference(prefs.display_unknown_body_as_text);
  if (body.length > 0 && !(media && p.dispatch('media_type', media.type, body, media, true))) {
    const isOpaque = !media || media.type === OCTET_STREAM;
    if (isOpaque && !asText) p.embed('data', body);
    else p.embed(asText ? 'data-text-lines' : 'media', body, media ?? UNTYPED);
  }
  r.close();
}

function showParts(r: Reader, p: Packet, boundary: string, first: Delimiter): void {
  if (first.lineStart > 0) r.show(f.preamble, first.lineStart);
  r.show(f.first_boundary, first.next - r.pos);
  for (let isLast = first.isLast; !isLast && r.available > 0; ) {
    const delimiter = findDelimiter(r, boundary, r.pos);
    if (!delimiter) {
      r.add(f.part, '', r.pos);
      return;
    }
    showPart(r.take(delimiter.start - r.pos), p);
    isLast = delimiter.isLast;
    r.show(isLast ? f.last_boundary : f.boundary, delimiter.next - r.pos);
  }
  if (r.available > 0) r.show(f.trailer);
}

function dissect(r: Reader, p: Packet, media: Media | undefined): void {
  const boundary = parameterOf(media?.parameters ?? '', 'boundary');
  r.stream = undefined;
  if (!boundary) {
    r.expertNote(f.no_required_parameter, undefined, 0, r.captured);
    p.call('data', r);
    return;
  }
  p.openRoot(r, r.captured)?.append(printable(`, Type: ${media?.type}, Boundary: "${boundary}"`));
  p.info?.fence();
  r.add(f.type, media?.type ?? '');
  const first = findDelimiter(r, boundary, 0);
  if (first) showParts(r, p, boundary, first);
  else p.embed('data', r);
}

/** The multipart media types, RFC 2046 section 5.1. */
export const multipart = protocol({
  name: 'mime_multipart',
  title: 'MIME Multipart Media Encapsulation',
  short: 'MIME multipart',
  fields: [f, headerFields],
  preferences: prefs,
  ownRoot: true,
  joins: { media_type: SUBTYPES.map((subtype) => `multipart/${subtype}`) },
  tables: ['media_type'],
  calls: ['data', 'data-text-lines', 'media'],
  dissect,
});
