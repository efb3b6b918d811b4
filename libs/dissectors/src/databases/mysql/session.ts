import { BoundedMap, type Flow, groupState, Limit, portable } from '@dorsal/epan';

/** The two words of capabilities, joined. */
export const Capability = {
  longPassword: 0x1,
  withDatabase: 0x8,
  compress: 0x20,
  protocol41: 0x200,
  ssl: 0x800,
  secureConnection: 0x8000,
  pluginAuth: 0x80000,
  connectAttributes: 0x100000,
  sessionTrack: 0x800000,
  deprecateEof: 0x1000000,
  zstd: 0x4000000,
  queryAttributes: 0x8000000,
} as const;

export const MariaCapability = { extendedMetadata: 0x08, cacheMetadata: 0x10 } as const;

/** What the next packet is expected to be. */
export type Phase =
  | 'unknown'
  | 'login'
  | 'authSwitch'
  | 'authResponse'
  | 'command'
  | 'ok'
  | 'message'
  | 'columnCount'
  | 'columns'
  | 'rows'
  | 'fieldList'
  | 'localFile'
  | 'binlog'
  | 'prepared'
  | 'preparedParameters'
  | 'preparedColumns';

export interface ValueType {
  readonly type: number;
  readonly isUnsigned: boolean;
}

export interface Statement {
  readonly parameterCount: number;
  /** The parameters that were sent ahead, for the next execution. */
  readonly streamed: Set<number>;
}

export interface MysqlSession {
  phase: Phase;
  isMariaDb: boolean;
  /** Those that both sides have, once the client has spoken. */
  capabilities: number;
  mariaCapabilities: number;
  /** The login is done, and asked for compression. */
  isCompressed: boolean;
  /** The rows that follow are of a prepared statement. */
  isBinary: boolean;
  columns: ValueType[];
  /** Definitions that are still to come in this phase, and then in the next. */
  definitions: number;
  laterDefinitions: number;
  /** An EOF packet comes between the definitions and what follows them. */
  awaitsEof: boolean;
  readonly flow: Flow;
  readonly statements: BoundedMap<number, Statement>;
}

const FORGOTTEN = {
  what: `Prepared statements of MySQL forgotten, as their connection had over ${Limit.transactions}`,
};

export const sessions = groupState(
  'mysql',
  (flow): MysqlSession => ({
    phase: 'unknown',
    isMariaDb: false,
    capabilities: 0,
    mariaCapabilities: 0,
    isCompressed: false,
    isBinary: false,
    columns: [],
    definitions: 0,
    laterDefinitions: 0,
    awaitsEof: false,
    flow,
    statements: new BoundedMap(Limit.transactions, flow, FORGOTTEN),
  }),
  400,
);

const STREAMED_WEIGHT = 24;

export function noteStreamed({ flow }: MysqlSession, { streamed }: Statement, parameter: number): void {
  if (!streamed.has(parameter)) flow.charge(STREAMED_WEIGHT);
  streamed.add(parameter);
}

export function clearStreamed({ flow }: MysqlSession, { streamed }: Statement): void {
  flow.charge(-streamed.size * STREAMED_WEIGHT);
  streamed.clear();
}

portable('mysql', { FORGOTTEN });
