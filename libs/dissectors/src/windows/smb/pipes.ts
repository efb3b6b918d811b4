/** What a transaction carries to a mailslot or a named pipe. */
import { fields, protocol, type Reader, string, u16 } from '@dorsal/epan';
import { f as smb } from './fields.ts';
import { file } from './file-fields.ts';
import { PIPE_PROTOCOLS } from './files.ts';
import { flags } from './flags.ts';
import { type Message, recallHandle } from './message.ts';
import { offerToPipe, SMB_PIPE } from './pipe-data.ts';

/** Passed with the transaction's data. */
export interface Carried {
  readonly message: Message;
  readonly setup: Reader;
  readonly parameters: Reader;
  readonly name: string;
}

const f = fields('mailslot', {
  opcode: u16('Opcode', { labels: { 1: 'Write Mail Slot' } }),
  priority: u16('Priority'),
  class: u16('Class', { labels: { 1: 'Reliable', 2: 'Unreliable & Broadcast' } }),
  size: u16('Size'),
  name: string('Mailslot Name'),
});

function listenerOf(name: string): string {
  if (name === '\\MAILSLOT\\BROWSE') return 'browser';
  return /^\\MAILSLOT\\(NET|TEMP\\NETLOGON|MSSP)/.test(name) ? 'smb_netlogon' : 'data';
}

export const LANMAN_PIPE = '\\PIPE\\LANMAN';

declare module '@dorsal/epan' {
  interface CallData {
    mailslot: Carried;
    smb_pipe: Carried;
  }
}

/** The remote mailslot protocol, MS-MAIL. */
export const mailslot = protocol({
  name: 'mailslot',
  title: 'SMB MailSlot Protocol',
  column: 'SMB Mailslot',
  fields: f,
  unlisted: true,
  calls: ['browser', 'smb_netlogon', 'data'],
  dissect(r, p, { setup, name }) {
    const words = setup.windowAt(0, setup.length);
    const opcode = words.read(f.opcode);
    p.info?.set(opcode === 1 ? 'Write Mail Slot' : `Unknown opcode: ${opcode}`);
    words.showAll(f.priority, f.class);
    // The transaction's byte count follows its setup words.
    words.add(f.size, setup.buffer.readUInt16LE(setup.base + setup.length), setup.length, 2);
    words.add(f.name, name, setup.length + 2, name.length + 1);
    p.call(listenerOf(name.toUpperCase()), r);
  },
});

const FUNCTIONS: Readonly<Record<number, string>> = {
  1: 'SetNmPHandState',
  17: 'RawReadNmPipe',
  33: 'QNmPHandState',
  34: 'QNmPipeInfo',
  35: 'PeekNamedPipe',
  38: 'TransactNmPipe',
  49: 'RawWriteNmPipe',
  83: 'WaitNamedPipe',
  84: 'CallNamedPipe',
};

const pipeFields = fields('smb_pipe', { function: u16('Function', { base: 'hex', labels: FUNCTIONS }) });

/** Transactions on a named pipe, MS-CIFS section 2.2.5. */
export const smbPipe = protocol({
  name: 'smb_pipe',
  title: 'SMB Pipe Protocol',
  column: 'SMB Pipe',
  fields: [pipeFields, SMB_PIPE.fields, smb, file, flags],
  unlisted: true,
  guesses: [PIPE_PROTOCOLS],
  calls: ['lanman', 'data'],
  dissect(r, p, { message, name, parameters }) {
    const { request, isResponse, connection } = message;
    if (name.toUpperCase() === LANMAN_PIPE) {
      r.little = true;
      return void p.call('lanman', parameters, { request, isResponse, data: r });
    }
    if (request.subcommand === undefined) return void p.call('data', r);
    r.add(pipeFields.function, request.subcommand);
    p.info?.set(`${FUNCTIONS[request.subcommand] ?? 'Unknown function'} ${isResponse ? 'Response' : 'Request'}`);
    recallHandle(message, isResponse);
    if (!offerToPipe(r, p, connection.files.get(request.fid ?? -1))) p.call('data', r);
  },
});
