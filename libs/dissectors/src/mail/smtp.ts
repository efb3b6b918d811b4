import {
  eachLine,
  type Field,
  Fragments,
  groupState,
  type Line,
  lineAt,
  type Packet,
  pref,
  preferences,
  printable,
  protocol,
  type Reader,
  upgradeFlow,
} from '@dorsal/epan';
import { credentialFields } from '../shared/credentials.ts';
import { isToServer, replyCode, type Span, textOf } from '../shared/text-protocol.ts';
import { pieceFields } from './piece-fields.ts';
import { f } from './smtp-fields.ts';

const pieces = pieceFields('smtp');
const messages = new Fragments('smtp', {
  source: 'Reassembled SMTP',
  fields: pieces,
  reassembledIn: pieces.completedIn,
});

const prefs = preferences('smtp', {
  desegment_lines: pref.toggle('Reassemble lines that span segments', true),
  desegment_data: pref.toggle('Reassemble messages that span segments', true),
  decryption: pref.toggle('Decode names and passwords from Base64', false),
});

const Reply = { ready: 220, challenge: 334, startInput: 354 } as const;
const COMMAND = /^(?:[A-Za-z]{4}(?: |$)|STARTTLS$|X-EXPS |X-LINK2STATE |XEXCH50 |X-ANONYMOUSTLS$)/i;
const COMMAND_LENGTH = 4;
const CHUNK_WITH_DATA = /^BDAT (\d{1,9})( LAST)?\r\n(?=.)/ims;
const END_OF_DATA = '.\r\n';
const PROMPTS: Readonly<Record<string, Field<string>>> = {
  'username:': f['auth.username'],
  'password:': f['auth.password'],
};

interface SmtpSession {
  /** After DATA, until the line with only a dot. */
  isInData: boolean;
  /** The bytes of a BDAT chunk that are still to come. */
  chunk: number;
  isLastChunk: boolean;
  /** The message so far ends with a line end. */
  atLineStart: boolean;
  asksForTls: boolean;
  /** What the client's next line holds, within AUTH. */
  awaited?: Field<string>;
  /** What a prompt is taken to ask for, if the server words it in its own way. */
  next?: Field<string>;
  isInAuth?: boolean;
  user?: { readonly name: string; readonly frame: number };
}

const sessions = groupState(
  'smtp',
  (): SmtpSession => ({
    isInData: false,
    chunk: 0,
    isLastChunk: false,
    atLineStart: true,
    asksForTls: false,
  }),
  200,
);

const fromBase64 = (text: string): string => Buffer.from(text, 'base64').toString();

/** Shows a name or a password, and returns it as shown. */
function readSecret(r: Reader, p: Packet, field: Field<string>, span: Span, session: SmtpSession): string {
  const raw = textOf(r, span);
  const decodes = p.preference(prefs.decryption);
  let shown = decodes ? fromBase64(raw) : raw;
  if (field === f['auth.username_password'] && decodes) {
    const [, user = '', password = ''] = shown.split('\0');
    r.add(f['auth.username'], user, span.start, span.length);
    r.add(f['auth.password'], password, span.start, span.length);
    shown = user;
  } else {
    const item = r.add(field, shown, span.start, span.length);
    if (field === f['auth.username_password']) r.expert(f.base64_decode, item);
  }
  if (field !== f['auth.password']) session.user = { name: shown, frame: p.number };
  if (field !== f['auth.username']) {
    const { name = '', frame = 0 } = session.user ?? {};
    p.emit(credentialFields.credential, { protocol: 'SMTP', user: name, info: `Username in packet ${frame}` });
  }
  session.awaited = undefined;
  session.next = field === f['auth.username'] ? f['auth.password'] : undefined;
  return shown;
}

/** What a command means for the lines after it. */
function followCommand(r: Reader, p: Packet, line: Line, session: SmtpSession): void {
  const [command, first = '', second] = textOf(r, line).toUpperCase().split(' ');
  if (command === 'AUTH') session.isInAuth = true;
  if (command === 'DATA') session.isInData = session.atLineStart = true;
  else if (command === 'STARTTLS' || command === 'X-ANONYMOUSTLS') session.asksForTls = true;
  else if (command === 'BDAT') {
    session.chunk = Math.max(Number.parseInt(first, 10) || 0, 0);
    session.isLastChunk = second === 'LAST';
  } else if (command === 'AUTH' && (first === 'PLAIN' || first === 'LOGIN')) {
    const field = first === 'PLAIN' ? f['auth.username_password'] : f['auth.username'];
    const skipped = 'AUTH PLAIN '.length;
    if (second) readSecret(r, p, field, { start: line.start + skipped, length: line.length - skipped }, session);
    else session.awaited = field;
  }
}

function finishMessage(p: Packet): void {
  const whole = messages.find(p)?.finish(p);
  if (whole) p.call('imf', whole);
}

/** Ends the message in this frame without reading it. */
function passOverMessage(r: Reader, p: Packet): void {
  const message = messages.find(p);
  message?.end(p);
  if (message) r.add(pieces.completedIn, p.number);
}

function readCommands(r: Reader, p: Packet, session: SmtpSession): void {
  p.info?.set('C: ');
  eachLine(r, (line) => {
    const { start, length, next } = line;
    if (start > 0) p.info?.append(' | ');
    r.add(f.req, true);
    const { awaited } = session;
    if (awaited) {
      const shown = readSecret(r, p, awaited, line, session);
      const caption = awaited === f['auth.username'] ? 'User: ' : awaited === f['auth.password'] ? 'Pass: ' : '';
      p.info?.append(caption + printable(shown));
      return;
    }
    p.info?.append(printable(textOf(r, line)));
    r.open(f.command_line, next - start);
    r.showAt(f['req.command'], start, Math.min(length, COMMAND_LENGTH));
    if (length > COMMAND_LENGTH + 1)
      r.showAt(f['req.parameter'], start + COMMAND_LENGTH + 1, length - COMMAND_LENGTH - 1);
    followCommand(r, p, line, session);
    r.close();
  });
  if (session.isLastChunk && session.chunk === 0) finishMessage(p);
}

/** Where the line with only a dot starts, or -1. */
function findEnd(r: Reader, { atLineStart }: SmtpSession): number {
  if (atLineStart && r.startsWith(END_OF_DATA)) return 0;
  const found = r.bytesAt(0, r.captured).indexOf(`\r\n${END_OF_DATA}`);
  return found < 0 ? found : found + 2;
}

function readContent(r: Reader, p: Packet, session: SmtpSession): void {
  const end = session.isInData ? findEnd(r, session) : -1;
  // As in Wireshark, an empty line just before the dot is not part of the message.
  const length = end < 0 ? r.length : end >= 4 && r.startsWith('\r\n\r\n', end - 4) ? end - 2 : end;
  const isLastChunk = session.chunk > 0 && session.chunk <= length && session.isLastChunk;
  const reassembles = p.preference(prefs.desegment_data);
  session.chunk = Math.max(session.chunk - length, 0);
  if (isLastChunk) session.isLastChunk = false;
  session.atLineStart = r.startsWith('\r\n', r.length - 2);
  if (end >= 0) {
    session.isInData = false;
    p.info?.set('C: .');
    r.add(f.eom, undefined, end, END_OF_DATA.length);
  }
  if (length > 0 && reassembles) {
    if (end < 0) p.embed('data-text-lines', r, {});
    p.info?.set(`C: DATA fragment, ${length} byte${length === 1 ? '' : 's'}`);
    messages.of(p).add(p, r.bytesAt(r.pos, Math.min(length, r.available)));
  } else if (length > 0) {
    if (end < 0) p.info?.set('C: Message Body');
    eachLine(r.windowAt(0, length), ({ start, next }) => r.showAt(f.message, start, next - start));
  }
  if (end >= 0) finishMessage(p);
  else if (isLastChunk) passOverMessage(r, p);
  else messages.find(p)?.showEnd(r, p);
}

function followReply(p: Packet, code: number, text: string, session: SmtpSession): void {
  if (session.asksForTls && code === Reply.ready) upgradeFlow(p, 'tls', 'smtp');
  session.asksForTls = false;
  session.isInAuth &&= code === Reply.challenge;
  if (code === Reply.challenge)
    session.awaited = PROMPTS[fromBase64(text).toLowerCase()] ?? session.awaited ?? session.next;
  else session.awaited = undefined;
  session.next = undefined;
}

function readReplies(r: Reader, p: Packet, session: SmtpSession): void {
  /** The code of a reply of several lines that has not ended. */
  let continued: number | undefined;
  r.add(f.rsp, true);
  p.info?.set('S: ');
  eachLine(r, (line) => {
    const { start, length, next } = line;
    const code = replyCode(r, line);
    if (start > 0) p.info?.append(' | ');
    if (continued === undefined) r.open(f.response, next - start);
    if (code !== undefined) {
      const hasMore = r.startsWith('-', start + 3);
      if (continued === undefined) r.add(f['response.code'], code, start, 3);
      else if (code !== continued) r.expert(f['response.code.unexpected']);
      let text = length >= 4 ? textOf(r, { start: start + 4, length: length - 4 }) : undefined;
      followReply(p, code, text ?? '', session);
      if (text && code === Reply.challenge && p.preference(prefs.decryption)) text = fromBase64(text);
      if (text !== undefined) r.add(f['rsp.parameter'], text, start + 4, length - 4);
      if (continued === undefined) p.info?.append(text === undefined ? `${code}` : `${code}${hasMore ? '-' : ' '}`);
      p.info?.append(printable(text ?? ''));
      continued = hasMore ? (continued ?? code) : undefined;
    }
    if (continued === undefined) r.close();
  });
}

function startsWithCommand(r: Reader, { isInAuth }: SmtpSession): boolean {
  return isInAuth || COMMAND.test(textOf(r, lineAt(r)));
}

/** A segment in which a chunk follows its BDAT counts as data, commands and all. */
function findPipelinedChunk(r: Reader, session: SmtpSession): void {
  const match = CHUNK_WITH_DATA.exec(r.textAt(0, r.captured));
  if (!match) return;
  session.chunk = match.index + match[0].length + Number(match[1]);
  session.isLastChunk = match[2] !== undefined;
}

/** The Simple Mail Transfer Protocol, RFC 5321, with AUTH, STARTTLS and the chunks of RFC 3030. */
export const smtp = protocol({
  name: 'smtp',
  title: 'Simple Mail Transfer Protocol',
  column: 'SMTP',
  ownRoot: true,
  fields: [f, pieces, credentialFields],
  preferences: prefs,
  joins: { 'tcp.port': [25, 587], 'tls.port': [465] },
  calls: ['tls', 'imf', 'data-text-lines'],
  dissect(r, p) {
    const session = sessions.of(p);
    const isRequest = isToServer(p);
    if (isRequest && !session.isInData && session.chunk === 0) findPipelinedChunk(r, session);
    const isContent = session.isInData || session.chunk > 0;
    const isCut = !lineAt(r).ended;
    if (isRequest && !isContent && isCut && p.preference(prefs.desegment_lines) && r.waitFor()) return;
    p.openRoot(r, r.available);
    if (!isRequest) readReplies(r, p, session);
    else if (!isContent && startsWithCommand(r, session)) readCommands(r, p, session);
    else readContent(r, p, session);
  },
});
