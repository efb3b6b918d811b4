/** The text export of Tektronix K12 analysers: a rule, a line with time and link type, and a line of hex bytes. */

import { Encap } from '../../encaps.ts';
import type { CaptureRecord } from '../../record.ts';
import type { LegacyFormat } from './format.ts';
import type { Input } from './input.ts';
import { MICROSECOND, MILLISECOND, setTime } from './time.ts';

const RULE = '+---------+---------------+----------+';
const HEADING = /^(\d\d):(\d\d):(\d\d),(\d{3}),(\d{3})\s+(\S+)/;
const BYTES = /^\|0\s+\|((?:[0-9a-f]{2}\|)*)$/i;
const NEWLINE = '\r\n';
/** The text has no date. This is the day that the reference gives it: 1 January 2000, in Central Europe. */
const MIDNIGHT = 946_681_200;
/** Enough for the largest packet, in UTF-16. */
const LONGEST_LINE = 1 << 21;
const USUAL_LINE = 1 << 10;
const [LF, CR] = [0x0a, 0x0d];

const LINK_TYPES = new Map<string, number>([
  ['ETHER', Encap.ether],
  ['HDLC', Encap.chdlc],
  ['MTP-L2', Encap.mtp2],
]);
const LINK_NAMES = new Map([...LINK_TYPES].map(([name, encap]) => [encap, name]));

/** All that counts is ASCII, so dropping the other bytes copes with UTF-16 and byte-order marks. */
function plainText(bytes: Buffer): string {
  return bytes.toString('latin1').replace(/[^ -~\t\r\n]/g, '');
}

function recognizes(start: Buffer): boolean {
  const lines = plainText(start).split(/\s*[\r\n]\s*/);
  const rule = lines.findIndex((line) => line.trim() === RULE);
  return rule >= 0 && HEADING.test(lines[rule + 1] ?? '');
}

function readLine(input: Input): string {
  for (let window = USUAL_LINE; window <= LONGEST_LINE; window *= 2) {
    const bytes = input.peek(window);
    const end = bytes.findIndex((byte) => byte === LF || byte === CR);
    if (end >= 0 || bytes.length < window) return plainText(input.take(end < 0 ? bytes.length : end + 1)).trim();
  }
  throw input.damaged('a line is longer than any packet');
}

function readBytes(input: Input): Buffer {
  let line = '';
  while (line === '' && !input.atEnd()) line = readLine(input);
  const hex = BYTES.exec(line)?.[1];
  if (hex === undefined) throw input.atEnd() ? input.cutShort() : input.damaged('a time is not followed by hex bytes');
  return Buffer.from(hex.replaceAll('|', ''), 'hex');
}

function readPacket(input: Input, record: CaptureRecord): boolean {
  let heading: RegExpExecArray | null = null;
  while (!heading && !input.atEnd()) heading = HEADING.exec(readLine(input));
  if (!heading) return false;
  const [hour, minute, second, millisecond, microsecond] = heading.slice(1).map(Number);
  const linkType = heading[6];
  record.buffer = readBytes(input);
  record.start = 0;
  record.length = record.capturedLength = record.buffer.length;
  const encap = LINK_TYPES.get(linkType);
  if (encap === undefined) throw input.unsupported(`link type ${linkType}`);
  record.encap = encap;
  setTime(record, MIDNIGHT + hour * 3600 + minute * 60 + second, millisecond * MILLISECOND + microsecond * MICROSECOND);
  return true;
}

function packetText({ seconds, nanoseconds, encap, buffer, start, capturedLength }: CaptureRecord): string {
  const clock = new Date(seconds * 1000).toISOString().replace(/.*T|\..*/g, '');
  const digits = String(nanoseconds).padStart(9, '0');
  const heading = `${clock},${digits.slice(0, 3)},${digits.slice(3, 6)}   ${LINK_NAMES.get(encap)}`;
  const bytes = buffer.toString('hex', start, start + capturedLength).replace(/../g, '$&|');
  return [RULE, heading, `|0   |${bytes}`, NEWLINE].join(NEWLINE);
}

export const k12text: LegacyFormat = {
  name: 'k12text',
  title: 'K12 text file',
  extensions: ['txt'],
  recognizes,
  open: (input) => ({ encap: Encap.perPacket, precision: 9, next: (record) => readPacket(input, record) }),
  encaps: [...LINK_TYPES.values(), Encap.perPacket],
  create: (sink) => ({ write: (record) => sink.write(Buffer.from(packetText(record), 'latin1')) }),
};
