/** The messages of each direction, by their type letters. */
import type { Field, Reader } from '@dorsal/epan';
import { type Part as LayoutPart, readParts } from '../../shared/layout.ts';
import { f, noticeFields } from './fields.ts';

export const Authentication = {
  crypt: 4,
  md5: 5,
  gss: 7,
  gssContinue: 8,
  sspi: 9,
  sasl: 10,
  saslContinue: 11,
  saslFinal: 12,
} as const;

export interface PgSession {
  /** What the server asked for last, which tells the client's `p` messages apart. */
  authentication: number;
  asksForTls: boolean;
}

type Part = LayoutPart<PgSession>;
export type Message = readonly [name: string, ...parts: Part[]];

/** A count of 16 bits, as a line of text or as a field, and that many of a part beneath it. */
function list(head: string | Field, part: Part): Part {
  return (r, session) => {
    const count = r.u16At();
    if (typeof head === 'string') r.group('', 2)?.setLabel(`${head}: ${count}`);
    else r.open(head);
    r.skip(2);
    for (let index = 0; index < count; index++) readParts(r, [part], session);
    r.close();
  };
}

function value(r: Reader): void {
  const length = r.read(f['val.length']);
  if (length > 0) r.show(f['val.data'], length);
}

function column(r: Reader): void {
  r.enter(r.show(f['col.name']));
  r.showAll(f['oid.table'], f['col.index'], f['oid.type']);
  r.show(f['val.length'], 2);
  r.showAll(f['col.typemod'], f.format);
  r.close();
}

function target(r: Reader): void {
  r.show(r.text(1) === 'P' ? f.portal : f.statement);
}

function notice(r: Reader): void {
  while (r.remaining > 0 && r.u8At() !== 0) {
    const start = r.pos;
    const field = noticeFields[r.text(1)] ?? f.text;
    const length = r.stringzLength();
    r.add(field, r.text(length).slice(0, -1), start, length + 1);
  }
}

function authenticationRequest(r: Reader, session: PgSession): void {
  const type = r.read(f.authtype);
  session.authentication = type;
  if (type === Authentication.crypt || type === Authentication.md5) r.show(f.salt);
  else if (type === Authentication.gssContinue) r.show(f['auth.gssapi_sspi.data']);
  else if (type === Authentication.saslContinue || type === Authentication.saslFinal) r.show(f['auth.sasl.data']);
  else if (type === Authentication.sasl) while (r.remaining > 1) r.show(f['auth.sasl.mech']);
}

function saslInitialResponse(r: Reader): void {
  r.show(f['auth.sasl.mech']);
  const length = r.read(f['auth.sasl.data.length']);
  if (length > 0) r.show(f['auth.sasl.data'], length);
}

function unsupportedOptions(r: Reader): void {
  for (let left = r.read(f.number_nonsupported_options); left > 0; left--) r.show(f.nonsupported_option);
}

function startupParameters(r: Reader): void {
  while (r.remaining > 1) r.showAll(f.parameter_name, f.parameter_value);
}

const parameters = [list('Parameter formats', f.format), list('Parameter values', value)];
const parameterTypes = list('Parameters', f['oid.type']);
const copyFormats: Part[] = [(r) => r.show(f.format, 1), list('Columns', f.format)];
const GSS_RESPONSE: Message = ['GSSResponse message', f['auth.gssapi_sspi.data']];

/** What a `p` message is, by the request that it answers. */
export const AUTHENTICATION_RESPONSES: Readonly<Record<number, Message>> = {
  [Authentication.gss]: GSS_RESPONSE,
  [Authentication.gssContinue]: GSS_RESPONSE,
  [Authentication.sspi]: GSS_RESPONSE,
  [Authentication.sasl]: ['SASLInitialResponse message', saslInitialResponse],
  [Authentication.saslContinue]: ['SASLResponse message', f['auth.sasl.data']],
};

export const SSL_REQUEST = 80877103;

/** The client's first message has a code in place of a letter. */
export const OPENING: Readonly<Record<number, Message>> = {
  196608: ['Startup message', f.version_major, f.version_minor, startupParameters],
  80877102: ['Cancel request', (r) => r.skip(4), f.pid, f.key],
  [SSL_REQUEST]: ['SSL request'],
  80877104: ['GSS encrypt request'],
};

export const FRONTEND: Readonly<Record<string, Message>> = {
  p: ['Password message', f.password],
  Q: ['Simple query', f.query],
  P: ['Parse', f.statement, f.query, parameterTypes],
  B: ['Bind', f.portal, f.statement, ...parameters, list('Result formats', f.format)],
  E: ['Execute', f.portal, f.returns],
  D: ['Describe', target],
  C: ['Close', target],
  H: ['Flush'],
  S: ['Sync'],
  F: ['Function call', f.oid, ...parameters, f.format],
  d: ['Copy data', f.copydata],
  c: ['Copy completion'],
  f: ['Copy failure', f.error],
  X: ['Termination'],
};

export const BACKEND: Readonly<Record<string, Message>> = {
  R: ['Authentication request', authenticationRequest],
  K: ['Backend key data', f.pid, f.key],
  S: ['Parameter status', f.parameter_name, f.parameter_value],
  1: ['Parse completion'],
  2: ['Bind completion'],
  3: ['Close completion'],
  C: ['Command completion', f.tag],
  t: ['Parameter description', parameterTypes],
  T: ['Row description', list(f['field.count'], column)],
  D: ['Data row', list(f['field.count'], value)],
  I: ['Empty query'],
  n: ['No data'],
  E: ['Error', notice],
  N: ['Notice', notice],
  s: ['Portal suspended'],
  Z: ['Ready for query', f.status],
  A: ['Notification', f.pid, f.condition, (r) => r.remaining > 1 && r.show(f.text)],
  V: ['Function call response', value],
  G: ['CopyIn response', ...copyFormats],
  H: ['CopyOut response', ...copyFormats],
  d: ['Copy data', f.copydata],
  c: ['Copy completion'],
  v: ['Negotiate protocol version', f.version_supported_minor, unsupportedOptions],
};
