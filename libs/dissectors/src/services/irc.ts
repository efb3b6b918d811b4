import {
  eachLine,
  expert,
  type Field,
  fields,
  type Packet,
  printable,
  protocol,
  type Reader,
  string,
  u16,
} from '@dorsal/epan';
import { isToServer, type Span, splitWord } from '../shared/text-protocol.ts';

const COLON = 0x3a;
const SPACE = 0x20;
/** It brackets a message of the client-to-client protocol. */
const CTCP_MARK = 0x01;

type Side = Record<'line' | 'prefix' | 'command' | 'command_parameter' | 'trailer', Field<string>>;

function side(name: string, title: string): Side {
  return fields(name, {
    line: string(title, { name }),
    prefix: string('Prefix'),
    command: string('Command'),
    command_parameter: string('Parameter'),
    trailer: string('Trailer'),
  });
}

const request = side('irc.request', 'Request');
const response = side('irc.response', 'Response');

const f = fields('irc', {
  'response.num_command': u16('Command', { hidden: true }),
  ctcp: string('CTCP Data'),
  missing_end_delimiter: expert('error', 'malformed', 'Missing ending tag delimiter (0x01)'),
  tag_data_invalid: expert('warning', 'protocol', 'Tag data outside of NOTICE or PRIVMSG command'),
  prefix_missing_ending_space: expert('error', 'malformed', 'Prefix missing ending <space>'),
  'request.command.missing': expert('error', 'malformed', 'Request has no command'),
  'request.command.numeric': expert('warning', 'protocol', 'Numeric command not allowed in request'),
  'response.command.missing': expert('error', 'malformed', 'Response has no command'),
});

function readTrailer(r: Reader, own: Side, { start, length }: Span, command: string): void {
  const item = r.showAt(own.trailer, start, length);
  if (length === 0 || r.u8At(start) !== CTCP_MARK) return;
  const end = r.indexOf(CTCP_MARK, start + 1, start + length);
  if (end < 0) return void r.expert(f.missing_end_delimiter, item);
  if (command !== 'NOTICE' && command !== 'PRIVMSG') r.expert(f.tag_data_invalid, item);
  r.showAt(f.ctcp, start + 1, end - start - 1);
}

function readParameters(r: Reader, own: Side, span: Span, command: string): void {
  const hasMore = ({ start, length }: Span): boolean => length > 0 && r.u8At(start) !== COLON;
  let rest = span;
  if (hasMore(rest)) {
    r.seek(rest.start).group('Command parameters', rest.length);
    while (hasMore(rest)) {
      const [word, after] = splitWord(r, rest);
      r.showAt(own.command_parameter, word.start, word.length);
      rest = after;
    }
    r.close();
  }
  if (rest.length > 0) readTrailer(r, own, { start: rest.start + 1, length: rest.length - 1 }, command);
}

function readMessage(r: Reader, p: Packet, own: Side, line: Span): void {
  let rest = line;
  if (r.u8At(line.start) === COLON) {
    const [prefix, after] = splitWord(r, line);
    if (prefix.length === line.length) return void r.expert(f.prefix_missing_ending_space);
    r.showAt(own.prefix, prefix.start + 1, prefix.length - 1);
    rest = after;
  } else if (r.u8At(line.start) === SPACE) rest = splitWord(r, line)[1];
  if (rest.length === 0)
    return void r.expert(f[own === request ? 'request.command.missing' : 'response.command.missing']);
  const [word, parameters] = splitWord(r, rest);
  const command = r.readAt(own.command, word.start, word.length);
  p.info?.append(` (${printable(command)})`);
  if (/^\d{3}$/.test(command)) {
    if (own === request) r.expert(f['request.command.numeric']);
    else r.add(f['response.num_command'], Number(command), word.start, word.length);
  }
  readParameters(r, own, parameters, command);
}

/** Internet Relay Chat, RFC 2812. */
export const irc = protocol({
  name: 'irc',
  title: 'Internet Relay Chat',
  column: 'IRC',
  fields: [request, response, f],
  joins: { 'tcp.port': [6667, 57000] },
  dissect(r, p) {
    const own = isToServer(p) ? request : response;
    p.info?.set(own.line.title);
    eachLine(r, (line) => {
      if (line.length === 0) return;
      r.open(own.line, line.length);
      readMessage(r, p, own, line);
      r.close();
    });
  },
});
