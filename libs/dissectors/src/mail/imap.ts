import {
  bool,
  type Field,
  fields,
  frameNumber,
  type Line,
  lineAt,
  type Packet,
  printable,
  protocol,
  type Reader,
  relativeTime,
  stringz,
  Transactions,
  upgradeFlow,
} from '@dorsal/epan';
import { credentialFields } from '../shared/credentials.ts';
import { isToServer, type Span, splitWord, textOf } from '../shared/text-protocol.ts';

const hidden = true;

const f = fields('imap', {
  isrequest: bool('Request', { hidden }),
  line: stringz('Line'),
  request: stringz('Request'),
  request_tag: stringz('Request Tag'),
  response: stringz('Response'),
  response_tag: stringz('Response Tag'),
  'request.command': stringz('Request Command'),
  'response.command': stringz('Response Command'),
  'response.status': stringz('Response Status'),
  tag: stringz('Tag', { hidden }),
  command: stringz('Command', { hidden }),
  'request.folder': stringz('Request Folder'),
  'request.command.uid': bool('Request isUID'),
  'request.username': stringz('Request Username'),
  'request.password': stringz('Request Password'),
  response_in: frameNumber('Response In'),
  response_to: frameNumber('Request In'),
  time: relativeTime('Response Time', { generated: true }),
});

const FOLDER_FIRST = [
  'SELECT',
  'EXAMINE',
  'CREATE',
  'DELETE',
  'RENAME',
  'SUBSCRIBE',
  'UNSUBSCRIBE',
  'STATUS',
  'APPEND',
  'SEARCH',
];
const FETCHED_LITERAL = /^\* \d+ FETCH .*\{(\d{1,9})\}$/i;
const STATUSES = ['OK', 'NO', 'BAD'];

/** By tag; the data is the command. */
const commands = new Transactions<string>('imap');

function read(r: Reader, field: Field<string>, { start, length }: Span): string {
  return r.readAt(field, start, length);
}

function unquoted(r: Reader, span: Span): Span {
  const isQuoted = span.length >= 2 && r.startsWith('"', span.start) && r.startsWith('"', span.start + span.length - 1);
  return isQuoted ? { start: span.start + 1, length: span.length - 2 } : span;
}

function readArguments(r: Reader, p: Packet, command: string, rest: Span): void {
  const [first, others] = splitWord(r, rest);
  if (first.length === 0) return;
  if (FOLDER_FIRST.includes(command)) read(r, f['request.folder'], first);
  else if (command === 'COPY' && others.length > 0) read(r, f['request.folder'], splitWord(r, others)[0]);
  else if (command === 'LOGIN') {
    const user = read(r, f['request.username'], first);
    if (others.length > 0) read(r, f['request.password'], unquoted(r, others));
    p.emit(credentialFields.credential, { protocol: 'IMAP', user, info: '' });
  }
}

function readRequest(r: Reader, p: Packet, tag: string, rest: Span): void {
  let [word, others] = splitWord(r, rest);
  const first = word;
  if (textOf(r, word).toUpperCase() === 'UID') {
    r.add(f['request.command.uid'], true, word.start, word.length);
    [word, others] = splitWord(r, others);
  }
  if (word.length === 0) return;
  const command = read(r, f['request.command'], word).toUpperCase();
  read(r, f.command, first);
  readArguments(r, p, command, others);
  commands.request(p, tag, command).showResponseFrame(r, p, f.response_in);
}

function readResponse(r: Reader, p: Packet, tag: string, rest: Span): void {
  const [word, others] = splitWord(r, rest);
  const status = word.length > 0 ? read(r, f['response.status'], word).toUpperCase() : '';
  const [echo] = splitWord(r, others);
  if (echo.length > 0) {
    read(r, f['response.command'], echo);
    read(r, f.command, echo);
  }
  const request = STATUSES.includes(status) ? commands.response(p, tag) : undefined;
  request?.showRequest(r, p, f.response_to, f.time);
  if (request) commands.forget(p, tag);
  if (request?.data === 'STARTTLS' && status === 'OK') upgradeFlow(p, 'tls', 'imap');
}

function readLine(r: Reader, p: Packet, line: Line, isRequest: boolean): void {
  const [word, rest] = splitWord(r, line);
  if (!isRequest || line.start === 0)
    p.info?.set(`${isRequest ? 'Request' : 'Response'}: ${printable(textOf(r, line))}`);
  r.open(f.line, line.next - line.start);
  if (word.length > 0 && !r.startsWith('*', line.start)) {
    read(r, isRequest ? f.request : f.response, line);
    const tag = read(r, isRequest ? f.request_tag : f.response_tag, word);
    read(r, f.tag, word);
    (isRequest ? readRequest : readResponse)(r, p, tag, rest);
  }
  r.close();
}

/** The length of the message, or of the part of one, that follows a line as a literal; else 0. */
function messageLength(r: Reader, line: Line): number {
  return r.startsWith('}', line.start + line.length - 1) ? Number(FETCHED_LITERAL.exec(textOf(r, line))?.[1] ?? 0) : 0;
}

/** Whether the bytes end within a line, or within one that a literal interrupts. */
function isUnfinished(r: Reader): boolean {
  for (let at = 0; at < r.captured; ) {
    const line = lineAt(r, at);
    const literal = messageLength(r, line);
    at = line.next + literal;
    if (!line.ended || (literal > 0 && at >= r.captured)) return true;
  }
  return false;
}

/** The Internet Message Access Protocol, RFC 3501. */
export const imap = protocol({
  name: 'imap',
  title: 'Internet Message Access Protocol',

  fields: [f, credentialFields],
  joins: { 'tcp.port': [143], 'tls.port': [993], 'tls.alpn': ['imap'] },
  calls: ['tls', 'imf'],
  dissect(r, p) {
    const isRequest = isToServer(p);

    if (isUnfinished(r) && r.waitFor()) return;
    p.column?.set('IMAP');
    r.add(f.isrequest, isRequest);

    const messages: Reader[] = [];
    while (r.available > 0) {
      const line = lineAt(r);
      readLine(r, p, line, isRequest);
      const length = messageLength(r, line);
      if (r.seek(line.next).available >= length && length > 0) messages.push(r.take(length));
    }
    for (const message of messages) p.call('imf', message);
  },
});
