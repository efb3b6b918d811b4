/** The ways to print the bytes of a stream. */

import { HEX_PAIRS, hexDigits } from '@dorsal/epan';
import type { Output } from '@dorsal/system';
import { fixed } from '../shared/text.ts';
import { BASE64_ROW, type Chunk, HEX_ROW } from './chunks.ts';
import type { Mode } from './request.ts';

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

function* rowsOf(chunk: Chunk, size: number): Iterable<Buffer> {
  for (const part of chunk.parts()) for (let at = 0; at < part.length; at += size) yield part.subarray(at, at + size);
}

function asciiText(bytes: Buffer): string {
  return bytes.toString('latin1').replace(/[^ -~\r\n]/g, '.');
}

function ebcdicText(bytes: Buffer): string {
  return bytes.toString('latin1').replace(/./gs, (character) => EBCDIC[character.charCodeAt(0)]);
}

function hexText(bytes: Buffer): string {
  return bytes.toString('hex');
}

function indentOf({ heading }: Chunk): string {
  return heading.peer === 0 ? '' : '\t';
}

function printHex(out: Output, chunk: Chunk): void {
  let { offset } = chunk.heading;
  for (const row of rowsOf(chunk, HEX_ROW)) {
    const halves = [row.subarray(0, HEX_ROW / 2), row.subarray(HEX_ROW / 2)].filter(({ length }) => length > 0);
    const digits = halves.map((half) => Array.from(half, (byte) => HEX_PAIRS[byte]).join(' ')).join('  ');
    const text = asciiText(row)
      .replace(/[\r\n]/g, '.')
      .replace(/^.{8}/, '$& ')
      .replace(/ $/, '');
    out.line(`${indentOf(chunk)}${hexDigits(offset, 8).toUpperCase()}  ${digits.padEnd(HEX_ROW * 3)}  ${text}`);
    offset += HEX_ROW;
  }
}

function printYaml(out: Output, chunk: Chunk): void {
  const { frame, peer, time, missing } = chunk.heading;
  const seconds = missing ? 0 : time.toSeconds();
  out.line(`  - packet: ${frame}\n    peer: ${peer}\n    timestamp: ${fixed(seconds, 9)}\n    data: !!binary |`);
  for (const row of rowsOf(chunk, BASE64_ROW)) out.line(`      ${row.toString('base64')}`);
}

function printParts(out: Output, chunk: Chunk, before: string, textOf: (bytes: Buffer) => string): void {
  out.text(indentOf(chunk) + before);
  for (const part of chunk.parts()) out.text(textOf(part));
  out.line();
}

export const CHUNK_PRINTERS: Readonly<Record<Mode, (out: Output, chunk: Chunk) => void>> = {
  ascii: (out, chunk) => printParts(out, chunk, `${chunk.heading.length}\n`, asciiText),
  ebcdic: (out, chunk) => printParts(out, chunk, `${chunk.heading.length}\n`, ebcdicText),
  hex: printHex,
  raw: (out, chunk) => printParts(out, chunk, '', hexText),
  yaml: printYaml,
};

/** A part of a chunk in JSON or CSV. */
export const CHUNK_TEXTS: Readonly<Record<Mode, (bytes: Buffer) => string>> = {
  ascii: asciiText,
  ebcdic: ebcdicText,
  hex: hexText,
  raw: hexText,
  yaml: (bytes) => bytes.toString('base64'),
};
