import { fields, type Packet, protocol, type Reader, string, u8, upgradeFlow } from '@dorsal/epan';
import { isToServer } from '../../shared/text-protocol.ts';
import { OPTIONS, optionFields, readSubnegotiation, START_TLS } from './options.ts';

/** "Interpret as command". Twice, it is a byte of data. */
const IAC = 0xff;
const SUBOPTION = 250;
const LF = 0x0a;
const CR = 0x0d;

const COMMANDS: Readonly<Record<number, string>> = {
  236: 'End of File',
  237: 'Suspend Current Process',
  238: 'Abort Process',
  239: 'End of Record',
  240: 'Suboption End',
  241: 'No Operation',
  242: 'Data Mark',
  243: 'Break',
  244: 'Interrupt Process',
  245: 'Abort Output',
  246: 'Are You There?',
  247: 'Escape Character',
  248: 'Erase Line',
  249: 'Go Ahead',
  250: 'Suboption',
  251: 'Will',
  252: "Won't",
  253: 'Do',
  254: "Don't",
};

const optionName = (option: number): string => OPTIONS[option] ?? '<unknown option>';

const f = fields('telnet', {
  cmd: u8('Command', { labels: COMMANDS }),
  subcmd: u8('Subcommand', { format: optionName }),
  data: string('Data'),
});

/** Where the next command starts, or the data ends. */
function nextCommand(r: Reader): number {
  let at = r.indexOf(IAC);
  while (at >= 0 && at + 1 < r.captured && r.u8At(at + 1) === IAC) at = r.indexOf(IAC, at + 2);
  return at < 0 ? r.captured : at;
}

/** Lines end with LF, or with CR and NUL. */
function showText(r: Reader, end: number): void {
  for (let at = r.pos; at < end; at++) {
    const byte = r.u8At(at);
    if (at + 1 === end || byte === LF || (byte === 0 && at > r.pos && r.u8At(at - 1) === CR))
      r.show(f.data, at + 1 - r.pos);
  }
}

function unescaped(r: Reader, p: Packet): Reader {
  if (r.indexOf(IAC) < 0) return r;
  const bytes = Buffer.from(r.text(r.length, 'latin1').replaceAll('\xff\xff', '\xff'), 'latin1');
  return p.addSource('Unpacked Telnet Option', bytes);
}

function readCommand(r: Reader, p: Packet): void {
  const item = r.group();
  const command = r.skip(1).read(f.cmd);
  item?.setLabel(COMMANDS[command] ?? '<unknown command>');
  if (command >= SUBOPTION) {
    const option = r.u8At();
    item?.append(` ${optionName(option)}`);
    r.enter(r.show(f.subcmd));
    const length = command === SUBOPTION ? nextCommand(r) - r.pos : 0;
    if (length > 0) readSubnegotiation(unescaped(r.take(length), p), option);
    if (length > 0 && option === START_TLS && isToServer(p)) upgradeFlow(p, 'tls', 'telnet');
    r.close();
  }
  r.close();
}

/** Telnet, RFC 854, with its option negotiation. */
export const telnet = protocol({
  name: 'telnet',
  title: 'Telnet',
  column: 'TELNET',
  fields: [f, optionFields],
  joins: { 'tcp.port': [23] },
  calls: ['tls'],
  dissect(r, p) {
    p.info?.set('Telnet Data ...');
    while (r.available > 0) {
      showText(r, nextCommand(r));
      if (r.available > 0) readCommand(r, p);
    }
  },
});
