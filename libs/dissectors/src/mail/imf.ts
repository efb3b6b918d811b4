import { count, eachLine, type Field, type Packet, printable, protocol, type Reader } from '@dorsal/epan';
import type { Span } from '../shared/text-protocol.ts';
import { f, HEADERS, headerFields } from './imf-fields.ts';

const COLON = 0x3a;
const CR = 0x0d;
const LINE_END = '\r\n';

/** Shows the parts of a header's value. The span includes the line end. */
type Structure = (r: Reader, value: Span) => void;

const textIn = (r: Reader, { start, length }: Span): string => r.textAt(start, length);

function showMailbox(r: Reader, span: Span): void {
  const text = textIn(r, span);
  const open = text.indexOf('<');
  if (open < 0) return void r.showAt(f.address, span.start, span.length);
  const name = text.slice(0, open).replace(/^\s+|[ \t]+$/g, '');
  if (name !== '') r.showAt(f.display_name, span.start + text.indexOf(name), name.length);
  const close = text.indexOf('>', open);
  if (close >= 0) r.showAt(f.address, span.start + open + 1, close - open - 1);
}

/** A mailbox, or a named group of them. */
function showAddress(r: Reader, span: Span): void {
  const colon = textIn(r, span).indexOf(':');
  if (colon < 0) return void showMailbox(r, span);
  r.showAt(f.display_name, span.start, colon);
  const members = { start: span.start + colon + 1, length: span.length - colon - 1 };
  if (!/^\s*(;|$)/.test(textIn(r, members))) mailboxList(r, members);
}

function listOf(field: Field, showMember: Structure): Structure {
  return (r, span) => {
    const members = textIn(r, span).split(',');
    let { start } = span;
    for (const { length } of members) {
      r.enter(r.showAt(field, start, length));
      showMember(r, { start, length });
      r.close();
      start += length + 1;
    }
    r.parent?.append(`, ${count(members.length, 'item')}`);
  };
}

const mailboxList = listOf(f['mailbox_list.item'], showMailbox);
const addressList = listOf(f['address_list.item'], showAddress);

function showContentType(r: Reader, span: Span): void {
  const text = textIn(r, span).replace(/\r\n$/, '');
  const semicolon = text.indexOf(';');
  r.showAt(f['content.type.type'], span.start, semicolon < 0 ? text.length : semicolon);
  if (semicolon >= 0) r.showAt(f['content.type.parameters'], span.start + semicolon + 1, text.length - semicolon - 1);
}

const STRUCTURES: ReadonlyMap<string, Structure> = new Map([
  ['from', mailboxList],
  ['resent-from', mailboxList],
  ['sender', showMailbox],
  ['resent-sender', showMailbox],
  ['delivered-to', showMailbox],
  ...['to', 'cc', 'bcc', 'reply-to', 'resent-to', 'resent-cc', 'resent-bcc'].map(
    (name) => [name, addressList] as const,
  ),
  ['content-type', showContentType],
]);

/** Where the header that holds `offset` ends: after a line end that no white space follows. -1 if it does not. */
function headerEnd(r: Reader, offset: number): number {
  for (let at = r.indexOf(CR, offset); at >= 0; at = r.indexOf(CR, at + 1)) {
    if (r.startsWith(LINE_END, at) && !r.startsWith(' ', at + 2) && !r.startsWith('\t', at + 2)) return at + 2;
  }
  return -1;
}

function showHeader(r: Reader, name: string, value: Span): string {
  const field = HEADERS.get(name);
  const length = Math.max(value.length - LINE_END.length, 0);
  if (field) {
    r.enter(r.showAt(field, value.start, length));
    STRUCTURES.get(name)?.(r, value);
  } else {
    const item = r.showAt(f.extension, r.pos, value.start + length - r.pos);
    r.enter(item?.append(' (Contact Wireshark developers if you want this supported.)'));
    r.showAt(f['extension.type'], r.pos, name.length);
    r.showAt(f['extension.value'], value.start, length);
  }
  r.close();
  return r.textAt(value.start, length, 'utf8');
}

/** Returns the headers by name, and leaves the reader at the body; without an empty line, all is body. */
function readHeaders(r: Reader, p: Packet): Map<string, string> {
  const headers = new Map<string, string>();
  do {
    const colon = r.indexOf(COLON);
    const end = colon < 0 ? -1 : headerEnd(r, colon);
    if (end < 0) {
      r.seek(0);
      return headers;
    }
    const name = r.textAt(r.pos, colon - r.pos).toLowerCase();
    const space = r.textAt(colon + 1, end - colon - 1).search(/\S|\r\n$/);
    const value = showHeader(r, name, { start: colon + 1 + space, length: end - colon - 1 - space });
    if (name === 'from' || name === 'subject') p.info?.append(`${name}: ${printable(value)}, `);
    headers.set(name, value);
    r.seek(end);
  } while (r.available > 0 && !r.startsWith(LINE_END));
  if (r.available > 0) r.skip(LINE_END.length);
  return headers;
}

function readBody(r: Reader, p: Packet, headers: ReadonlyMap<string, string>): void {
  const contentType = headers.get('content-type');
  if (contentType === undefined) {
    r.open(f.message_text, r.available);
    eachLine(r, (line) => {
      if (!p.info && !p.hasLabels) return;
      const text = printable(r.textAt(line.start, line.next - line.start).replace(/\s/g, ' '));
      r.note(text, line.start, line.next - line.start);
      p.info?.add(', ', text);
    });
    return;
  }
  const [type, ...parameters] = contentType.split(';');
  const isBase64 = headers.get('content-transfer-encoding')?.toLowerCase().startsWith('base64');
  const body = isBase64 ? p.addSource('base64', Buffer.from(r.text(), 'base64')) : r;
  p.dispatch('media_type', type.toLowerCase(), body, { type, parameters: parameters.join(';').trim() }, true);
}

/** A mail message, RFC 5322. Its body goes to the protocol of its MIME type. */
export const imf = protocol({
  name: 'imf',
  title: 'Internet Message Format',
  fields: [f, headerFields],
  joins: { media_type: ['message/rfc822'] },
  tables: ['media_type'],

  dissect(r, p) {
    p.column?.add('/', 'IMF');
    p.info?.clear();
    const headers = readHeaders(r, p);

    if (p.wants(f.object)) {
      const from = headers.get('from') ?? '';
      const host = /<(.*)>/.exec(from)?.[1] ?? from;
      const fileName = `${headers.get('subject') ?? ''}.eml`;
      p.emit(f.object, { host, contentType: 'EML file', fileName, body: r.bytesAt(0, r.captured) });
    }
    readBody(r, p, headers);
  },
});
