import type { Field, Packet, Reader } from '@dorsal/epan';
import { type Part, readParts } from '../../shared/layout.ts';
import { f, track, value } from './fields.ts';
import { readText } from './handshake.ts';
import { readEvent } from './replication.ts';
import { Capability, MariaCapability, type MysqlSession, type Phase } from './session.ts';
import { isNull, readCounted, readNumber, showString, showValue } from './values.ts';

const Marker = { ok: 0x00, localFile: 0xfb, eof: 0xfe, error: 0xff } as const;
const Status = { moreResults: 0x0008, stateChanged: 0x4000 } as const;
const UNSIGNED_COLUMN = 0x20;
/** A row may start with the EOF marker too, but is then 16 MiB long. */
const LONGEST_PACKET = 0xffffff;
/** A binary row's bitmap of NULLs starts at this bit. */
const FIRST_NULL_BIT = 2;
const MOST_COLUMNS = 4096;

type Response = (r: Reader, p: Packet, session: MysqlSession) => void;

const counted =
  (length: Field<bigint>, text: Field<string>): Part =>
  (r) =>
    readCounted(r, length, text);

const TRACKED: readonly (readonly Part[])[] = [
  [counted(track['sysvar.length'], track['sysvar.name']), counted(track['sysvar.length'], track['sysvar.value'])],
  [counted(track['schema.length'], track.schema)],
  [(r) => r.show(track.state_change, r.remaining)],
  [track['gtids.encoding'], counted(track['gtids.length'], track.gtids)],
  [counted(track['transaction_characteristics.length'], track.transaction_characteristics)],
  [counted(track['transaction_state.length'], track.transaction_state)],
];

function readStateChanges(r: Reader): void {
  const start = r.pos;
  const length = readNumber(r);
  r.open(track.data, length);
  r.add(track['data.length'], BigInt(length), start, r.pos - start);
  const list = r.take(length);
  while (list.remaining > 0) {
    list.open(f.session_track);
    const layout = TRACKED[list.read(track.type)] ?? [f.payload];
    readParts(list.take(readNumber(list, track.length)), layout, undefined);
    list.close();
  }
}

function finish(session: MysqlSession, status: number): void {
  session.phase = status & Status.moreResults ? 'columnCount' : 'command';
  session.isCompressed = (session.capabilities & Capability.compress) !== 0;
}

const readOk: Response = (r, p, session) => {
  p.root?.append(' - response OK');
  p.info?.append(' OK ').fence();
  readNumber(r, f.affected_rows);
  readNumber(r, f.insert_id, true);
  const status = r.remaining > 0 ? r.read(f.server_status) : 0;
  finish(session, status);
  if (r.remaining > 1) r.show(f.warnings);
  if (r.remaining === 0) return;
  if (!(session.capabilities & Capability.sessionTrack)) return void r.show(f.message, r.remaining);
  const length = readNumber(r);
  if (length > 0) r.show(f.message, length);
  if (status & Status.stateChanged) readStateChanges(r);
};

const readError: Response = (r, p, session) => {
  session.phase = 'command';
  p.root?.append(' - response ERROR');
  const code = r.read(f.error_code);
  p.info?.append(` Error ${code} `).fence();
  if (r.startsWith('#')) r.skip(1).show(f.sqlstate);
  r.show(f['error.message'], r.remaining);
};

const readAuthSwitch: Response = (r, p, session) => {
  session.phase = 'authResponse';
  p.root?.append(' - authentication switch request');
  p.info?.set('Auth Switch Request ').fence();
  readText(r, f['auth_switch_request.name']);
  r.show(f['auth_switch_request.data'], r.remaining);
};

const readEof: Response = (r, p, session) => {
  r.showAt(f.eof, r.pos - 1);
  if (session.phase === 'authSwitch') return readAuthSwitch(r, p, session);
  if (session.capabilities & Capability.deprecateEof) return readOk(r, p, session);
  const { awaitsEof } = session;
  session.awaitsEof = false;
  p.root?.append(awaitsEof && session.phase !== 'command' ? ' - intermediate EOF' : ' - response EOF');
  if (r.remaining > 0) r.show(f.warnings);
  const status = r.remaining > 0 ? r.read(f.server_status) : 0;
  if (!awaitsEof) finish(session, status);
};

/** The server answers LOAD DATA LOCAL by asking for the file. */
const readFileRequest: Response = (r, p, session) => {
  session.phase = 'localFile';
  p.root?.append(' - local infile');
  p.info?.append('LOCAL INFILE ').fence();
  r.show(f.payload, r.remaining);
};

const readColumnCount: Response = (r, p, session) => {
  p.root?.append(' - column count');
  p.info?.append('TABULAR ').fence();
  session.definitions = readNumber(r, f.num_fields);
  const isCached = session.mariaCapabilities & MariaCapability.cacheMetadata && r.read(f.metadata_follows) === 0;
  if (r.remaining > 0) readNumber(r, f.extra);
  session.phase = isCached ? 'rows' : 'columns';
  if (isCached) session.awaitsEof = !(session.capabilities & Capability.deprecateEof);
  else session.columns = [];
};

const NAMES = [
  f['field.catalog'],
  f['field.db'],
  f['field.table'],
  f['field.org_table'],
  f['field.name'],
  f['field.org_name'],
];

/** MariaDB's names for what a column's type does not say, such as that its text is JSON. */
function readExtendedMetadata(r: Reader): void {
  const start = r.pos;
  const length = readNumber(r);
  r.open(f.extmeta_data, length);
  r.add(f['extmeta.length'], BigInt(length), start, r.pos - start);
  const list = r.take(length);
  while (list.remaining > 0) {
    list.open(f.extmeta);
    const key = list.read(f['extmeta.key'], 1);
    readCounted(list, f['extmeta.length'], key === 0n ? f['extmeta.type'] : f['extmeta.format']);
    list.close();
  }
  r.close();
}

function readDefinition(r: Reader, session: MysqlSession): void {
  for (const field of NAMES) showString(r, field);
  if (session.mariaCapabilities & MariaCapability.extendedMetadata) readExtendedMetadata(r);
  r.skip(1).showAll(f['field.charsetnr'], f['field.length']);
  const column = { type: r.read(f['field.type']), isUnsigned: (r.read(f['field.flags']) & UNSIGNED_COLUMN) !== 0 };
  if (session.columns.length < MOST_COLUMNS) session.columns.push(column);
  r.show(f['field.decimals']);
  if (r.skip(2).remaining > 0) showString(r, f['field.default']);
}

/** One of a run of definitions, after which comes `next`. */
function definition(label: string, next: (session: MysqlSession) => Phase): Response {
  return (r, p, session) => {
    p.root?.append(label);
    readDefinition(r, session);
    if (--session.definitions > 0) return;
    session.awaitsEof = !(session.capabilities & Capability.deprecateEof);
    session.phase = next(session);
  };
}

function afterParameters(session: MysqlSession): Phase {
  session.definitions = session.laterDefinitions;
  session.columns = [];
  return session.definitions > 0 ? 'preparedColumns' : 'command';
}

const readPrepared: Response = (r, p, session) => {
  p.root?.append(' - response to PREPARE');
  const id = r.read(f.stmt_id);
  session.laterDefinitions = r.u16();
  r.add(f.num_fields, BigInt(session.laterDefinitions), r.pos - 2, 2);
  session.definitions = r.read(f.num_params);
  session.statements.set(id, { parameterCount: session.definitions, streamed: new Set() });
  session.phase = session.definitions > 0 ? 'preparedParameters' : afterParameters(session);
  r.skip(1).show(f.warnings);
};

function readBinaryRow(r: Reader, { columns }: MysqlSession): void {
  r.show(f.response_code);
  const nulls = r.pos;
  r.show(f['row.nullbuffer'], (columns.length + FIRST_NULL_BIT + 7) >> 3);
  columns.forEach((column, index) => {
    if (isNull(r, nulls, index + FIRST_NULL_BIT)) r.add(value.null, undefined, r.pos);
    else showValue(r, column);
  });
}

const readRow: Response = (r, p, session) => {
  p.root?.append(' - row packet');
  if (session.isBinary) readBinaryRow(r, session);
  else while (r.remaining > 0) showString(r, f['row.text']);
};

const readUnknown: Response = (r, _, session) => {
  session.phase = 'unknown';
  r.expert(f.unknown_response, r.show(f.payload, r.remaining));
};

/** Packets that start with no marker. */
const UNMARKED: Partial<Readonly<Record<Phase, Response>>> = {
  authSwitch: readAuthSwitch,
  columnCount: readColumnCount,
  command: readColumnCount,
  columns: definition(' - field packet', () => 'rows'),
  preparedParameters: definition(' - parameters in response to PREPARE', afterParameters),
  preparedColumns: definition(' - fields in response to PREPARE', () => 'command'),
  rows: readRow,
  fieldList(r, p, session) {
    p.root?.append(' - response to SHOW FIELDS');
    readDefinition(r, session);
  },
  message(r, _, session) {
    session.phase = 'command';
    r.show(f.message, r.remaining);
  },
};

function markedResponse(r: Reader, { phase }: MysqlSession): Response | undefined {
  const marker = r.u8At();
  if (marker === Marker.error) return readError;
  if (marker === Marker.eof && r.remaining < LONGEST_PACKET) return readEof;
  if (marker === Marker.localFile && phase === 'columnCount') return readFileRequest;
  if (marker === Marker.ok && phase === 'binlog') return readEvent;
  if (marker !== Marker.ok || phase === 'rows') return undefined;
  return phase === 'prepared' ? readPrepared : readOk;
}

export const readResponse: Response = (r, p, session) => {
  p.info?.set('Response ');
  const marked = markedResponse(r, session);
  if (marked) r.show(f.response_code);
  (marked ?? UNMARKED[session.phase] ?? readUnknown)(r, p, session);
};
