/** Text as editors, shells and terminals save it, made plain. */
import { StringDecoder } from 'node:string_decoder';
import { detectEncoding, UserError } from '@dorsal/system';
import { type InputBuffer, nameOf } from '@dorsal/wiretap';

export const LONGEST_LINE: number = 1 << 24;

const ESCAPE = '\x1b';
const BYTE_ORDER_MARK = '\ufeff';
/** Colours and cursor moves; titles and links; and the choice of character set with which `tput sgr0` starts. */
const TERMINAL_CODES = new RegExp(
  `${ESCAPE}(?:\\[[0-?]*[ -/]*[@-~]|\\][^\x07${ESCAPE}\n]*(?:\x07|${ESCAPE}\\\\)|[()][0-~])`,
  'g',
);

type Decode = (bytes: Buffer) => string;

function decoderFor(start: Uint8Array): Decode {
  const encoding = detectEncoding(start);
  if (encoding === 'utf-8') {
    const decoder = new StringDecoder();
    return (bytes) => decoder.write(bytes);
  }
  const decoder = new TextDecoder(encoding);
  return (bytes) => decoder.decode(bytes, { stream: true });
}

/** Turns CR and CRLF into LF, also where a CRLF is split between two reads. */
function* decodedChunks(input: InputBuffer): Generator<string> {
  const decode = decoderFor(input.peek(2));
  let afterReturn = false;
  while (input.has(1)) {
    const chunk = decode(input.buffer.subarray(input.pos, input.end));
    input.pos = input.end;
    if (chunk === '') continue;
    const fresh = afterReturn && chunk.startsWith('\n') ? chunk.slice(1) : chunk;
    afterReturn = chunk.endsWith('\r');
    yield fresh.includes('\r') ? fresh.replace(/\r\n?/g, '\n') : fresh;
  }
}

/** Files that were joined have byte-order marks in the middle too. */
function withoutCodes(text: string): string {
  return (text.includes(ESCAPE) ? text.replace(TERMINAL_CODES, '') : text).replaceAll(BYTE_ORDER_MARK, '');
}

/** Blocks of whole lines, each of which ends in LF. */
export function* textBlocks(input: InputBuffer): Generator<string> {
  let unfinished = '';
  for (const chunk of decodedChunks(input)) {
    const end = chunk.lastIndexOf('\n') + 1;
    if (end > 0) {
      yield withoutCodes([unfinished, chunk.slice(0, end)].join(''));
      unfinished = '';
    }
    unfinished += chunk.slice(end);
    if (unfinished.length > LONGEST_LINE) {
      throw new UserError(`The ${nameOf(input.path)} has a line of over ${LONGEST_LINE} characters.`);
    }
  }
  if (unfinished !== '') yield withoutCodes(`${unfinished}\n`);
}

const LONGEST_QUOTE = 60;

/** A piece of the input that is safe to show on a terminal. */
export function quote(text: string): string {
  const shown = text.trim().replace(/\s+/g, ' ');
  return `"${shown.slice(0, LONGEST_QUOTE).replace(/\p{C}/gu, '?')}${shown.length > LONGEST_QUOTE ? '...' : ''}"`;
}
