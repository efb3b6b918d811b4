import type { Reader } from '../tree/reader.ts';

const LF = 0x0a;
const CR = 0x0d;

/** A line of a text protocol, by its offsets in the reader. */
export interface Line {
  readonly start: number;
  /** Without the line end. */
  readonly length: number;
  /** Where the next line starts. */
  readonly next: number;
  /** It has a line end, rather than running to the end of the data. */
  readonly ended: boolean;
}

/** The line at `offset`, ended by CR LF, LF or CR. */
export function lineAt(r: Reader, start: number = r.pos): Line {
  const { buffer, base, captured } = r;
  r.check(start, 0);
  for (let at = start; at < captured; at++) {
    const byte = buffer[base + at];
    if (byte > CR || (byte !== LF && byte !== CR)) continue;
    const pair = byte === CR && at + 1 < captured && buffer[base + at + 1] === LF;
    return { start, length: at - start, next: at + (pair ? 2 : 1), ended: true };
  }
  return { start, length: captured - start, next: captured, ended: false };
}

/** Calls `visit` with the reader at the start of each remaining line. */
export function eachLine(r: Reader, visit: (line: Line) => void): void {
  while (r.available > 0) {
    const line = lineAt(r);
    visit(line);
    r.seek(line.next);
  }
}
