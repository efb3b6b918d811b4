/** What protocols of commands and replies in lines of text have in common. */
import { type Line, type Packet, printable, type Reader } from '@dorsal/epan';

const SPACE = 0x20;

/** A run of bytes, by its offset in the reader. */
export interface Span {
  readonly start: number;
  readonly length: number;
}

/** Whether the packet goes to the port by which its protocol was found. */
export function isToServer(p: Packet): boolean {
  if (typeof p.matchedKey === 'number') return p.matchedKey === p.dstPort;
  // ALPN chose the protocol, and names no port.
  return p.dispatcher.current?.facts.joins['tls.port']?.includes(p.dstPort) ?? false;
}

export function textOf(r: Reader, { start, length }: Span): string {
  return r.textAt(start, length, 'utf8');
}

/** The line with its end, as a label shows it. */
export function lineLabel(r: Reader, { start, next }: Line): string {
  return printable(r.textAt(start, next - start, 'utf8'));
}

/** The first word of a span, and what follows the spaces after it. */
export function splitWord(r: Reader, { start, length }: Span): [word: Span, rest: Span] {
  const end = start + length;
  const space = r.indexOf(SPACE, start, end);
  const wordEnd = space < 0 ? end : space;
  let rest = wordEnd;
  while (rest < end && r.u8At(rest) === SPACE) rest++;
  return [
    { start, length: wordEnd - start },
    { start: rest, length: end - rest },
  ];
}

/** The number with which a reply starts, if it starts with three digits. */
export function replyCode(r: Reader, { start, length }: Span): number | undefined {
  const digits = length >= 3 ? r.textAt(start, 3) : '';
  return /^\d{3}$/.test(digits) ? Number(digits) : undefined;
}
