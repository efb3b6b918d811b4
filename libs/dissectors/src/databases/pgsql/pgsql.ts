import {
  eachMessage,
  type Framing,
  groupState,
  type Packet,
  printable,
  protocol,
  type Reader,
  upgradeFlow,
} from '@dorsal/epan';
import { readParts } from '../../shared/layout.ts';
import { isToServer } from '../../shared/text-protocol.ts';
import { f, noticeFields } from './fields.ts';
import {
  AUTHENTICATION_RESPONSES,
  BACKEND,
  FRONTEND,
  type Message,
  OPENING,
  type PgSession,
  SSL_REQUEST,
} from './messages.ts';

const sessions = groupState('pgsql', (): PgSession => ({ authentication: 0, asksForTls: false }), 32);

/** The first message has no type letter, and its length starts with a zero. */
const typeLength = (r: Reader): number => (r.u8At(0) === 0 ? 0 : 1);

const FRAMING: Framing = { header: 5, length: (r) => typeLength(r) + r.u32At(typeLength(r)) };

function identify(r: Reader, p: Packet, letter: string, session: PgSession): Message | undefined {
  if (!isToServer(p)) return BACKEND[letter];
  if (letter !== '') return (letter === 'p' && AUTHENTICATION_RESPONSES[session.authentication]) || FRONTEND[letter];
  const code = r.u32At(4);
  session.asksForTls = code === SSL_REQUEST;
  return OPENING[code];
}

function readMessage(r: Reader, p: Packet, isFirst: boolean): void {
  const session = sessions.of(p);
  const letter = r.text(typeLength(r));
  const [name = 'Unknown', ...parts] = identify(r, p, letter, session) ?? [];
  p.info?.append(`${isFirst ? '' : '/'}${printable(letter)}`);
  p.openRoot(r.seek(0), r.length);
  r.add(f.type, name, 0, letter.length);
  r.skip(letter.length).show(f.length);
  r.add(f.frontend, isToServer(p));
  readParts(r, parts, session);
}

/** The frontend/backend protocol of PostgreSQL, version 3. */
export const pgsql = protocol({
  name: 'pgsql',
  title: 'PostgreSQL',
  short: 'PGSQL',
  ownRoot: true,
  fields: [f, noticeFields],
  joins: { 'tcp.port': [5432], 'tls.port': [] },
  calls: ['tls'],
  dissect(r, p) {
    const session = sessions.of(p);
    p.column?.set('PGSQL');
    p.info?.set(isToServer(p) ? '>' : '<');
    if (session.asksForTls && !isToServer(p)) {
      session.asksForTls = false;
      // The answer is one letter.
      if (r.startsWith('S')) upgradeFlow(p, 'tls', 'pgsql');
      if (r.length === 1) return p.withdraw();
    }
    eachMessage(r, p, FRAMING, (message) => readMessage(message, p, message.base === r.base));
  },
});
