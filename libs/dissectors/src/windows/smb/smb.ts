import { hex, type Packet, printable, protocol, type Reader, type Transaction, Transactions } from '@dorsal/epan';
import { controlFields } from '../nt/control-codes.ts';
import { dfsFields } from '../nt/dfs.ts';
import { securityFields } from '../nt/security-descriptor.ts';
import { Status, statusName } from '../nt/status.ts';
import { CORE_COMMANDS, coreFields } from './core-commands.ts';
import { FILE_TIMES, SERVER_TIME } from './dos-time.ts';
import { COMMANDS, f, NO_COMMAND } from './fields.ts';
import * as files from './file-commands.ts';
import { file } from './file-fields.ts';
import { fileEvents, PIPE_PROTOCOLS } from './files.ts';
import { flags } from './flags.ts';
import { levelFields, t as trans2Fields } from './levels.ts';
import {
  type Command,
  connections,
  type Message,
  type Request,
  recallHandle,
  showFailedOpening,
  showLayout,
} from './message.ts';
import { NT_FUNCTIONS, ntTransactionFields } from './nt-transactions.ts';
import { SMB_PIPE } from './pipe-data.ts';
import { echo, negotiate, sessionSetup, treeConnect } from './session.ts';
import { SUBCOMMANDS } from './trans2.ts';
import {
  ntTrans,
  recallFunction,
  recallSubcommand,
  secondary,
  trans,
  trans2,
  transactionFields,
} from './transactions.ts';
import { unixFields } from './unix.ts';

const Code = {
  makeDirectory: 0,
  removeDirectory: 1,
  remove: 6,
  rename: 7,
  locking: 0x24,
  trans: 0x25,
  trans2: 0x32,
  treeConnect: 0x75,
  ntTrans: 0xa0,
  ntCreate: 0xa2,
  ntCancel: 0xa4,
} as const;

/** Their responses repeat the names of their requests. */
const NAMING_COMMANDS: readonly number[] = [Code.makeDirectory, Code.removeDirectory, Code.remove, Code.rename];

const BODIES: Readonly<Record<number, Command>> = {
  ...CORE_COMMANDS,
  [Code.makeDirectory]: files.directory,
  [Code.removeDirectory]: files.directory,
  4: files.close,
  5: files.flush,
  [Code.remove]: files.remove,
  [Code.rename]: files.rename,
  8: files.queryInformation,
  9: files.setInformation,
  16: files.directory,
  [Code.locking]: files.locking,
  [Code.trans]: trans,
  38: secondary,
  43: echo,
  45: files.open,
  46: files.read,
  47: files.write,
  [Code.trans2]: trans2,
  51: secondary,
  52: files.findClose,
  114: negotiate,
  115: sessionSetup,
  116: { isChained: true },
  [Code.treeConnect]: treeConnect,
  [Code.ntTrans]: ntTrans,
  [Code.ntCreate]: files.ntCreate,
  165: files.ntRename,
};

const HEADER_SIZE = 32;
const At = {
  command: 4,
  status: 5,
  errorCode: 7,
  flags: 9,
  flags2: 10,
  treeId: 24,
  processId: 26,

  multiplexId: 30,
} as const;
const RESPONSE = 0x80;
const Flag2 = { ntStatus: 0x4000, unicode: 0x8000 } as const;

/** By class, then by code. */
const DOS_ERRORS: Readonly<Record<number, Readonly<Record<number, string>>>> = {
  0: { 0: 'No Error' },
  1: {
    1: 'Invalid function (or system call)',
    2: 'File not found (pathname error)',
    3: 'Directory not found',
    4: 'Too many open files',
    5: 'Access denied',
    6: 'Invalid file handle',
    12: 'Invalid open mode',
    18: 'No more files found in file search',
    32: 'Share mode on file conflict with open mode',
    80: 'File in operation already exists',
  },
  2: {
    1: 'Non specific error code',
    2: 'Bad password',
    4: 'Access denied',
    5: 'Invalid TID',
    6: 'Invalid network name',
    91: 'Bad userid',
  },
};

const transactions = new Transactions<Request>('smb.requests');

function errorText(r: Reader): string {
  if (r.u16At(At.flags2) & Flag2.ntStatus) return statusName(r.u32At(At.status));
  const code = r.u16At(At.errorCode);
  return DOS_ERRORS[r.u8At(At.status)]?.[code] ?? `Unknown error (${hex(code)})`;
}

function reportServiceTime(
  r: Reader,
  p: Packet,
  { requestTime, data: { subcommand = 0 } }: Transaction<Request>,
): void {
  const command = r.u8At(At.command);
  const elapsed = p.time.minus(requestTime);
  if (command === Code.trans2)
    p.emit(f.service_time, {
      table: 'Transaction2 Commands',
      index: subcommand,
      procedure: SUBCOMMANDS[subcommand]?.name ?? '',
      elapsed,
    });
  else if (command === Code.ntTrans)
    p.emit(f.service_time, {
      table: 'NT Transaction Sub-Commands',
      index: subcommand,
      procedure: NT_FUNCTIONS[subcommand]?.name ?? '',
      elapsed,
    });
  else p.emit(f.service_time, { index: command, procedure: COMMANDS[command] ?? '', elapsed });
}

/** Pairs the message with its request or its response, and returns what is kept of the request. */
function match(r: Reader, p: Packet, isResponse: boolean): Request {
  const key = r.u16At(At.processId) * 0x10000 + r.u16At(At.multiplexId);
  const command = r.u8At(At.command);
  if (!isResponse) {
    if (p.transport !== 'tcp' || BODIES[command] === secondary || command === Code.ntCancel) return {};
    const transaction = transactions.request(p, key, {});
    transaction.showResponseFrame(r, p, f.response_in);
    return transaction.data;
  }
  const transaction = transactions.response(p, key);
  if (!transaction) return {};
  transaction.showRequest(r, p, f.response_to, f.time);
  reportServiceTime(r, p, transaction);
  return transaction.data;
}

function showTreeId({ r, p, connection, request, treeId, isResponse }: Message): void {
  if (isResponse && r.u8At(At.command) === Code.treeConnect && request.name !== undefined)
    connection.trees.set(treeId, { path: request.name, frame: p.number });
  const tree = connection.trees.get(treeId);
  const item = r.open(f.tid);
  if (tree) {
    item?.append(`  (${printable(tree.path)})`);
    r.add(f.path, tree.path)?.generated();
    r.add(f['fid.mapped_in'], tree.frame);
  }
  r.skip(2).close();
}

function readHeader(r: Reader, p: Packet): Message {
  r.group('SMB Header', HEADER_SIZE);
  r.show(f.server_component);
  const flags2 = r.u16At(At.flags2);
  const isResponse = (r.u8At(At.flags) & RESPONSE) !== 0;
  const message: Message = {
    r,
    p,
    connection: connections.of(p),
    request: match(r, p, isResponse),
    isResponse,
    isUnicode: (flags2 & Flag2.unicode) !== 0,
    isFailure: r.u32At(At.status) !== 0,
    treeId: r.u16At(At.treeId),
    words: 0,
    end: 0,
  };
  r.show(f.cmd);
  if (flags2 & Flag2.ntStatus) {
    r.show(f.nt_status);
  } else {
    showLayout(r, f.error_class, 1);
    r.show(f.error_code)?.setValueLabel(errorText(r));
  }
  showLayout(r, flags.flags, flags.flags2, f['pid.high'], f.signature, 2);
  showTreeId(message);
  r.showAll(f.pid, f.uid, f.mid);
  r.close();
  return message;
}

/** What a response shows of its request before its own words. */
function recall(message: Message, code: number): void {
  recallHandle(message);
  if (code === Code.trans2) recallSubcommand(message);
  else if (code === Code.ntTrans) recallFunction(message);
  else if (code === Code.locking) files.recallLocks(message);
  else if (NAMING_COMMANDS.includes(code)) files.recallNames(message);
}

/** Reads a command's words and bytes, and returns the command that follows with its offset. */
function readBlocks(message: Message, command: Command | undefined): readonly [code: number, offset: number] {
  const { r, isResponse } = message;
  const body = command?.[isResponse ? 'response' : 'request'];
  message.words = r.read(f.wct);
  const wordsEnd = r.pos + 2 * message.words;
  let next: readonly [number, number] = [NO_COMMAND, 0];
  if (command?.isChained && message.words > 0) {
    const code = r.read(f.andx_command);
    showLayout(r, 1);
    next = [code, r.read(f.andxoffset)];
  }
  const showBytes = message.words > 0 || !isResponse ? body?.(message) : undefined;
  if (!body && r.pos < wordsEnd) r.show(f.word_parameters, wordsEnd - r.pos);
  else if (r.pos < wordsEnd && command !== trans) r.seek(wordsEnd);
  const length = r.read(f.bcc);
  message.end = Math.min(r.pos + length, r.length);
  if (length > 0 && showBytes) showBytes(message);
  if (r.pos < message.end) r.show(showBytes ? f.extra_byte_parameters : f.byte_parameters, message.end - r.pos);
  return next;
}

function dissectCommands(message: Message): void {
  const { r, p, isResponse } = message;
  for (let code = r.u8At(At.command), separator = ''; ; separator = '; ') {
    const title = `${COMMANDS[code] ?? `unknown-${hex(code, 2)}`} ${isResponse ? 'Response' : 'Request'}`;
    p.info?.append(separator ? separator + (COMMANDS[code] ?? title) : title);
    r.group()?.setLabel(`${title} (${hex(code, 2)})`);
    if (isResponse) recall(message, code);
    const [next, offset] = readBlocks(message, BODIES[code]);
    if (code === Code.ntCreate && isResponse && message.words === 0) showFailedOpening(message);
    r.close();
    if (next === NO_COMMAND || offset < r.pos) return;
    code = next;
    r.seek(offset);
  }
}

/** Server Message Block version 1, MS-CIFS and MS-SMB. */
export const smb = protocol({
  name: 'smb',
  title: 'SMB (Server Message Block Protocol)',
  column: 'SMB',
  fields: [
    f,
    flags,
    file,
    fileEvents,
    transactionFields,
    trans2Fields,
    levelFields,
    coreFields,
    unixFields,
    SERVER_TIME,
    ...FILE_TIMES,
    dfsFields,
    controlFields,
    SMB_PIPE.fields,
    ...ntTransactionFields,
    ...securityFields,
  ],
  heuristics: { netbios: { name: 'smb_netbios', priority: 20, test: (r) => r.startsWith('\xffSMB') } },
  calls: ['gss-api', 'ntlmssp', 'mailslot', 'smb_pipe'],
  guesses: [PIPE_PROTOCOLS],
  dissect(r, p) {
    r.little = true;
    const message = readHeader(r, p);
    dissectCommands(message);
    // A pipe says that it has more with a status that is no failure.
    const hasMore = r.u8At(At.command) === Code.trans && r.u32At(At.status) === Status.bufferOverflow;
    if (message.isResponse && message.isFailure && !hasMore) p.info?.append(`, Error: ${errorText(r)}`);
  },
});
