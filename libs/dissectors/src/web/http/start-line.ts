/** The first line of a message: RFC 9112, sections 3 and 4. */
import { type Field, interest, type Line, type Packet, type Reader, untilNul } from '@dorsal/epan';
import { lineLabel } from '../../shared/text-protocol.ts';
import { anyStartLineField, startLineFields as f } from './fields.ts';
import { STATUS_NAMES } from './status.ts';
import { SPACE, Words } from './text.ts';

export type Kind = 'request' | 'response' | 'notification';

const anyChat = interest(f.chat);
const anyUriPart = interest(f['request.uri.path'], f['request.uri.query'], f['request.uri.query.parameter']);

const QUESTION_MARK = 0x3f;
const AMPERSAND = 0x26;

const METHODS = new Words(
  `GET HEAD POST PUT DELETE CONNECT OPTIONS TRACE PATCH
  COPY LOCK MKCOL MOVE PROPFIND PROPPATCH SEARCH UNLOCK BCOPY BDELETE BMOVE BPROPFIND BPROPPATCH POLL
  BASELINE-CONTROL CHECKIN CHECKOUT LABEL MERGE MKACTIVITY MKWORKSPACE REPORT UNCHECKOUT UPDATE VERSION-CONTROL
  NOTIFY SUBSCRIBE UNSUBSCRIBE CCM_POST RPC_CONNECT RPC_IN_DATA RPC_OUT_DATA SSTP_DUPLEX_POST ICY`
    .split(/\s+/)
    .map((method) => [method, method]),
  'exact',
);
const NOTIFICATIONS = new Set(['NOTIFY', 'SUBSCRIBE', 'UNSUBSCRIBE']);
/** Marks a method of the extension framework, RFC 2774. */
const MANDATORY = 'M-';

/** A line of three words, by their offsets in the reader. */
export class StartLine {
  readonly kind: Kind;
  /** Without `M-`; empty in a response. */
  readonly method: string;
  readonly line: Line;
  readonly firstEnd: number;
  readonly second: number;
  readonly secondEnd: number;
  readonly third: number;
  /** 0 in a request. */
  readonly status: number;

  constructor(r: Reader, line: Line, kind: Kind, method: string) {
    const end = line.start + line.length;
    this.kind = kind;
    this.method = method;
    this.line = line;
    this.firstEnd = wordEnd(r, line.start, end);
    this.second = nextWord(r, this.firstEnd, end);
    this.secondEnd = wordEnd(r, this.second, end);
    this.third = nextWord(r, this.secondEnd, end);
    this.status = kind === 'response' ? statusAt(r, this.second, this.secondEnd) : 0;
  }

  uri(r: Reader): string {
    return untilNul(r.textAt(this.second, this.secondEnd - this.second));
  }
}

function wordEnd(r: Reader, from: number, end: number): number {
  const space = r.indexOf(SPACE, from, end);
  return space < 0 ? end : space;
}

function nextWord(r: Reader, from: number, end: number): number {
  let at = from;
  while (at < end && r.u8At(at) === SPACE) at++;
  return at;
}

function statusAt(r: Reader, start: number, end: number): number {
  let status = 0;
  for (let at = start; at < Math.min(end, start + 3); at++) {
    const digit = r.u8At(at) - 0x30;
    if (digit < 0 || digit > 9) return 0;
    status = status * 10 + digit;
  }
  return status;
}

/** Undefined if the line starts no message. */
export function parseStartLine(r: Reader, line: Line): StartLine | undefined {
  if (r.startsWith('HTTP/', line.start)) return new StartLine(r, line, 'response', '');
  const start = line.start + (r.startsWith(MANDATORY, line.start) ? MANDATORY.length : 0);
  const method = METHODS.find(r, start, wordEnd(r, start, line.start + line.length));
  if (method === undefined) return undefined;
  // SHOUTcast answers with its own name in place of a version.
  if (method === 'ICY') return new StartLine(r, line, 'response', '');
  return new StartLine(r, line, NOTIFICATIONS.has(method) ? 'notification' : 'request', method);
}

function showWord(r: Reader, field: Field, start: number, end: number): void {
  if (end > start) r.showAt(field, start, end - start);
}

function showQuery(r: Reader, start: number, end: number): void {
  r.enter(r.showAt(f['request.uri.query'], start, end - start));
  for (let at = start; at < end; ) {
    const ampersand = r.indexOf(AMPERSAND, at, end);
    const next = ampersand < 0 ? end : ampersand;
    showWord(r, f['request.uri.query.parameter'], at, next);
    at = next + 1;
  }
  r.close();
}

function showRequestLine(r: Reader, p: Packet, { line, firstEnd, second, secondEnd, third }: StartLine): void {
  showWord(r, f['request.method'], line.start, firstEnd);
  if (secondEnd === second) return;
  r.enter(r.showAt(f['request.uri'], second, secondEnd - second));
  const mark = p.wantsAny(anyUriPart) ? r.indexOf(QUESTION_MARK, second, secondEnd) : -1;
  if (mark >= 0 && mark + 1 < secondEnd) {
    r.showAt(f['request.uri.path'], second, mark - second);
    showQuery(r, mark + 1, secondEnd);
  }
  r.close();
  r.showAt(f['request.version'], third, line.start + line.length - third);
}

function showStatusLine(r: Reader, { line, firstEnd, second, secondEnd, third, status }: StartLine): void {
  showWord(r, f['response.version'], line.start, firstEnd);
  if (secondEnd - second < 3) return;
  r.add(f['response.code'], status, second, 3);
  r.add(f['response.code.desc'], STATUS_NAMES[status] ?? `Unknown (${status})`, second, 3);
  showWord(r, f['response.phrase'], third, line.start + line.length);
}

export function showStartLine(r: Reader, p: Packet, start: StartLine): void {
  if (!p.wantsAny(anyStartLineField)) return;
  const { line } = start;
  const text = p.wantsAny(anyChat) ? lineLabel(r, line) : '';
  r.enter(r.note(text, line.start, line.next - line.start));
  r.expert(f.chat, undefined, text);
  if (start.kind === 'response') showStatusLine(r, start);
  else showRequestLine(r, p, start);
  r.close();
}
