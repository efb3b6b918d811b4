import { eachLine, type Line, lineAt, type Packet, printable, protocol, type Reader, upgradeFlow } from '@dorsal/epan';
import { credentialFields } from '../../shared/credentials.ts';
import { isToServer, lineLabel, replyCode, type Span, splitWord, textOf } from '../../shared/text-protocol.ts';
import { readExtendedPassive, readExtendedPort, readHostAndPort } from './endpoints.ts';
import { f } from './fields.ts';
import { changeDirectory, type FtpSession, finalTransfer, sessions, type Transfer, updateTransfer } from './session.ts';

const Reply = { passive: 227, extendedPassive: 229, securityAgreed: 234, done: 250, pathName: 257 } as const;
const QUOTED_PATH = /^"((?:[^"]|"")*)"/;

function readCommand(r: Reader, p: Packet, line: Line, session: FtpSession): void {
  const [word, argument] = splitWord(r, line);
  if (word.length === 0) return;
  const command = r.readAt(f['request.command'], word.start, word.length);
  session.lastCommand = textOf(r, line);
  updateTransfer(p, session.transfer, (transfer) => {
    transfer.command ??= { text: session.lastCommand, frame: p.number };
  });
  if (argument.length === 0) return;
  const value = r.readAt(f['request.arg'], argument.start, argument.length);
  if (command === 'PORT') readHostAndPort(r, p, argument, 'PORT');
  else if (command === 'EPRT') readExtendedPort(r, argument);
  else if (command === 'USER') session.user = { name: value, frame: p.number };
  else if (command === 'PASS') {
    const { name = '', frame = 0 } = session.user ?? {};
    p.emit(credentialFields.credential, { protocol: 'FTP', user: name, info: `Username in packet: ${frame}` });
  }
}

function followDirectory(r: Reader, code: number, text: Span, session: FtpSession): void {
  const { lastCommand, directory } = session;
  if (code === Reply.done && lastCommand.startsWith('CWD ')) {
    session.directory = changeDirectory(directory, lastCommand.slice('CWD '.length));
  } else if (code === Reply.done && lastCommand === 'CDUP') {
    session.directory = changeDirectory(directory, '..');
  } else if (code === Reply.pathName && /^X?PWD/.test(lastCommand)) {
    const path = QUOTED_PATH.exec(textOf(r, text))?.[1];
    if (path === undefined) r.expert(f['response.pwd.invalid']);
    else session.directory = path.replaceAll('""', '"');
  }
}

function readReply(r: Reader, p: Packet, line: Line, session: FtpSession): void {
  const code = replyCode(r, line);
  const skipped = code === undefined ? 0 : Math.min(4, line.length);
  const text = { start: skipped, length: line.length - skipped };
  if (code !== undefined) r.add(f['response.code'], code, 0, 3);
  if (text.length > 0) r.showAt(f['response.arg'], text.start, text.length);
  if (code === Reply.passive && text.length > 0) readHostAndPort(r, p, text, 'PASV');
  else if (code === Reply.extendedPassive && text.length > 0) readExtendedPassive(r, p, text);
  else if (code === Reply.securityAgreed && session.lastCommand.startsWith('AUTH TLS')) upgradeFlow(p, 'tls', 'ftp');
  else if (code !== undefined) followDirectory(r, code, text, session);
}

/** What only the second pass knows: the data that a command or an announcement led to. */
function showOutcome(r: Reader, p: Packet, { command, setupFrame, first, last, frames, bytes }: Transfer): void {
  if (command && setupFrame === p.number) {
    r.add(f.command, command.text);
    r.add(f['command-frame'], command.frame);
  }
  if (command?.frame !== p.number) return;
  r.add(f['command-response.frames'], frames);
  r.add(f['command-response.bytes'], bytes);
  r.add(f['command-response.first-frame-num'], first?.frame ?? 0);
  r.add(f['command-response.last-frame-num'], last?.frame ?? 0);
  if (first && last && frames > 1) {
    const milliseconds = Math.floor(last.time.nanosecondsSince(first.time) / 1e6);
    r.add(f['command-response.duration'], Math.max(milliseconds, 0));
    r.add(f['command-response.bitrate'], milliseconds > 0 ? Math.floor((bytes * 8) / milliseconds) : 0);
  }
  r.add(f['setup-frame'], setupFrame);
}

/** The control connection of the File Transfer Protocol, RFC 959 and RFC 2428. */
export const ftp = protocol({
  name: 'ftp',
  title: 'File Transfer Protocol (FTP)',
  column: 'FTP',
  ownRoot: true,
  fields: [f, credentialFields],
  joins: { 'tcp.port': [21], 'tls.port': [] },
  calls: ['tls'],
  setsUp: ['ftp-data'],
  // The second pass tells how much data a command led to.
  needs: ['ftp-data'],
  dissect(r, p) {
    const session = sessions.of(p);
    const isRequest = isToServer(p);
    const line = lineAt(r);
    p.openRoot(r, r.available);
    p.info?.set(`${isRequest ? 'Request' : 'Response'}: ${printable(textOf(r, line))}`);
    r.add(f.request, isRequest);
    r.add(f.response, !isRequest);
    r.group('', line.next)?.setLabel(lineLabel(r, line));
    (isRequest ? readCommand : readReply)(r, p, line, session);
    r.close();
    eachLine(r.seek(line.next), (more) => r.note('', more.start, more.next - more.start)?.setLabel(lineLabel(r, more)));
    r.close();
    r.add(f['current-working-directory'], session.directory);
    const transfer = p.isSecondPass && session.transfer !== undefined && finalTransfer(p, session.transfer);
    if (transfer) showOutcome(r, p, transfer);
  },
});
