import {
  bytes,
  count,
  event,
  Fragments,
  fields,
  flag,
  frameNumber,
  hex,
  none,
  obeySwitch,
  type Packet,
  preferences,
  protocol,
  type Reader,
  reassemblySwitch,
  relativeTime,
  type Time,
  type Transaction,
  Transactions,
  u32,
  variant,
  YES_NO,
} from '@dorsal/epan';
import { authFields, readAuthentication } from './authentication.ts';
import { gssFields } from './gss.ts';
import { versionField } from './program.ts';
import { type Call, PROGRAM_TABLE, PROGRAMS, procedureName, programName } from './programs.ts';
import { xdrFields } from './xdr.ts';

/** What statistics are told of each reply. */
export interface Reply {
  readonly program: number;
  readonly programName: string;
  readonly version: number;
  readonly index: number;
  readonly procedure: string;
  readonly elapsed: Time;
}

const PORTMAP_PORT = 111;
const RPC_VERSION = 2;
const Kind = { call: 0, reply: 1 } as const;
const KINDS = ['Call', 'Reply'];
const Outcome = { accepted: 0, success: 0, programMismatch: 2, rpcMismatch: 0 } as const;
const MARK_SIZE = 4;
const LAST_FRAGMENT = 0x80000000;
const LENGTH_BITS = 0x7fffffff;
const LONGEST_FRAGMENT = 4 << 20;

const f = fields('rpc', {
  lastfrag: flag('Last Fragment', LAST_FRAGMENT, YES_NO),
  fraglen: u32('Fragment Length', { mask: LENGTH_BITS }),
  xid: u32('XID', { base: 'hex_dec' }),
  msgtyp: u32('Message Type', { labels: KINDS }),
  version: u32('RPC Version'),
  program: u32('Program', { format: (number) => `${programName(number)} (${number})` }),
  procedure: u32('Procedure'),
  replystat: u32('Reply State', { labels: ['accepted', 'denied'] }),
  state_accept: u32('Accept State', {
    labels: [
      'RPC executed successfully',
      "remote hasn't exported program",
      "remote can't support version #",
      "program can't support procedure",
      "procedure can't decode params",
      'system errors like memory allocation failure',
    ],
  }),
  state_reject: u32('Reject State', { labels: ['RPC_MISMATCH', 'AUTH_ERROR'] }),
  state_auth: u32('Auth State', {
    labels: {
      1: 'bad credential (seal broken)',
      2: 'client must begin new session',
      3: 'bad verifier (seal broken)',
      4: 'verifier expired or replayed',
      5: 'rejected for security reasons',
      13: 'GSS credential problem',
      14: 'GSS context problem',
    },
  }),
  'version.min': u32('RPC Version (Minimum)'),
  'version.max': u32('RPC Version (Maximum)'),
  'programversion.min': u32('Program Version (Minimum)'),
  'programversion.max': u32('Program Version (Maximum)'),
  reqframe: frameNumber('Request Frame', { label: (frame) => `The reply to this request is in frame ${frame}` }),
  repframe: frameNumber('Reply Frame', { label: (frame) => `This is a reply to a request in frame ${frame}` }),
  time: relativeTime('Time from request', { generated: true }),
  dup: none('Duplicate Call/Reply'),
  'call.dup': frameNumber('Duplicate to the call in', { generated: false }),
  'reply.dup': frameNumber('Duplicate to the reply in', { generated: false }),
  continuation_data: bytes('Continuation data'),
  fragment_data: bytes('Fragment Data'),
  fragments: none('RPC Fragments'),
  fragment: frameNumber('RPC Fragment'),
  'fragment.count': u32('Fragment count'),
  'reassembled.length': u32('Reassembled RPC length'),
  reply: event<Reply>('Reply to a call'),
});

declare module '@dorsal/epan' {
  interface Events {
    'rpc.reply': typeof f.reply;
  }
}

const transactions = new Transactions<Call>('rpc');
const records = new Fragments('rpc', {
  source: 'Defragmented',
  fields: { list: f.fragments, piece: f.fragment, count: f['fragment.count'], length: f['reassembled.length'] },
});

function isCall(r: Reader, at: number): boolean {
  return r.u32At(at + 4) === Kind.call && r.u32At(at + 8) === RPC_VERSION && r.u32At(at + 12) in PROGRAMS;
}

function isMessage(r: Reader, at: number): boolean {
  return isCall(r, at) || (r.u32At(at + 4) === Kind.reply && r.u32At(at + 8) <= 1);
}

function announce(p: Packet, { program, version, procedure }: Call, kind: string): void {
  p.column?.set(programName(program));
  const name = procedureName(program, version, procedure);
  // Version 4 of NFS has one procedure, so its operations are named instead.
  p.info?.append(`V${version} ${name === 'COMPOUND' ? '' : `${name} `}${kind}`);
}

function handOn(r: Reader, p: Packet, call: Call, isReply: boolean): void {
  p.root?.setLength(r.pos);
  if (!p.dispatch(PROGRAM_TABLE, call.program, r, { ...call, isReply })) p.call('data', r);
}

function dissectCall(r: Reader, p: Packet, xid: number): void {
  r.show(f.version);
  const program = r.read(f.program);
  const version = r.read(versionField.programversion);
  const procedure = r.read(f.procedure);
  r.last?.setValueLabel(`${procedureName(program, version, procedure)} (${procedure})`);
  const call: Call = { program, version, procedure, memo: {}, protection: 'none' };
  announce(p, call, 'Call');
  const earlier = transactions.find(p, xid);
  if (earlier) {
    p.info?.prepend(`[RPC retransmission of #${earlier.requestFrame}]`);
    r.add(f.dup, undefined);
    r.add(f['call.dup'], earlier.requestFrame);
  }
  const transaction = earlier ?? transactions.request(p, xid, call);
  const responseFrame = transaction.answeredIn(p);
  if (responseFrame) {
    r.add(f.reqframe, responseFrame);
    p.info?.append(` (Reply In ${responseFrame})`);
  }
  call.protection = readAuthentication(r, p, 'Credentials');
  readAuthentication(r, p, 'Verifier');
  handOn(r, p, call, false);
}

function recallCall(r: Reader, p: Packet, { data: call, requestFrame }: Transaction<Call>): void {
  const { program, version, procedure } = call;
  announce(p, call, `Reply (Call In ${requestFrame})`);
  r.add(f.program, program)?.generated();
  r.add(versionField.programversion, version)?.generated();
  r.add(f.procedure, procedure)
    ?.generated()
    .setValueLabel(`${procedureName(program, version, procedure)} (${procedure})`);
}

function linkReply(r: Reader, p: Packet, transaction: Transaction<Call>): void {
  const {
    data: { program, version, procedure },
    responseFrame,
    requestTime,
  } = transaction;
  transaction.showRequest(r, p, f.repframe, f.time);
  if (responseFrame !== p.number) {
    p.info?.prepend(`[RPC duplicate of #${responseFrame}]`);
    r.add(f.dup, undefined);
    r.add(f['reply.dup'], responseFrame);
  }
  if (!p.wants(f.reply)) return;
  const elapsed = p.time.minus(requestTime);
  p.emit(f.reply, {
    program,
    programName: programName(program),
    version,
    index: procedure,
    procedure: procedureName(program, version, procedure),
    elapsed,
  });
}

function dissectReply(r: Reader, p: Packet, xid: number): void {
  const transaction = transactions.response(p, xid);
  if (transaction) recallCall(r, p, transaction);
  else p.info?.append('Reply');
  const state = r.read(f.replystat);
  if (transaction) linkReply(r, p, transaction);
  if (state !== Outcome.accepted) {
    if (r.read(f.state_reject) === Outcome.rpcMismatch) r.showAll(f['version.min'], f['version.max']);
    else r.show(f.state_auth);
    return;
  }
  readAuthentication(r, p, 'Verifier');
  const outcome = r.read(f.state_accept);
  if (outcome === Outcome.programMismatch) r.showAll(f['programversion.min'], f['programversion.max']);
  else if (outcome === Outcome.success && transaction) handOn(r, p, transaction.data, true);
}

function dissectMessage(r: Reader, p: Packet): void {
  const xid = r.read(f.xid);
  const kind = r.read(f.msgtyp);
  p.root?.append(`, Type:${KINDS[kind] ?? kind} XID:${hex(xid, 8)}`);
  if (kind === Kind.call) dissectCall(r, p, xid);
  else if (kind === Kind.reply) dissectReply(r, p, xid);
}

const prefs = preferences('rpc', { desegment_rpc_over_tcp: reassemblySwitch() });

/** Remote procedure calls of the Open Network Computing suite, RFC 5531. */
export const rpc = protocol({
  name: 'rpc',
  title: 'Remote Procedure Call',
  column: 'RPC',
  fields: [f, versionField, authFields, gssFields, xdrFields],
  preferences: prefs,
  joins: { 'udp.port': [PORTMAP_PORT] },
  heuristics: { udp: { name: 'rpc_udp', priority: 80, test: (r) => isCall(r, 0), sticky: true } },
  tables: [PROGRAM_TABLE],
  calls: ['gss-api', 'data'],
  accepts: (r) => isMessage(r, 0),
  dissect: dissectMessage,
});

function dissectFragment(r: Reader, p: Packet): void {
  const isLast = r.u32At() >= LAST_FRAGMENT;
  p.openRoot(r, r.captured);
  r.group('', MARK_SIZE)?.setLabel(
    `Fragment header: ${isLast ? 'Last fragment, ' : ''}${count(r.length - MARK_SIZE, 'byte')}`,
  );
  r.showBits(f.lastfrag, f.fraglen);
  r.close();
  if (!p.flow || (isLast && !records.find(p))) return void dissectMessage(r, p);
  const record = records.of(p);
  record.add(p, r.read(f.fragment_data));
  if (isLast) return void dissectMessage(record.finish(p), p);
  p.root?.append(' Fragment');
  p.info?.append('Fragment');
}

const SHORTEST_RECORD = 20;

function startsFragment(r: Reader, p: Packet): boolean {
  if ((r.u32At() & LENGTH_BITS) > LONGEST_FRAGMENT) return false;
  if (records.find(p)) return true;
  // Without reassembly, a few bytes are most likely the end of the record before.
  return r.available < SHORTEST_RECORD ? !r.isFragment : isMessage(r, r.pos + MARK_SIZE);
}

/** The same in a stream, where each record is one or more fragments after their lengths. */
export const rpcOverTcp = variant(rpc, {
  name: 'rpc.tcp',
  column: undefined,
  ownRoot: true,
  joins: { 'tcp.port': [PORTMAP_PORT] },
  heuristics: {
    tcp: {
      name: 'rpc_tcp',
      priority: -10,
      test: (r) => (r.u32At(0) & LENGTH_BITS) <= LONGEST_FRAGMENT && isCall(r, MARK_SIZE),
      sticky: true,
    },
  },
  dissect(r, p) {
    obeySwitch(r, p, prefs.desegment_rpc_over_tcp);
    while (r.remaining > 0) {
      if (r.available < MARK_SIZE && r.waitFor()) return;
      const isFragment = startsFragment(r, p);
      const length = MARK_SIZE + (r.u32At() & LENGTH_BITS);
      if (isFragment && r.available < length && r.waitFor(length - r.available)) return;
      p.column?.set('RPC');
      if (r.pos === 0) p.info?.clear();
      else p.info?.append('  ; ');
      if (!isFragment) {
        p.openRoot(r);
        p.info?.append('Continuation');
        r.show(f.continuation_data);
        return;
      }
      const fragment = r.take(length);
      fragment.stream = undefined;
      if (!p.isolate(fragment, dissectFragment)) return;
    }
  },
});
