import { bool, bytes, type Field, fields, none, type Reader, string, u32, u64, YES_NO } from '@dorsal/epan';
import { type Procedures, rpcProgram } from '../rpc/program.ts';
import { ProgramNumber } from '../rpc/programs.ts';
import { type Exchange, opaque, readOpaque, readString } from '../rpc/xdr.ts';
import type { Step } from './common.ts';
import { handleFields, readHandle } from './handle.ts';

const STATUSES = 'GRANTED DENIED DENIED_NOLOCKS BLOCKED DENIED_GRACE_PERIOD DEADLCK ROFS STALE_FH BIG FAILED'
  .split(' ')
  .map((name) => `NLM_${name}`);
const DENIED = 1;

const truth = (title: string): Field<boolean> => bool(title, { size: 4, flagLabels: YES_NO });

const f = fields('nlm', {
  cookie: bytes('cookie'),
  block: truth('block'),
  exclusive: truth('exclusive'),
  reclaim: truth('reclaim'),
  state: u32('state'),
  stat: u32('stat', { labels: STATUSES }),
  lock: none('lock'),
  'lock.caller_name': string('caller_name'),
  'lock.owner': bytes('owner'),
  'lock.svid': u32('svid'),
  'lock.l_offset': u32('l_offset'),
  'lock.l_len': u32('l_len'),
  'lock.l_offset64': u64('l_offset'),
  'lock.l_len64': u64('l_len'),
  test_stat: none('test_stat'),
  'test_stat.stat': u32('stat', { labels: STATUSES }),
  holder: none('holder'),
});

const cookie = opaque(f.cookie);

function outcome(r: Reader, { p }: Exchange): void {
  const status = r.read(f.stat);
  if (status !== 0) p.info?.append(` ${STATUSES[status] ?? `Unknown Status (${status})`}`);
}

/** Versions differ in the size of a range's numbers. Each procedure also has a form of two messages without replies. */
function procedures(...range: (Field<number> | Field<bigint>)[]): Procedures {
  const lock: Step = (r, exchange) => {
    const { p } = exchange;
    r.open(f.lock);
    readString(r, f['lock.caller_name']);
    const handle = readHandle(r, exchange, 'fh');
    readOpaque(r, f['lock.owner']);
    const process = r.read(f['lock.svid']);
    const position = range.map((field) => r.read<unknown>(field));
    p.info?.append(` FH:${handle} svid:${process} pos:${position.join('-')}`);
    r.close();
  };
  const tested: Step = (r) => {
    r.open(f.test_stat);
    if (r.read(f['test_stat.stat']) === DENIED) {
      r.open(f.holder);
      r.showAll(f.exclusive, f['lock.svid']);
      readOpaque(r, f['lock.owner']);
      r.showAll(...range);
      r.close();
    }
    r.close();
  };
  const forms = (name: string, input: Step[], output: Step = outcome): Procedures => ({
    [name]: [
      [cookie, ...input],
      [cookie, output],
    ],
    [`${name}_MSG`]: [[cookie, ...input]],
    [`${name}_RES`]: [[cookie, output]],
  });
  return {
    ...forms('TEST', [f.exclusive, lock], tested),
    ...forms('LOCK', [f.block, f.exclusive, lock, f.reclaim, f.state]),
    ...forms('CANCEL', [f.block, f.exclusive, lock]),
    ...forms('UNLOCK', [lock]),
    ...forms('GRANTED', [f.exclusive, lock]),
  };
}

const NARROW = procedures(f['lock.l_offset'], f['lock.l_len']);

/** The locks of NFS versions 2 and 3: RFC 1813, appendix II. */
export const nlm = rpcProgram({
  name: 'nlm',
  title: 'Network Lock Manager Protocol',
  number: ProgramNumber.lockManager,
  fields: [f, handleFields],
  versions: { 1: NARROW, 3: NARROW, 4: procedures(f['lock.l_offset64'], f['lock.l_len64']) },
});
