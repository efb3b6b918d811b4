import {
  event,
  fields,
  flowState,
  frameNumber,
  type Packet,
  printable,
  protocol,
  type Reader,
  string,
} from '@dorsal/epan';
import type { TransferredFile } from '../../shared/transferred-file.ts';
import type { Transfer } from './session.ts';

const generated = true;

const f = fields('ftp-data', {
  'setup-frame': frameNumber('Setup frame'),
  'setup-method': string('Setup method', { generated }),
  command: string('Command', { generated }),
  'command-frame': frameNumber('Command frame', { generated: false }),
  'current-working-directory': string('Current working directory', { generated }),
  object: event<TransferredFile>('Piece of a file'),
});

declare module '@dorsal/epan' {
  interface Events {
    'ftp-data.object': typeof f.object;
  }
}

/** This much of a segment tells text from other data. */
const SAMPLE = 8;
const FILE_COMMAND = /^(?:RETR|STOR|STOU|APPE) (.+)/;

/** A connection keeps its transfer when the port is announced anew. */
const transfers = flowState(
  (_, p) => ({
    transfer: p.expectation?.slot.facts.name === 'ftp-data' ? (p.expectation.data as Transfer) : undefined,
  }),
  32,
);

function showTransfer(r: Reader, p: Packet, transfer: Transfer): void {
  const { setupFrame, method, command, directory } = transfer;
  transfer.last = { frame: p.number, time: p.time };
  transfer.first ??= transfer.last;
  transfer.frames++;
  transfer.bytes += r.length;
  r.add(f['setup-frame'], setupFrame);
  r.add(f['setup-method'], method);
  p.info?.append(` (${method})`);
  if (command) {
    r.add(f.command, command.text);
    r.add(f['command-frame'], command.frame);
    p.info?.append(` (${printable(command.text)})`);
  }
  r.add(f['current-working-directory'], directory);
  const fileName = p.wants(f.object) ? FILE_COMMAND.exec(command?.text ?? '')?.[1] : undefined;
  if (fileName === undefined) return;
  const body = r.bytesAt(0, r.captured);
  p.emit(f.object, { host: `${p.src}`, contentType: 'FTP file', fileName, body, transfer: setupFrame });
}

/** A data connection of the File Transfer Protocol. */
export const ftpData = protocol({
  name: 'ftp-data',
  title: 'FTP Data',
  column: 'FTP-DATA',
  ownRoot: true,
  fields: f,
  joins: { 'tcp.port': [20] },
  calls: ['data-text-lines'],
  dissect(r, p) {
    p.openRoot(r, r.available)?.append(` (${r.length} bytes data)`);
    p.info?.set(`FTP Data: ${r.length} bytes`);
    r.close();
    const { transfer } = transfers.of(p);
    if (transfer) showTransfer(r, p, transfer);
    if (/^[ -~\t\r\n]*$/.test(r.textAt(0, Math.min(SAMPLE, r.captured)))) p.call('data-text-lines', r, {});
  },
});
