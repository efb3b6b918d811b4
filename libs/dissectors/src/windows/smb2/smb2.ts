import {
  bytes,
  fields,
  flag,
  hex,
  type Packet,
  printable,
  protocol,
  type Reader,
  Transactions,
  u8,
  u16,
  u32,
} from '@dorsal/epan';
import { controlFields } from '../nt/control-codes.ts';
import { dfsFields } from '../nt/dfs.ts';
import { securityFields } from '../nt/security-descriptor.ts';
import { Status, statusName } from '../nt/status.ts';
import { file } from '../smb/file-fields.ts';
import { fileEvents, PIPE_PROTOCOLS } from '../smb/files.ts';
import { controlDataFields } from './control-data.ts';
import { appleFields, close, create, createFields, leaseFields, oplockBreak } from './create.ts';
import { directoryFields, find, notify } from './directory.ts';
import { COMMANDS, f, HEX, header as h } from './fields.ts';
import { getInfo, informationFields, setInfo } from './information.ts';
import { ioctl, ioctlFields } from './ioctl.ts';
import {
  type Command,
  connections,
  type Message,
  type Request,
  type Session,
  SMB2_PIPE,
  showLayout,
} from './message.ts';
import {
  contextFields,
  empty,
  logoff,
  negotiate,
  sessionFields,
  sessionSetup,
  treeConnect,
  treeDisconnect,
} from './session.ts';
import { flush, lock, read, transferFields, write } from './transfer.ts';

/** In the order of `COMMANDS`. */
const BODIES: readonly Command[] = [
  negotiate,
  sessionSetup,
  logoff,
  treeConnect,
  treeDisconnect,
  create,
  close,
  flush,
  read,
  write,
  lock,
  ioctl,
  empty,
  empty,
  find,
  notify,
  getInfo,
  setInfo,
  oplockBreak,
];

const Magic = { plain: 0xfe, encrypted: 0xfd } as const;
const Flag = { response: 0x1, async: 0x2 } as const;
const At = { status: 8, command: 12, flags: 16, next: 20, messageId: 24, treeId: 36, sessionId: 40 } as const;
const HEADER_SIZE = 64;
const TRANSFORM_HEADER_SIZE = 52;
const ERROR_BODY_SIZE = 9;
const CANCEL = 12;

const e = fields('smb2', {
  'error.context_count': u8('Error Context Count'),
  'error.reserved': u8('Reserved', HEX),
  'error.byte_count': u32('Byte Count'),
  'error.data': bytes('Error Data'),
  'error.min_buf_length': u32('Minimum required buffer length'),
  'header.transform.signature': bytes('Signature', { size: 16 }),
  'header.transform.nonce': bytes('Nonce', { size: 16 }),
  'header.transform.msg_size': u32('Message size'),
  'header.transform.reserved': bytes('Reserved', { size: 2 }),
  'header.transform.flags': u16('Flags', {
    base: 'hex',
    summary: 'set',
    bits: { 'header.transform.flags.encrypted': flag('Encrypted', 1) },
  }),
  'header.transform.enc_data': bytes('Data'),
});

const transactions = new Transactions<Request>('smb2.requests');

function showProtocolId(r: Reader): void {
  r.add(h.protocol_id, r.u32At(0, false), 0, 4);
  r.skip(4);
}

function showSessionId(r: Reader, session: Session | undefined): void {
  const item = r.open(h.sesid);
  if (session?.identity) {
    const { user, domain, host } = session.identity;
    item?.append(printable(` Acct:${user} Domain:${domain} Host:${host}`));
    r.add(h.acct, user);
    r.add(h.domain, domain);
    r.add(h.host, host);
  }
  if (session?.authenticatedIn) r.add(h.auth_frame, session.authenticatedIn);
  r.skip(8).close();
}

function showTreeId(r: Reader, session: Session | undefined): void {
  const tree = session?.trees.get(r.u32At());
  const item = r.open(h.tid);
  if (tree) {
    item?.append(`  ${printable(tree.name)}`);
    r.add(f.tree, tree.name)?.generated();
    r.add(f.share_type, tree.type)?.generated();
    r.add(h.tcon_frame, tree.frame);
  }
  r.skip(4).close();
}

/** Pairs the message with its request or its response, and returns what is kept of the request. */
function match(r: Reader, p: Packet, isResponse: boolean, status: number): Request {
  const id = r.uintAt(At.messageId, 8);
  const command = r.u16At(At.command);
  if (!isResponse) {
    if (command === CANCEL) return {};
    const transaction = transactions.request(p, id, {});
    transaction.showResponseFrame(r, p, h.response_in);
    return transaction.data;
  }
  const transaction = status === Status.pending ? transactions.find(p, id) : transactions.response(p, id);
  if (!transaction) return {};
  transaction.showRequest(r, p, h.response_to, h.time);
  if (status !== Status.pending) {
    transactions.forget(p, id);
    p.emit(h.service_time, {
      index: command,
      procedure: COMMANDS[command] ?? '',
      elapsed: p.time.minus(transaction.requestTime),
    });
  }
  return transaction.data;
}

function readHeader(r: Reader, p: Packet): Message {
  r.group('SMB2 Header', HEADER_SIZE);
  showProtocolId(r);
  r.showAll(h.header_len, h['credit.charge']);
  const flags = r.u32At(At.flags);
  const isResponse = (flags & Flag.response) !== 0;
  const status = isResponse ? r.read(h.nt_status) : Status.success;
  if (!isResponse) showLayout(r, h.channel_sequence, 2);
  r.showAll(h.cmd, h[isResponse ? 'credits.granted' : 'credits.requested'], h.flags, h.chain_offset, h.msg_id);
  const connection = connections.of(p);
  const sessionId = r.bigAt(At.sessionId);
  const session = connection.sessions.get(sessionId);
  r.show(flags & Flag.async ? h.aid : h.pid);
  if (!(flags & Flag.async)) showTreeId(r, session);
  showSessionId(r, session);
  r.show(h.signature);
  const request = match(r, p, isResponse, status);
  r.close();
  return { r, p, connection, isResponse, status, sessionId, treeId: r.u32At(At.treeId), request };
}

function showError({ r, status }: Message): void {
  r.showAll(e['error.context_count'], e['error.reserved']);
  const length = r.read(e['error.byte_count']);
  if (status === Status.bufferTooSmall && length === 4) r.show(e['error.min_buf_length']);
  else r.show(e['error.data'], Math.min(Math.max(length, 1), r.remaining));
}

function dissectCommand(r: Reader, p: Packet): void {
  const message = readHeader(r, p);
  const { isResponse, status } = message;
  const number = r.u16At(At.command);
  const body: Command | undefined = BODIES[number];
  const title =
    body?.title?.(message) ??
    `${COMMANDS[number] ?? `unknown-${hex(number, 2)}`} ${isResponse ? 'Response' : 'Request'}`;
  p.info?.append(status === Status.success ? title : `${title}, Error: ${statusName(status)}`);
  r.group('', r.remaining)?.setLabel(`${title} (${hex(number, 2)})`);
  if (!body) return void r.show(f.unknown);
  body.preface?.(message);
  const size = r.read(f.buffer_code);
  if (!isResponse) body.request(message);
  else if (status !== Status.success && !body.alsoWith?.includes(status) && size === ERROR_BODY_SIZE)
    showError(message);
  else body.response?.(message);
  r.close();
}

function dissectEncrypted(r: Reader, p: Packet): void {
  r.group('SMB2 Transform Header', TRANSFORM_HEADER_SIZE);
  showProtocolId(r);
  r.showAll(e['header.transform.signature'], e['header.transform.nonce']);
  const size = r.read(e['header.transform.msg_size']);
  r.showAll(e['header.transform.reserved'], e['header.transform.flags']);
  showSessionId(r, connections.of(p).sessions.get(r.bigAt()));
  r.close();
  p.info?.append('Encrypted SMB3');
  r.group('Encrypted SMB3 data', size);
  r.show(e['header.transform.enc_data'], Math.min(size, r.available));
  r.close();
}

/** Server Message Block versions 2 and 3, MS-SMB2. */
export const smb2 = protocol({
  name: 'smb2',
  title: 'SMB2 (Server Message Block Protocol version 2)',
  fields: [
    h,
    f,
    e,
    file,
    fileEvents,
    sessionFields,
    contextFields,
    createFields,
    leaseFields,
    appleFields,
    directoryFields,
    transferFields,
    ioctlFields,
    controlFields,
    controlDataFields,
    dfsFields,
    SMB2_PIPE.fields,
    ...informationFields,
    ...securityFields,
  ],
  ownRoot: true,
  heuristics: {
    netbios: {
      name: 'smb2_netbios',
      priority: 10,
      test: (r) => r.startsWith('SMB', 1) && (r.u8At(0) === Magic.plain || r.u8At(0) === Magic.encrypted),
    },
  },
  calls: ['gss-api', 'ntlmssp', 'data'],
  needs: ['gss-api', 'ntlmssp'],
  guesses: [PIPE_PROTOCOLS],
  dissect(r, p) {
    r.little = true;
    p.column?.set('SMB2');
    p.info?.clear();
    for (let next = -1; next !== 0 && r.remaining > 0; r.skip(next)) {
      if (r.pos > 0) p.info?.append(';');
      const isEncrypted = r.u8At() === Magic.encrypted;
      next = isEncrypted || r.available < HEADER_SIZE ? 0 : r.u32At(r.pos + At.next);
      const message = r.windowAt(r.pos);
      p.openRoot(message, next || message.captured);
      (isEncrypted ? dissectEncrypted : dissectCommand)(message, p);
      message.close();
    }
  },
});
