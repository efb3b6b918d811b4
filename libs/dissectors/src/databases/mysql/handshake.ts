import { type Field, type Packet, printable, type Reader, upgradeFlow } from '@dorsal/epan';
import { f, mariadb } from './fields.ts';
import { Capability, type MysqlSession } from './session.ts';
import { readCounted, readNumber } from './values.ts';

/** MariaDB puts this before its version, for old replication clients. */
const REPLICATION_PREFIX = /^5\.5\.5-/;
const MARIADB_WORD = 4;
const GREETING_FILLER = 10;
const LOGIN_FILLER = 23;

/** Text up to a NUL or the end of the packet. */
export function readText(r: Reader, field: Field<string>): string {
  const nul = r.indexOf(0);
  return r.read(field, nul < 0 ? r.remaining : nul + 1 - r.pos);
}

/** Reserved bytes, of which MariaDB uses the last for capabilities of its own. */
function readFiller(r: Reader, length: number, own: Field<number> | undefined): number {
  r.show(f.unused, own ? length - MARIADB_WORD : length);
  return own ? r.read(own) : 0;
}

export function readGreeting(r: Reader, p: Packet, session: MysqlSession): void {
  session.phase = 'login';
  r.open(f.server_greeting, r.remaining);
  const protocol = r.read(f.protocol);
  const version = r.read(f.version);
  p.info?.set(`Server Greeting  proto=${protocol} version=${printable(version.replace(REPLICATION_PREFIX, ''))} `);

  r.showAll(f.thread_id, f.salt);
  const capabilities = r.remaining > 0 ? r.read(f['caps.server']) : Capability.longPassword;
  // MariaDB marks its extensions by clearing the first capability.
  session.isMariaDb = REPLICATION_PREFIX.test(version) || !(capabilities & Capability.longPassword);
  if (r.remaining === 0) return;
  r.show(session.isMariaDb ? mariadb.server_language : f.server_language);
  r.showAll(f.server_status, f['extcaps.server'], f['auth_plugin.length']);
  readFiller(r, GREETING_FILLER, session.isMariaDb ? mariadb['extcaps.server'] : undefined);
  if (r.remaining > 0) readText(r, f.salt2);
  if (r.remaining > 0) readText(r, f.auth_plugin);
}

function readAttributes(r: Reader): void {
  const length = readNumber(r);
  r.open(f.connattrs, length);
  r.add(f['connattrs.length'], BigInt(length), r.pos - 1, 1);
  const list = r.take(length);
  while (list.remaining > 0) {
    const item = list.open(f['connattrs.attr']);
    const name = readCounted(list, f['connattrs.name.length'], f['connattrs.name']);
    const value = readCounted(list, f['connattrs.value.length'], f['connattrs.value']);
    item?.append(printable(` - ${name}: ${value}`));
    list.close();
  }
  r.close();
}

function readPassword(r: Reader, { capabilities }: MysqlSession): void {
  const isCounted = (capabilities & Capability.secureConnection) !== 0;
  const length = isCounted ? r.u8() : r.remaining;
  if (length > 0) r.show(f.passwd, length);
}

/** The plugin and the attributes, with which both a login and a change of user end. */
function readClientDetails(r: Reader, session: MysqlSession): void {
  if (session.capabilities & Capability.pluginAuth && r.remaining > 0) {
    session.phase = 'authSwitch';
    readText(r, f.client_auth_plugin);
  }
  if (session.capabilities & Capability.connectAttributes && r.remaining > 0) readAttributes(r);
}

function readCapabilities(r: Reader, session: MysqlSession): void {
  session.capabilities = r.read(f['caps.client']);
  if (!(session.capabilities & Capability.protocol41)) return void r.show(f.max_packet, 3);
  session.capabilities |= r.read(f['extcaps.client']) << 16;
  r.showAll(f.max_packet, session.isMariaDb ? mariadb.charset : f.charset);
  const hasOwn = session.isMariaDb && !(session.capabilities & Capability.longPassword);
  session.mariaCapabilities = readFiller(r, LOGIN_FILLER, hasOwn ? mariadb['extcaps.client'] : undefined);
}

export function readLogin(r: Reader, p: Packet, session: MysqlSession): void {
  r.open(f.login_request, r.remaining);
  readCapabilities(r, session);
  const startsTls = (session.capabilities & Capability.ssl) !== 0 && r.remaining === 0;
  if (startsTls) upgradeFlow(p, 'tls', 'mysql');
  else session.phase = 'ok';
  const user = readText(r, f.user);
  p.info?.set(`${startsTls && !p.isSecondPass ? 'Response: SSL Handshake' : 'Login Request'} user=${printable(user)} `);
  if (r.remaining > 0) readPassword(r, session);
  if (session.capabilities & Capability.withDatabase && r.remaining > 0) {
    const schema = readText(r, f.schema);
    p.info?.append(`db=${printable(schema)} `);
  }
  readClientDetails(r, session);
  if (session.capabilities & Capability.zstd && r.remaining > 0) r.show(f['compression.zstd_level']);
}

export function readChangeUser(r: Reader, session: MysqlSession): void {
  readText(r, f.user);
  readPassword(r, session);
  readText(r, f.schema);
  if (r.remaining > 0) r.show(session.isMariaDb ? mariadb.charset : f.charset, 2);
  readClientDetails(r, session);
}
