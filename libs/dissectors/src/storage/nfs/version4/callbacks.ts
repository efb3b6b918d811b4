/** The calls that a server makes to its client, RFC 8881 section 20. */
import { fields, type Reader, u32 } from '@dorsal/epan';
import { rpcProgram } from '../../rpc/program.ts';
import { ProgramNumber } from '../../rpc/programs.ts';
import { choice, type Exchange, listed, readString } from '../../rpc/xdr.ts';
import { commonFields, type Step } from '../common.ts';
import { handleFields, readHandle } from '../handle.ts';
import { v2 } from '../version2.ts';
import { v3 } from '../version3-fields.ts';
import { readAttributes, readBitmap } from './attributes.ts';
import { readOperations, VERSION_4_FIELDS } from './compound.ts';
import { layoutFields } from './layouts.ts';
import { lockOwner } from './locking.ts';
import { enumerated, fileSystem, type Operations, readState, readStatus, truth, v4 } from './parts.ts';
import { sessionFields as session, slot } from './sessions.ts';

const OPCODES = {
  ...enumerated(
    3,
    `GETATTR RECALL LAYOUTRECALL NOTIFY PUSH_DELEG RECALL_ANY RECALLABLE_OBJ_AVAIL RECALL_SLOT SEQUENCE WANTS_CANCELLED
    NOTIFY_LOCK NOTIFY_DEVICEID OFFLOAD`,
    'CB_',
  ),
  10044: 'CB_ILLEGAL',
};

const f = fields('nfs', {
  cb_procedure: u32('CB Procedure', { labels: ['CB_NULL', 'CB_COMPOUND'], generated: true }),
  'cb.operation': u32('Opcode', { labels: OPCODES }),
  truncate: truth('Truncate?'),
  clorachanged: truth('Clora changed'),
  recalltype: u32('recall type', { labels: enumerated(1, 'FILE FSID ALL', 'RECALL_') }),
});

const handle: Step = (r, exchange) => readHandle(r, exchange, 'FileHandle');
const referringCalls = listed(
  'referring call lists',
  session.session_id4,
  listed('referring calls', v4.seqid, session.slotid),
);

const OPERATIONS: Operations = {
  CB_GETATTR: { call: [handle, readBitmap], reply: [readAttributes] },
  CB_RECALL: { call: [readState, f.truncate, handle] },
  CB_LAYOUTRECALL: {
    call: [
      v4.layouttype,
      layoutFields.iomode,
      f.clorachanged,
      choice(f.recalltype, { 1: [handle, v4.offset4, v4.length4, readState], 2: [fileSystem('fsid')] }),
    ],
  },
  CB_RECALL_SLOT: { call: [session.target_high_slotid] },
  CB_SEQUENCE: { call: [...slot, session.cachethis4, referringCalls], reply: [...slot, session.target_high_slotid] },
  CB_NOTIFY_LOCK: { call: [handle, lockOwner] },
};

function compound(isReply: boolean): Step {
  return (r: Reader, exchange: Exchange) => {
    if (isReply) readStatus(r);
    const tag = readString(r, v4.tag);
    if (!isReply) r.showAll(v4.minorversion, session['callback.ident']);
    r.group()?.setLabel(`Operations (count: ${r.u32At()})`);
    const summaries = readOperations(r, exchange, isReply, f['cb.operation'], OPERATIONS);
    r.close();
    exchange.p.info?.append(` ${tag || '<EMPTY>'} ${summaries.map(({ name }) => name).join(';')}`);
  };
}

const PROCEDURES = { CB_COMPOUND: [[compound(false)], [compound(true)]] } as const;

export const nfsCallback = rpcProgram({
  name: 'nfs.cb',
  title: 'Network File System CB',
  number: ProgramNumber.nfsCallback,
  fields: [f, ...commonFields, handleFields, v2, v3, ...VERSION_4_FIELDS],
  procedureField: f.cb_procedure,
  unlisted: true,
  versions: { 1: PROCEDURES, 4: PROCEDURES },
});
