/** Shows the header lines of a message. */
import { type Field, interest, type Line, lineAt, type Packet, type Reader, untilNul } from '@dorsal/epan';
import { lineLabel } from '../../shared/text-protocol.ts';
import { showAuthorization } from './authorization.ts';
import { headerDetailFields as f, headerFields as h } from './fields.ts';
import { type Head, parseLength } from './head.ts';
import type { Kind } from './start-line.ts';
import { COLON, skipBlanks, Words } from './text.ts';

/** Shows what a header's value holds. `r` is a window on the header, at its value. */
type Detail = (r: Reader, p: Packet, earlier: ReadonlySet<Field>) => void;

const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
const TRANSFER_CODINGS = /^((chunked|compress|deflate|gzip|identity|x-compress|x-gzip)[\s,]*)*$/i;
const SEMICOLON = 0x3b;
const anyBadName = interest(f.bad_header_name);

const KNOWN = new Words<Field<string>>(
  Object.values(h).map((field) => [field.title.replace(' ', '-'), field]),
  'any',
);

function showCookies(r: Reader): void {
  while (r.seek(skipBlanks(r, r.pos, r.captured)).available > 0) {
    const semicolon = r.indexOf(SEMICOLON);
    const length = semicolon < 0 ? r.available : semicolon - r.pos;
    if (length > 0) r.show(f.cookie_pair, length);
    r.skip(1);
  }
}

function showContentLength(r: Reader, _: Packet, earlier: ReadonlySet<Field>): void {
  const length = parseLength(r.text());
  if (length === undefined) return;
  r.add(f.content_length, BigInt(length), 0, r.parent?.length);
  if (earlier.has(h.transfer_encoding)) r.expert(f.te_and_length);
}

function checkTransferEncoding(r: Reader, _: Packet, earlier: ReadonlySet<Field>): void {
  if (earlier.has(h.content_length_header)) r.expert(f.te_and_length);
  if (!TRANSFER_CODINGS.test(r.text())) r.expert(f.te_unknown);
}

function showSettings(r: Reader, p: Packet): void {
  p.embed('http2-settings', p.addSource('Base64uri decoded', Buffer.from(r.text(), 'base64url')));
}

const DETAILS: ReadonlyMap<Field, Detail> = new Map<Field, Detail>([
  [h.authorization, showAuthorization],
  [h.proxy_authorization, showAuthorization],
  [h.www_authenticate, showAuthorization],
  [h.proxy_authenticate, showAuthorization],
  [h.cookie, showCookies],
  [h.content_length_header, showContentLength],
  [h.transfer_encoding, checkTransferEncoding],
  [h.http2_settings, showSettings],
]);

function lineField(kind: Kind | undefined): Field<string> {
  if (kind === 'request') return f['request.line'];
  return kind === 'response' ? f['response.line'] : f.unknown_header;
}

function showOther(r: Reader, p: Packet, line: Line, colon: number, field: Field<string>): void {
  const item = r.showAt(field, line.start, line.next - line.start)?.setLabel(lineLabel(r, line));
  if (!p.wantsAny(anyBadName) || TOKEN.test(r.textAt(line.start, colon - line.start))) return;
  r.expert(f.bad_header_name, item);
}

export function showHeaders(r: Reader, p: Packet, head: Head, kind: Kind | undefined): void {
  const anyLine = lineField(kind);
  const earlier = new Set<Field>();
  for (let start = head.start; start < head.headersEnd; ) {
    const line = lineAt(r, start);
    const end = start + line.length;
    const colon = r.indexOf(COLON, start, end);
    const field = KNOWN.find(r, start, colon);
    if (field) {
      const from = skipBlanks(r, colon + 1, end);
      const value = p.wants(field) ? untilNul(r.textAt(from, end - from)) : '';
      const item = r.add(field, value, start, line.next - start)?.setLabel(lineLabel(r, line));
      if (anyLine !== f.unknown_header) {
        r.showAt(anyLine, start, line.next - start)
          ?.setLabel(item?.label ?? '')
          .hide();
      }
      r.enter(item);
      DETAILS.get(field)?.(r.windowAt(start, line.length).seek(from - start), p, earlier);
      r.close();
      earlier.add(field);
    } else {
      showOther(r, p, line, colon, anyLine);
    }
    start = line.next;
  }
}
