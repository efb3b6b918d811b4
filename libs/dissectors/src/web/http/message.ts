/** One HTTP/1 message: waits until it is whole, then shows it. */
import { type Line, lineAt, ONE_MORE_SEGMENT, type Packet, printable, type Reader, UNTIL_CLOSE } from '@dorsal/epan';
import { lineLabel } from '../../shared/text-protocol.ts';
import { TOKEN_PROTOCOLS } from './authorization.ts';
import { emitStreamData, showBody } from './body.ts';
import { ChunkScanner } from './chunk-scanner.ts';
import type { Conversation } from './conversation.ts';
import { anyExchangeField, anyHeaderField, streamFields as f, prefs } from './fields.ts';
import { Head } from './head.ts';
import { showHeaders } from './headers.ts';
import { isLongBodyWanted } from './long-body.ts';
import { parseStartLine, type StartLine, showStartLine } from './start-line.ts';
import { hasNoContent } from './status.ts';

/** How a message is carried. */
export interface Dialect {
  readonly column: string;
  readonly scheme: 'http' | 'https';
}

const HTTPS_PORT = 443;
const CRLF = '\r\n';

function awaitsChunks(r: Reader, { end }: Head): boolean {
  // The head's own last line may yet get its line feed.
  if (r.captured === end) return r.waitFor(ONE_MORE_SEGMENT);
  const scanner = new ChunkScanner();
  return scanner.scan(r.bytesAt(end, r.captured - end)) < 0 && r.waitUntil(scanner, end);
}

/** Asks the transport for the rest of the message, if there is more to come. */
function awaitsMore(r: Reader, p: Packet, start: StartLine, head: Head, conversation: Conversation): boolean {
  if (!r.stream || !p.preference(prefs.desegment_headers)) return false;
  r.stream.overlong = 'nothing';
  if (!head.isComplete) return r.waitFor(ONE_MORE_SEGMENT);
  const isResponse = start.kind === 'response';
  if (r.stream.isLast || !p.preference(prefs.desegment_body)) return false;
  if (isResponse && !conversation.allowsBody(start.status)) return false;
  r.stream.overlong = isLongBodyWanted(p) ? 'all' : 'start';
  if (head.isChunked) return awaitsChunks(r, head);
  if (head.contentLength === undefined) return isResponse && r.waitFor(UNTIL_CLOSE);
  const missing = head.end + head.contentLength - r.length;
  return missing > 0 && r.waitFor(missing);
}

function bodyLength(r: Reader, start: StartLine | undefined, head: Head): number {
  if (r.available === 0 || (start && hasNoContent(start.status))) return 0;
  if (head.isChunked) return r.remaining;
  return Math.min(head.contentLength ?? (start?.kind === 'request' ? 0 : r.remaining), r.remaining);
}

function showHead(r: Reader, p: Packet, start: StartLine | undefined, head: Head): void {
  if (start) showStartLine(r, p, start);
  const carriesWanted =
    head.has('http2-settings') || (head.hasAuthentication && TOKEN_PROTOCOLS.some((name) => p.reaches(name)));
  if (carriesWanted || p.wantsAny(anyHeaderField)) showHeaders(r, p, head, start?.kind);
  const { blank } = head;
  if (blank) r.note('', blank.start, blank.next - blank.start)?.setLabel(lineLabel(r, blank));
  r.seek(head.bodyStart);
  emitStreamData(r, p, r.pos);
}

function track(r: Reader, p: Packet, start: StartLine, head: Head, conversation: Conversation, dialect: Dialect): void {
  const isWanted = p.keepsStateFor(anyExchangeField);
  if (start.kind === 'response') {
    if (isWanted) conversation.showResponse(r, p);
    conversation.noteSuccessor(p, start.status, head);
  } else {
    conversation.method = start.method;
    if (isWanted || start.method === 'CONNECT') conversation.showRequest(r, p, start, head, dialect.scheme);
  }
}

function startsWithText(r: Reader): boolean {
  const first = r.u8At(0);
  return first >= 0x20 && first < 0x7f;
}

function openRoot(r: Reader, p: Packet, dialect: Dialect): void {
  p.openRoot(r, r.captured);
  if (dialect.scheme === 'http' && p.transport === 'tcp' && (p.srcPort === HTTPS_PORT || p.dstPort === HTTPS_PORT)) {
    r.expert(f.tls_port);
  }
}

function announce(p: Packet, { column }: Dialect, info: string): void {
  p.column?.set(column);
  p.info?.set(info);
}

function announceContinuation(p: Packet, { isHttp }: Conversation, dialect: Dialect): void {
  if (isHttp) announce(p, dialect, 'Continuation');
}

/** Bytes that start no message: the rest of one that began before the capture, or after a gap. */
function showStray(r: Reader, p: Packet, conversation: Conversation, dialect: Dialect): void {
  const head = startsWithText(r) ? new Head(r, 0).asShown() : undefined;
  if (!conversation.isHttp && !head?.bodyStart) return;
  announceContinuation(p, conversation, dialect);
  openRoot(r, p, dialect);
  if (head) {
    showHead(r, p, undefined, head);
    const length = bodyLength(r, undefined, head);
    if (length > 0) showBody(r, p, head, conversation, length);
  } else {
    p.embed('data', r.windowAt(0, r.captured));
    r.seek(r.length);
  }
  r.close();
}

function showMessage(r: Reader, p: Packet, start: StartLine, conversation: Conversation, dialect: Dialect): void {
  const { line } = start;
  const sent = new Head(r, line.next);
  if (!line.ended && (r.isFragment || r.captured < r.length)) announceContinuation(p, conversation, dialect);
  else if (p.info) announce(p, dialect, `${printable(r.textAt(line.start, line.length, 'utf8'))} `);
  if (awaitsMore(r, p, start, sent, conversation)) return;
  if (start.kind === 'request') conversation.isHttp = true;
  const head = sent.asShown();
  openRoot(r.seek(line.start), p, dialect);
  if (line.start > 0) r.expertNote(f.leading_crlf, undefined, 0, line.start);
  showHead(r, p, start, head);
  // The segment ends within a header's name.
  if (!sent.isComplete && r.isFragment && r.available > 0) r.check(r.pos, r.available + 1);
  track(r, p, start, head, conversation, dialect);
  const length = conversation.successor ? 0 : bodyLength(r, start, head);
  if (length > 0) showBody(r, p, head, conversation, length);
  r.close();
}

/** Some clients send a line end after a body, which then stands before their next request. */
function firstLine(r: Reader): Line {
  return lineAt(r, r.startsWith(CRLF, 0) && r.captured > CRLF.length + 1 ? CRLF.length : 0);
}

/** Shows the message at the start of `r` and moves past it. It stays put if it waits, or finds no HTTP. */
export function dissectMessage(r: Reader, p: Packet, conversation: Conversation, dialect: Dialect): void {
  const line = firstLine(r);
  const mayWait = !line.ended && startsWithText(r) && p.preference(prefs.desegment_headers);
  if (mayWait && r.waitFor(ONE_MORE_SEGMENT)) return;
  const start = parseStartLine(r, line);
  if (start) showMessage(r, p, start, conversation, dialect);
  else {
    showStray(r, p, conversation, dialect);
    if (startsWithText(r) || r.startsWith(CRLF, 0)) r.check(0, r.length);
  }
}
