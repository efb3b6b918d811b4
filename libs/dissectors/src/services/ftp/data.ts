import {
  event,
  expecting,
  fields,
  frameNumber,
  groupState,
  type Packet,
  printable,
  protocol,
  type Reader,
  string,
} from '@dorsal/epan';
import type { TransferredFile } from '../../shared/transferred-file.ts';
import { type Transfer, updateTransfer } from './session.ts';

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
const connections = groupState('ftp-data', (_, p) => ({ transfer: expecting(p.expectation, 'ftp-data')?.data }), 32);

function countSegment(r: Reader, p: Packet): Readonly<Transfer> | undefined {
  return updateTransfer(p, connections.of(p).transfer, (transfer) => {
    transfer.last = { frame: p.number, time: p.time };
    transfer.first ??= transfer.last;
    transfer.frames++;
    transfer.bytes += r.length;
  });
}

function showTransfer(r: Reader, p: Packet, { setupFrame, method, command, directory }: Transfer): void {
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
    const transfer = countSegment(r, p);
    if (transfer) showTransfer(r, p, transfer);
    if (/^[ -~\t\r\n]*$/.test(r.textAt(0, Math.min(SAMPLE, r.captured)))) p.call('data-text-lines', r, {});
  },
});
