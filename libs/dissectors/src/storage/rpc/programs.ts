import type { Protection } from './gss.ts';

/** The programs of ONC RPC that are known by name, with the procedures of each version from number 0 on. */
interface Program {
  readonly name: string;
  readonly versions: Readonly<Record<number, readonly string[]>>;
}

function program(name: string, versions: Readonly<Record<number, string>> = {}): Program {
  return {
    name,
    versions: Object.fromEntries(
      Object.entries(versions).map(([version, names]) => [version, `NULL ${names}`.split(' ')]),
    ),
  };
}

/** A client of NFS chooses the number of its callbacks, and nearly all take the first of the transient ones. */
export const ProgramNumber = {
  portmap: 100000,
  nfs: 100003,
  mount: 100005,
  lockManager: 100021,
  nfsCallback: 0x40000000,
} as const;

const PORT_MAPPING = 'SET UNSET GETPORT DUMP CALLIT';
const CALLBACKS = ['CB_NULL', 'CB_COMPOUND'];
const MOUNTING = 'MNT DUMP UMNT UMNTALL EXPORT';
const LOCKING =
  'TEST LOCK CANCEL UNLOCK GRANTED TEST_MSG LOCK_MSG CANCEL_MSG UNLOCK_MSG GRANTED_MSG TEST_RES LOCK_RES CANCEL_RES UNLOCK_RES GRANTED_RES';

export const PROGRAMS: Readonly<Record<number, Program>> = {
  [ProgramNumber.portmap]: program('Portmap', {
    1: PORT_MAPPING,
    2: PORT_MAPPING,
    3: 'SET UNSET GETADDR DUMP CALLIT GETTIME UADDR2TADDR TADDR2UADDR',
    4: 'SET UNSET GETADDR DUMP BCAST GETTIME UADDR2TADDR TADDR2UADDR GETVERSADDR INDIRECT GETADDRLIST GETSTAT',
  }),
  100001: program('RSTAT'),
  [ProgramNumber.nfs]: program('NFS', {
    2: 'GETATTR SETATTR ROOT LOOKUP READLINK READ WRITECACHE WRITE CREATE REMOVE RENAME LINK SYMLINK MKDIR RMDIR READDIR STATFS',
    3: 'GETATTR SETATTR LOOKUP ACCESS READLINK READ WRITE CREATE MKDIR SYMLINK MKNOD REMOVE RMDIR RENAME LINK READDIR READDIRPLUS FSSTAT FSINFO PATHCONF COMMIT',
    4: 'COMPOUND',
  }),
  100004: program('YPSERV', { 2: 'DOMAIN DOMAIN_NONACK MATCH FIRST NEXT XFR CLEAR ALL MASTER ORDER MAPLIST' }),
  [ProgramNumber.mount]: program('MOUNT', {
    1: `${MOUNTING} EXPORTALL`,
    2: `${MOUNTING} EXPORTALL PATHCONF`,
    3: MOUNTING,
  }),
  100007: program('YPBIND'),
  100009: program('YPPASSWD'),
  100011: program('RQUOTA', { 1: 'GETQUOTA GETACTIVEQUOTA' }),
  [ProgramNumber.lockManager]: program('NLM', { 1: LOCKING, 3: LOCKING, 4: LOCKING }),
  100024: program('STAT', { 1: 'STAT MON UNMON UNMON_ALL SIMU_CRASH NOTIFY' }),
  100227: program('NFSACL', { 3: 'GETACL SETACL GETXATTRDIR' }),
  [ProgramNumber.nfsCallback]: { name: 'NFS CB', versions: { 1: CALLBACKS, 4: CALLBACKS } },
};

export function programName(number: number): string {
  return PROGRAMS[number]?.name ?? 'Unknown';
}

export function procedureName(number: number, version: number, procedure: number): string {
  return PROGRAMS[number]?.versions[version]?.[procedure] ?? `proc-${procedure}`;
}

/** The table that programs join by their number. */
export const PROGRAM_TABLE = 'rpc.program';

/** A call, as its program is told of it with the call's arguments and again with the reply's results. */
export interface Call {
  readonly program: number;
  readonly version: number;
  readonly procedure: number;
  protection: Protection;
  readonly memo: { requested?: number };
}

declare module '@dorsal/epan' {
  interface TableData {
    [PROGRAM_TABLE]: Call & { readonly isReply: boolean };
  }
}
