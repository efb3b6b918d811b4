import { type Packet, pref, preferences, printable, type Reader, reassemblySwitch } from '@dorsal/epan';
import { type Part, readParts } from '../../shared/layout.ts';
import { f, value } from './fields.ts';
import { readChangeUser, readText } from './handshake.ts';
import { COMMANDS, ColumnType } from './labels.ts';
import { DUMP, REGISTRATION } from './replication.ts';
import { Capability, clearStreamed, type MysqlSession, noteStreamed, type Phase } from './session.ts';
import { isNull, showString, showValue } from './values.ts';

export const prefs = preferences('mysql', {
  desegment_buffers: reassemblySwitch(),
  show_sql_query: pref.toggle('Show the statement in the Info column', false),
});

const Command = { query: 3, execute: 23, fetch: 28 } as const;

function queryAttributes(r: Reader, { capabilities }: MysqlSession): void {
  if (!(capabilities & Capability.queryAttributes)) return;
  r.open(f.query_attrs);
  const count = r.read(f.query_attrs_count);
  // The number of parameter sets is always one.
  r.skip(1);
  if (count > 0) {
    r.show(f.unused, (count + 7) >> 3);
    r.show(f.query_attrs_send_types_to_server);
    for (let index = 0; index < count; index++) {
      r.add(f.query_attr_name_type, r.u16At(r.pos, false), r.pos, 2);
      r.skip(2);
      showString(r, f.query_attr_name);
    }
    for (let index = 0; index < count; index++) showString(r, f.query_attr_value);
  }
  r.close();
}

function parameters(r: Reader, count: number, streamed: ReadonlySet<number>): void {
  const nulls = r.pos;
  if (r.skip((count + 7) >> 3).read(f.new_parameter_bound_flag) === 0) return;
  const types = r.take(2 * count);
  for (let index = 0; index < count; index++) {
    types.open(f.exec_param, 2);
    const type = { type: types.read(f['field.type']), isUnsigned: types.read(f['exec.unsigned']) !== 0 };
    if (streamed.has(index)) r.expert(f.streamed_param);
    else if (type.type !== ColumnType.NULL && isNull(r, nulls, index)) r.add(value.null, undefined, r.pos);
    else showValue(r, type);
    types.close();
  }
}

function execution(r: Reader, session: MysqlSession): void {
  const statement = session.statements.get(r.read(f.stmt_id));
  r.showAll(f.exec_flags, f.exec_iter);
  if (r.remaining === 0) return;
  if (!statement) return void r.expert(f.prepare_response_needed, r.show(f.payload, r.remaining));
  if (session.capabilities & Capability.queryAttributes) r.skip(1);
  parameters(r, statement.parameterCount, statement.streamed);
  clearStreamed(session, statement);
}

function closing(r: Reader, session: MysqlSession): void {
  const id = r.read(f.stmt_id);
  const statement = session.statements.get(id);
  if (statement) clearStreamed(session, statement);
  session.statements.delete(id);
}

function longData(r: Reader, session: MysqlSession): void {
  const statement = session.statements.get(r.read(f.stmt_id));
  const parameter = r.read(f.param);
  if (statement) noteStreamed(session, statement, parameter);
  if (r.remaining > 0) r.show(f.payload, r.remaining);
}

const schema: Part<MysqlSession> = (r) => readText(r, f.schema);

/** What answers each command, and its layout. */
const LAYOUTS: Readonly<Record<number, readonly [answer: Phase, ...parts: Part<MysqlSession>[]]>> = {
  1: ['command'],
  2: ['ok', schema],
  3: ['columnCount', queryAttributes],
  4: ['fieldList', (r) => readText(r, f.table_name)],
  5: ['ok', schema],
  6: ['ok', schema],
  7: ['ok', f.refresh],
  8: ['ok', f.shutdown],
  9: ['message'],
  10: ['columnCount'],
  12: ['ok', f.thread_id],
  13: ['ok'],
  14: ['ok'],
  17: ['ok', readChangeUser],
  18: ['binlog', ...DUMP],
  21: ['ok', ...REGISTRATION],
  22: ['prepared', f.query],
  23: ['columnCount', execution],
  24: ['command', longData],
  25: ['command', closing],
  26: ['ok', f.stmt_id],
  27: ['ok', f.option],
  28: ['rows', f.stmt_id, f.num_rows],
  30: ['binlog', (r) => r.show(f.payload, r.remaining)],
  31: ['ok'],
};

function readQuery(r: Reader, p: Packet): void {
  if (p.preference(prefs.show_sql_query)) p.info?.append(` { ${printable(r.textAt(r.pos, r.available, 'utf8'))} } `);
  r.show(f.query);
}

export function readCommand(r: Reader, p: Packet, session: MysqlSession): void {
  const code = r.u8At();
  const name = COMMANDS[code] ?? `Unknown (${code})`;
  const [answer = 'unknown', ...parts] = LAYOUTS[code] ?? [];
  p.info?.set(`Request ${name}${code in COMMANDS ? '' : ' '}`);
  r.open(f.request, 1)?.append(` ${name}`);
  r.show(f.command);
  session.phase = answer;
  session.isBinary = code === Command.execute || code === Command.fetch;
  session.awaitsEof = false;
  readParts(r, parts, session);
  if (code === Command.query) readQuery(r, p);
  if (answer !== 'unknown') return;
  const payload = r.show(f.payload, r.remaining);
  if (!(code in COMMANDS)) r.expert(f['command.invalid'], payload);
}
