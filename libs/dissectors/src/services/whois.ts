import {
  eachLine,
  expert,
  fields,
  frameNumber,
  lineAt,
  type Packet,
  printable,
  protocol,
  type Reader,
  relativeTime,
  string,
  Transactions,
  UNTIL_CLOSE,
} from '@dorsal/epan';
import { isToServer, textOf } from '../shared/text-protocol.ts';

const f = fields('whois', {
  query: string('Query'),
  answer: string('Answer', { encoding: 'utf8' }),
  answer_in: frameNumber('Answer In'),
  answer_to: frameNumber('Query In'),
  response_time: relativeTime('Response Time', { generated: true }),
  nocrlf: expert('warning', 'malformed', 'Missing <CR><LF>'),
  encoding: expert('chat', 'assumption', 'WHOIS has no mechanism to indicate encoding (RFC 3912), assuming UTF-8'),
});

/** A connection carries one query, which is its data. */
const queries = new Transactions<string>('whois');

function readQuery(r: Reader, p: Packet): void {
  const line = lineAt(r);
  if (!line.ended && !r.stream?.isLast && r.waitFor()) return void p.info?.set(`Query: ${printable(textOf(r, line))}`);
  const query = queries.find(p, 0) ?? queries.request(p, 0, textOf(r, line));
  p.openRoot(r, r.available)?.append(': Query');
  p.info?.set(`Query: ${printable(query.data)}`);
  const item = r.show(f.query, r.available);
  if (!r.startsWith('\r\n', r.length - 2)) r.expert(f.nocrlf, item, 'Missing <CR><LF> at the end of the query');
  query.showResponseFrame(r, p, f.answer_in);
}

function readAnswer(r: Reader, p: Packet): void {
  const waits = !r.stream?.isLast && r.waitFor(UNTIL_CLOSE);
  if (!waits) p.openRoot(r, r.available)?.append(': Answer');
  p.info?.set(`Answer: ${printable(queries.find(p, 0)?.data ?? textOf(r, lineAt(r)))}`);
  if (waits) return;
  const query = queries.response(p, 0);
  query?.showRequest(r, p, f.answer_to, f.response_time);
  eachLine(r, ({ start, next }) => r.showAt(f.answer, start, next - start));
  r.expertNote(f.encoding, undefined, 0, r.captured);
}

/** WHOIS, RFC 3912. */
export const whois = protocol({
  name: 'whois',
  title: 'WHOIS',
  column: 'WHOIS',
  ownRoot: true,
  fields: f,
  joins: { 'tcp.port': [43] },
  dissect: (r, p) => (isToServer(p) ? readQuery(r, p) : readAnswer(r, p)),
});
