/** The ways to print the bytes of a stream. */

import { HEX_PAIRS, hexDigits } from '@dorsal/epan';
import type { Output } from '@dorsal/system';
import { fixed } from '../shared/text.ts';
import type { Piece } from './sequencer.ts';

export const MODES = ['ascii', 'ebcdic', 'hex', 'raw', 'yaml'] as const;
export type Mode = (typeof MODES)[number];

export interface Chunk extends Piece {
  /** 0 is the end that spoke first. */
  readonly peer: 0 | 1;
  /** Of its first byte, among all that the peer sent. */
  readonly offset: number;
}

const HEX_ROW = 16;
const BASE64_ROW = 57;
/** Code page 037, a row for each high nibble. Line ends and most of the third and fourth rows stay as in ASCII. */
const EBCDIC = [
  '..........\n..\r..',
  '................',
  ' !"#$%&\'()*+,-./',
  '..23456789:;<=.?',
  ' ...........<(+|',
  '&.........!$*);^',
  '-/........|,%_>?',
  '..........:#@\'="',
  '.abcdefghi......',
  '.jklmnopqr......',
  '.~stuvwxyz......',
  '..........[]....',
  '{ABCDEFGHI......',
  '}JKLMNOPQR......',
  '\\.STUVWXYZ......',
  '0123456789......',
].join('');

function* rowsOf(bytes: Buffer, size: number): Iterable<[at: number, row: Buffer]> {
  for (let at = 0; at < bytes.length; at += size) yield [at, bytes.subarray(at, at + size)];
}

function asciiText(bytes: Buffer): string {
  return bytes.toString('latin1').replace(/[^ -~\r\n]/g, '.');
}

function ebcdicText(bytes: Buffer): string {
  return bytes.toString('latin1').replace(/./gs, (character) => EBCDIC[character.charCodeAt(0)]);
}

function indentOf({ peer }: Chunk): string {
  return peer === 0 ? '' : '\t';
}

function printHex(out: Output, chunk: Chunk): void {
  for (const [at, row] of rowsOf(chunk.bytes, HEX_ROW)) {
    const halves = [row.subarray(0, HEX_ROW / 2), row.subarray(HEX_ROW / 2)].filter(({ length }) => length > 0);
    const digits = halves.map((half) => Array.from(half, (byte) => HEX_PAIRS[byte]).join(' ')).join('  ');
    const text = asciiText(row)
      .replace(/[\r\n]/g, '.')
      .replace(/^.{8}/, '$& ')
      .replace(/ $/, '');
    out.line(
      `${indentOf(chunk)}${hexDigits(chunk.offset + at, 8).toUpperCase()}  ${digits.padEnd(HEX_ROW * 3)}  ${text}`,
    );
  }
}

function printYaml(out: Output, { frame, peer, time, bytes, missing }: Chunk): void {
  const seconds = missing ? 0 : time.toSeconds();
  out.line(`  - packet: ${frame}\n    peer: ${peer}\n    timestamp: ${fixed(seconds, 9)}\n    data: !!binary |`);
  for (const [, row] of rowsOf(bytes, BASE64_ROW)) out.line(`      ${row.toString('base64')}`);
}

export const CHUNK_PRINTERS: Readonly<Record<Mode, (out: Output, chunk: Chunk) => void>> = {
  ascii: (out, chunk) => out.line(`${indentOf(chunk)}${chunk.bytes.length}\n${asciiText(chunk.bytes)}`),
  ebcdic: (out, chunk) => out.line(`${indentOf(chunk)}${chunk.bytes.length}\n${ebcdicText(chunk.bytes)}`),
  hex: printHex,
  raw: (out, chunk) => out.line(indentOf(chunk) + chunk.bytes.toString('hex')),
  yaml: printYaml,
};

/** A chunk's bytes in JSON or CSV. */
export const CHUNK_TEXTS: Readonly<Record<Mode, (bytes: Buffer) => string>> = {
  ascii: asciiText,
  ebcdic: ebcdicText,
  hex: (bytes) => bytes.toString('hex'),
  raw: (bytes) => bytes.toString('hex'),
  yaml: (bytes) => bytes.toString('base64'),
};
