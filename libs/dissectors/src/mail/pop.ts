import {
  eachLine,
  Fragments,
  fields,
  groupState,
  type Line,
  lineAt,
  type Packet,
  pref,
  preferences,
  printable,
  protocol,
  type Reader,
  string,
  upgradeFlow,
} from '@dorsal/epan';
import { credentialFields } from '../shared/credentials.ts';
import { isToServer, lineLabel, splitWord, textOf } from '../shared/text-protocol.ts';
import { pieceFields } from './piece-fields.ts';

const f = fields('pop', {
  request: string('Request'),
  'request.command': string('Request command'),
  'request.parameter': string('Request parameter'),
  'request.data': string('Data'),
  response: string('Response'),
  'response.indicator': string('Response indicator'),
  'response.description': string('Response description'),
  'response.data': string('Data'),
});

const pieces = pieceFields('pop');
const messages = new Fragments('pop', {
  source: 'Reassembled DATA',
  fields: pieces,
  reassembledIn: pieces.completedIn,
});
const prefs = preferences('pop', { desegment_data: pref.toggle('Reassemble messages that span segments', true) });

const REQUEST = [f.request, f['request.command'], f['request.parameter'], f['request.data']] as const;
const RESPONSE = [f.response, f['response.indicator'], f['response.description'], f['response.data']] as const;

interface PopSession {
  /** The command that awaits its reply. */
  command: string;
  /** The bytes that are still to come of a message whose size the server gave. */
  outstanding: number;
  user?: { readonly name: string; readonly frame: number };
}

const sessions = groupState('pop', (): PopSession => ({ command: '', outstanding: 0 }), 160);

function readLines(r: Reader, first: Line, [whole, word, rest, data]: typeof REQUEST): [string, string] {
  const [head, tail] = splitWord(r, first);
  r.enter(r.add(whole, '', 0, first.next)?.setLabel(lineLabel(r, first)));
  const keyword = head.length > 0 ? r.readAt(word, head.start, head.length) : '';
  const argument = tail.length > 0 ? r.readAt(rest, tail.start, tail.length) : '';
  r.close();
  eachLine(r.seek(first.next), (line) =>
    r.add(data, '', line.start, line.next - line.start)?.setLabel(lineLabel(r, line)),
  );
  return [keyword.toUpperCase(), argument];
}

function readRequest(r: Reader, p: Packet, line: Line, session: PopSession): void {
  p.info?.set(`C: ${printable(textOf(r, line))}`);
  const [command, argument] = readLines(r, line, REQUEST);
  session.command = command;
  if (command === 'USER') session.user = { name: argument, frame: p.number };
  if (command !== 'PASS') return;
  const { name = '', frame = 0 } = session.user ?? {};
  p.emit(credentialFields.credential, { protocol: 'POP3', user: name, info: `Username in packet ${frame}` });
}

function readResponse(r: Reader, p: Packet, line: Line, session: PopSession): void {
  p.info?.set(`S: ${printable(textOf(r, line))}`);
  const [indicator, description] = readLines(r, line, RESPONSE);
  const { command } = session;
  session.command = '';
  if (indicator !== '+OK') return;
  if (command === 'STLS') upgradeFlow(p, 'tls', 'pop');
  const size = command === 'RETR' || command === 'TOP' ? Number.parseInt(description, 10) : 0;
  if (!(size > 0) || !p.preference(prefs.desegment_data)) return;
  session.outstanding = size;
  if (r.seek(line.next).remaining > 0) readPiece(r, p, session);
}

function readPiece(r: Reader, p: Packet, session: PopSession): void {
  const message = messages.of(p);
  message.add(p, r.bytesAt(r.pos, r.available));
  session.outstanding = Math.max(session.outstanding - r.remaining, 0);
  if (session.outstanding === 0) p.call('imf', message.finish(p));
  else message.showEnd(r, p);
}

/** The Post Office Protocol, version 3, RFC 1939. */
export const pop = protocol({
  name: 'pop',
  title: 'Post Office Protocol',
  column: 'POP',
  fields: [f, pieces, credentialFields],
  preferences: prefs,
  joins: { 'tcp.port': [110], 'tls.port': [995], 'tls.alpn': ['pop3'] },
  calls: ['tls', 'imf'],
  dissect(r, p) {
    const session = sessions.of(p);
    if (isToServer(p)) return readRequest(r, p, lineAt(r), session);
    if (r.startsWith('+OK') || r.startsWith('-ERR')) return readResponse(r, p, lineAt(r), session);
    p.info?.set(`S: DATA fragment, ${r.length} byte${r.length === 1 ? '' : 's'}`);
    if (session.outstanding > 0) readPiece(r, p, session);
    else p.call('imf', r);
  },
});
