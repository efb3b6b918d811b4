/**
 * A connection written in a line: `open; C len=4; S | C seq=1 len=4 +250`.
 *
 * Each segment names its sender, Client or Server. Its flags are ACK unless given, as in `[S]`, `[FA]` or `[]`.
 * `seq` and `ack` are relative, and by default follow on from all that was sent. `len` bytes are taken from the
 * stream, with the first one changed if it says `altered`. `win` is the window, `opt` the options in hex, `ws` a window
 * scale, `sack` a range, and `+` the milliseconds since the segment before, by default 10. `open` is a handshake.
 * Segments after the bar are reported.
 */
import { expect } from 'vitest';
import { be, CLIENT, extract, hex, join, recordOf, SERVER, type Setup, tcpFrame } from '../../../testing/index.ts';

export interface Stage extends Setup {
  port?: number;
  /** What either side sends. */
  stream?: Buffer;
  /** Both sides' initial sequence number. */
  start?: number;
}

export const PROTOCOLS = 'frame eth ethertype ip tcp dns http data data-text-lines'.split(' ');
const FLAG_LETTERS = 'FSRPAUECN';

export function play(script: string, { port = 9999, stream, start = 1000 }: Stage = {}) {
  const next = { C: 0, S: 0 };
  const frames: Buffer[] = [];
  const times: number[] = [];
  const [before, reported] = script
    .replace('open', 'C [S]; S [SA]; C')
    .split('|')
    .map((part) => part.split(';').filter((step) => step.trim()));
  for (const step of [...before, ...reported]) {
    const side = step.trim()[0] as 'C' | 'S';
    const peer = side === 'C' ? 'S' : 'C';
    const given = Object.fromEntries(Array.from(step.matchAll(/(\w+)=(\S+)/g), ([, key, value]) => [key, value]));
    const letters = /\[(\w*)]/.exec(step)?.[1] ?? 'A';
    if (!letters.includes('S')) next[side] ||= 1;
    const seq = Number(given.seq ?? (letters.includes('S') ? 0 : next[side]));
    const ack = given.ack ?? (letters.includes('A') ? next[peer] || 1 : -start);
    const [length, offset] = [Number(given.len ?? 0), letters.includes('S') ? seq : seq - 1];
    const payload = stream ? Buffer.from(stream.subarray(offset, offset + length)) : Buffer.alloc(length, '.');
    if (step.includes('altered')) payload[0] ^= 1;
    const edges = given.sack?.split('-').map((edge) => be(4, start + Number(edge)));
    const options = join(
      hex(given.opt ?? ''),
      given.ws ? [1, 3, 3, Number(given.ws)] : [],
      edges ? join([1, 1, 5, 2 + 4 * edges.length], ...edges) : [],
    );
    const [src, dst, from, to] = side === 'C' ? [CLIENT, SERVER, 50000, port] : [SERVER, CLIENT, port, 50000];
    const flags = [...letters].reduce((all, letter) => all | (1 << FLAG_LETTERS.indexOf(letter)), 0);
    const numbers = { seq: start + seq, ack: start + Number(ack), window: Number(given.win ?? 8192) };
    frames.push(tcpFrame(from, to, payload, { src, dst, flags, options, ...numbers }));
    times.push((times.at(-1) ?? -10) + Number(/\+(\S+)/.exec(step)?.[1] ?? 10));
    next[side] = Math.max(next[side], seq + length + (/[SF]/.test(letters) ? 1 : 0));
  }
  return { frames, times, skipped: before.length };
}

/** `name=value` for each field that is present, by the last part of its name. */
function summary(row: string[]): string {
  const present = row.filter((cell) => !cell.endsWith('×0'));
  return present.map((cell) => cell.replace(/^[^=]*\.|=?,*×\d+$/g, '').replace(/(\.\d+?)0+$/, '$1')).join(' ') || '-';
}

/**
 * Some fields of the reported segments. They must be the same with the whole tree, and where sequence numbers pass 2³¹
 * or 2³².
 */
export function observe(script: string, names: readonly string[], stage: Stage = {}): string {
  const [plain, ...others] = [1000, 2 ** 31 - 3, 2 ** 32 - 7].map((start, index) => {
    const { frames, times, skipped } = play(script, { ...stage, start });
    const records = frames.map((frame, at) => recordOf(frame, at, 1, frame.length, times[at]));
    return extract(records, names, { only: PROTOCOLS, ...stage }, index === 1)
      .slice(skipped)
      .map(summary)
      .join('; ');
  });
  expect(others).toEqual([plain, plain]);
  return plain;
}
