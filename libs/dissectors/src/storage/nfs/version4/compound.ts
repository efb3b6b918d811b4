/** The compound procedure of NFS version 4: RFC 7530, RFC 8881 for 4.1 and RFC 7862 for 4.2. */
import { type Field, type FieldTable, fields, labelOf, type Reader, u32 } from '@dorsal/epan';
import type { Procedures } from '../../rpc/program.ts';
import { type Exchange, readString, showParts } from '../../rpc/xdr.ts';
import type { Step } from '../common.ts';
import { aclFields } from './acl.ts';
import { attributeFields, valueFields } from './attributes.ts';
import { EXTENSION_OPERATIONS, extensionFields } from './extensions.ts';
import { FILE_OPERATIONS, fileFields } from './files.ts';
import { LAYOUT_OPERATIONS, layoutFields } from './layouts.ts';
import { LOCKING_OPERATIONS, lockingFields } from './locking.ts';
import { note, OPCODES, type Operations, readStatus, STATUSES, v4 } from './parts.ts';
import { SESSION_OPERATIONS, sessionFields } from './sessions.ts';

const f = fields('nfs', {
  'ops.count': u32('Operations'),
  main_opcode: u32('Main Opcode', { labels: OPCODES, generated: true }),
});

export const VERSION_4_FIELDS: readonly FieldTable[] = [
  f,
  v4,
  aclFields,
  attributeFields,
  valueFields,
  fileFields,
  lockingFields,
  sessionFields,
  layoutFields,
  extensionFields,
];

const OPERATIONS: Operations = {
  ...FILE_OPERATIONS,
  ...LOCKING_OPERATIONS,
  ...SESSION_OPERATIONS,
  ...LAYOUT_OPERATIONS,
  ...EXTENSION_OPERATIONS,
};

interface Summary {
  readonly opcode: number;
  readonly name: string;
  readonly tier: number;
  readonly text: string;
  /** The name of its status, unless that is success. */
  readonly error: string | undefined;
}

/** Operations have no length, so the list ends at one that is not known, as it does at one that failed. */
export function readOperations(
  r: Reader,
  exchange: Exchange,
  isReply: boolean,
  field: Field<number>,
  operations: Operations,
): Summary[] {
  const summaries: Summary[] = [];
  for (let left = r.u32(); left > 0; left--) {
    r.open(field);
    const opcode = r.u32();
    const name = labelOf(field.options.labels ?? [], opcode) ?? 'Unknown';
    const { tier = 1, call = [], reply = [], failure } = operations[name] ?? {};
    exchange.notes = [name];
    const status = isReply ? readStatus(r) : 0;
    const error = status === 0 ? undefined : (STATUSES[status] ?? `Unknown error: ${status}`);
    if (error) note(exchange, ` Status: ${error}`);
    else showParts(r, exchange, isReply ? reply : call);
    if (error && failure && (failure[0] ?? error) === error) showParts(r, exchange, failure.slice(1) as Step[]);
    r.close();
    summaries.push({ opcode, name, tier: error ? 0 : tier, text: exchange.notes.join(''), error });
    if (error || !operations[name]) break;
  }
  return summaries;
}

function compound(isReply: boolean): Step {
  return (r, exchange) => {
    const { p } = exchange;
    if (isReply) readStatus(r);
    const tag = readString(r, v4.tag);
    if (!isReply) r.show(v4.minorversion);
    const length = r.u32At();
    const item = r.open(f['ops.count'])?.setLabel(`Operations (count: ${length})`);
    const summaries = readOperations(r, exchange, isReply, v4.opcode, OPERATIONS);
    r.close();
    const names = summaries.map(({ name, error }) => (error ? `${name}(${error})` : name));
    if (!isReply) item?.append(`: ${names.join(', ')}`);
    p.root?.append(`, Ops(${length}):${names.map((name) => ` ${name}`).join(isReply ? '' : ',')}`);
    const top = summaries.reduce((least, { tier }) => Math.min(least, tier), Infinity);
    const main = summaries.filter(({ tier }) => tier === top);
    for (const { opcode } of main) r.add(f.main_opcode, opcode);
    p.info?.append(`${tag && ` ${tag}`} ${main.map((each) => each.text).join(' | ')}`);
  };
}

export const VERSION_4: Procedures = { COMPOUND: [[compound(false)], [compound(true)]] };
